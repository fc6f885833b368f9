using EdgeOccupancy.Storage;

namespace EdgeOccupancy.UnitTests;

/// <summary>What a node stores and sends.</summary>
internal static class Traffic
{
    /// <summary>
    /// As a node makes them: 3,700 looks per interval, and a tenth of the channels busy with a fading signal.
    /// </summary>
    public static List<IntervalRecord> Records(int channels, int count, DateTime? start = null)
    {
        Recorded recorded = new();
        Band band = new(
            new("band"),
            Band.Raster(440e6, 440e6 + ((channels - 1) * 12_500), 12_500),
            ThresholdRule.Default
        );
        Layout layout = new([band], new(0.24));
        Look[] hops =
        [
            .. band.Channels.Chunk(152).Select(chunk => Recorded.LookAt(layout.Add(0, new(band, chunk)), noiseDb: -60)),
        ];
        Pipeline pipeline = recorded.Pipeline(layout);
        Random random = new(1);
        float[] levels = new float[160];

        for (int look = 0; look < 3700; look++)
        {
            foreach (Look hop in hops)
            {
                for (int k = 0; k < 152; k++)
                {
                    levels[k] = (float)(
                        k % 10 == 3 && ((look / 40) + k) % 3 == 0
                            ? -45 + (k / 8) + (4 * random.Gaussian())
                            : -60 + random.Gaussian()
                    );
                }
                hop.DwellS = 0.0025;
                levels.AsSpan(0, hop.Groups[0].LevelsDb.Length).CopyTo(hop.Groups[0].LevelsDb);
                pipeline.Add(hop, Logs.Start.AddSeconds(0.24 * look));
            }
        }
        pipeline.Close();
        return [.. Logs.Every(900, count, start).Select(time => recorded.Records[0] with { StartUtc = time })];
    }

    /// <summary>Sends what waits, and gives the sequence numbers in the order sent.</summary>
    public static List<long> Drain(Outbox outbox, int most = int.MaxValue)
    {
        List<long> sent = [];
        while (sent.Count < most && outbox.Next(1) is [var entry])
        {
            outbox.MarkSent(entry);
            sent.Add(entry.Sequence);
        }
        return sent;
    }
}
