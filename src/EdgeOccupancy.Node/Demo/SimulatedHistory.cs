using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers.Simulation;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Demo;

/// <summary>
/// The past of a simulated node. It asks the simulator's emitters when they were on, and makes no IQ samples, so two
/// weeks take a moment. Its records therefore have no spill and no ghosts.
/// </summary>
internal sealed class SimulatedHistory(NodeConfig node)
{
    private const int HourS = 3600;
    private const int LastDayIntervalS = 300;
    private const int Looks = 360;
    private static readonly TimeSpan Length = TimeSpan.FromDays(14);
    private static readonly TimeSpan Outage = TimeSpan.FromHours(9);

    private readonly ILookup<long, Emitter> _emitters = SimulatedSite
        .For(node.Plan, node.Receiver.SimulatedSiteNumber)
        .ToLookup(emitter => emitter.FrequencyHz);

    private readonly Source _source = new(SourceKind.Simulator, "dBFS")
    {
        Receiver = "simulator",
        SampleRateHz = node.Plan.SampleRateHz,
        Software = Product.Software,
        PlanVersion = node.PlanVersion,
    };

    /// <summary>Older intervals are longer, which keeps the backlog small enough to send in seconds.</summary>
    public void Write(DateTime nowUtc)
    {
        DateTime hourUtc = UtcTime.Floor(nowUtc, HourS);
        (int IntervalS, DateTime UntilUtc)[] stretches =
        [
            (HourS, hourUtc.AddDays(-1)),
            (LastDayIntervalS, nowUtc),
            (node.IntervalS, nowUtc),
        ];

        // Each site was off on another day, to show how a gap looks.
        DateTime outageUtc = hourUtc.AddDays(-2 - node.Receiver.SimulatedSiteNumber);
        using var store = StoreWriter.ForNode(new(node.DataDirectory), node.Id, Screen.Warn);
        DateTime startUtc = hourUtc - Length;
        foreach (var (intervalS, untilUtc) in stretches)
        {
            for (; startUtc.AddSeconds(intervalS) <= untilUtc; startUtc = startUtc.AddSeconds(intervalS))
            {
                bool wasOff = startUtc >= outageUtc && startUtc < outageUtc + Outage;
                foreach (Band band in wasOff ? [] : node.Plan.Bands)
                {
                    store.Add(RecordOf(band, startUtc, intervalS));
                }
            }
        }
        store.Flush();
    }

    private static LevelHistogram HistogramOf(double[] levelsDb)
    {
        int firstClassDb = (int)Math.Ceiling(levelsDb.Min());
        int[] counts = new int[(int)Math.Ceiling(levelsDb.Max()) - firstClassDb + 1];
        foreach (double levelDb in levelsDb)
        {
            counts[(int)Math.Ceiling(levelDb) - firstClassDb]++;
        }
        return new(firstClassDb, counts);
    }

    private static ChannelRecord Count(Channel channel, double[] levelsDb, double thresholdDb)
    {
        bool[] busy = Array.ConvertAll(levelsDb, levelDb => levelDb > thresholdDb);
        bool IsSingle(int look) => busy[look] != busy[look - 1] && busy[look] != busy[look + 1];
        return new(
            channel.FrequencyHz,
            channel.Name,
            Busy: busy.Count(isBusy => isBusy),
            Rises: Enumerable.Range(1, Looks - 1).Count(look => busy[look] && !busy[look - 1]),
            Singles: Enumerable.Range(1, Looks - 2).Count(IsSingle),
            FirstBusy: busy[0],
            LastBusy: busy[^1],
            LevelMaxDb: (float)levelsDb.Max(),
            Flags: default,
            HistogramOf(levelsDb)
        );
    }

    private IntervalRecord RecordOf(Band band, DateTime startUtc, int intervalS)
    {
        double revisitS = (double)intervalS / Looks;
        List<HopRecord> hops = [];
        List<EmitterRecord> emitters = [];
        foreach (Hop hop in node.Plan.Hops)
        {
            foreach (ChannelGroup group in hop.Groups.Where(group => group.Band == band))
            {
                double noiseDb = SimulatedReceiver.NoiseDbfsPerHz + (10 * Math.Log10(group.BandwidthHz));
                double thresholdDb = band.Threshold.LevelDb(noiseDb);
                List<ChannelRecord> channels = [];
                foreach (Channel channel in group.Channels)
                {
                    double[] levelsDb = Levels(channel, startUtc, revisitS, noiseDb);
                    channels.Add(Count(channel, levelsDb, thresholdDb));
                    emitters.AddRange(Sightings(channel, levelsDb, thresholdDb, revisitS));
                }
                hops.Add(
                    new()
                    {
                        CenterHz = hop.CenterHz,
                        BandwidthHz = group.BandwidthHz,
                        Visits = Looks,
                        NoiseDb = noiseDb,
                        ThresholdDb = thresholdDb,
                        MarginDb = band.Threshold.OverNoise ? band.Threshold.Db : double.NaN,
                        RevisitMeanS = revisitS,
                        RevisitDeviationS = 0,
                        RevisitLongestS = revisitS,
                        CoveredS = intervalS,
                        DwellS = Looks * Math.Min(revisitS, hop.ObservationSamples / node.Plan.SampleRateHz),
                        LastVisitS = intervalS - revisitS,
                        TellsSpill = true,
                        Channels = [.. channels],
                    }
                );
            }
        }
        return new(band.Info, startUtc, intervalS, _source, node.Site, new(ClockSource.Stated), hops)
        {
            Emitters = [.. emitters],
        };
    }

    /// <summary>One emitter if the channel was ever busy, and else none.</summary>
    private static EmitterRecord[] Sightings(Channel channel, double[] levelsDb, double thresholdDb, double revisitS)
    {
        // About what the live pipeline measures for the simulator's bare carriers.
        const double CarrierWidthHz = 2600;
        int[] looks = [.. Enumerable.Range(0, Looks).Where(look => levelsDb[look] > thresholdDb)];
        if (looks.Length == 0)
        {
            return [];
        }
        EmitterRecord emitter = new(
            channel.FrequencyHz,
            CarrierWidthHz,
            LevelDb: looks.Average(look => levelsDb[look]),
            OnS: looks.Length * revisitS,
            looks.Length,
            FirstS: looks[0] * revisitS,
            LastS: looks[^1] * revisitS,
            Flags: default
        );
        return [emitter];
    }

    private double[] Levels(Channel channel, DateTime startUtc, double revisitS, double noiseDb)
    {
        double[] levelsDb = new double[Looks];
        Array.Fill(levelsDb, noiseDb);
        foreach (Emitter emitter in _emitters[channel.FrequencyHz])
        {
            for (int look = 0; look < Looks; look++)
            {
                double? levelDb = emitter.LevelAt(startUtc.AddSeconds(look * revisitS));
                levelsDb[look] = Math.Max(levelsDb[look], levelDb ?? noiseDb);
            }
        }
        return levelsDb;
    }
}
