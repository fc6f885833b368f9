using System.IO.Hashing;
using System.Numerics;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>Measures an IQ recording as one continuous hop.</summary>
internal static class RecordingImport
{
    private const double DefaultStepHz = 25_000;

    /// <summary>A receiver's offset is a few steps of its converter. A larger steady value at the centre is a carrier.</summary>
    private const double LargestDcOffset = 0.05;
    private const int ReadBytes = 256 << 10;

    public static void Run(IqRecording recording, ImportOptions options, IReadOnlyList<ImportTarget> targets, Action progress)
    {
        InputFile file = recording.File;
        HopPlan plan = Plan(recording, options);
        int blockBytes = plan.Hops[0].ObservationSamples * recording.Format.BytesPerSample();
        double blockS = plan.Hops[0].ObservationSamples / recording.SampleRateHz;
        using LookaheadStream samples = new(recording.Samples);
        ReadOnlySpan<byte> head = samples.Head;
        DateTime start = recording.StartUtc ?? StartByFileTime(recording).AddSeconds(recording.SamplesBefore / recording.SampleRateHz);
        Source source = new(SourceKind.IqRecording, "dBFS")
        {
            SampleRateHz = recording.SampleRateHz,
            OriginName = Path.GetFileName(file.Name),
            OriginHash = $"{XxHash3.HashToUInt64(head, recording.CenterHz ^ recording.SamplesBefore ^ (recording.StartUtc?.Ticks ?? 0)):x16}",
            PlanVersion = ImportTarget.PlanVersion(plan.Bands),
            Software = options.Software,
        };
        List<ImportTarget> lacking = [.. targets.Where(target => target.Reached(source) is null)];
        if (lacking.Count < targets.Count)
        {
            file.Warn($"it was imported before, and counts once. {ImportTarget.Remedy}");
        }
        RecordContext context = options.Context(source, Site.Unknown, recording.StartUtc is null ? ClockSource.FileTime : ClockSource.Stated, lacking);
        IqMeter meter = new(plan, blockS, context) { Format = recording.Format, DcOffset = DcOffset(head, recording.Format, plan.Hops[0].FftSize, blockBytes) };
        if (meter.Recorder.UnobservedChannels > 0)
        {
            file.Warn($"it does not cover {Quantity.Count(meter.Recorder.UnobservedChannels, "channel")}, which will show as not observed.");
        }

        byte[] buffer = new byte[Math.Max(1, ReadBytes / blockBytes) * blockBytes];
        long blocks = 0, unusable = 0;
        for (int count = buffer.Length; count == buffer.Length && lacking.Count > 0;)
        {
            count = samples.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            for (int at = 0; at + blockBytes <= count; at += blockBytes)
            {
                unusable += meter.Observe(0, start.AddTicks((long)Math.Round(blocks++ * blockS * TimeSpan.TicksPerSecond)), buffer.AsSpan(at, blockBytes)) ? 0 : 1;
            }
            progress();
        }
        if (blocks == 0 && lacking.Count > 0)
        {
            throw file.Error($"it is shorter than one observation of {Quantity.Duration(blockS)}. Record for longer, or check --rate and --observation.");
        }
        if (unusable > 0)
        {
            file.Warn($"{unusable:N0} of {Quantity.Count(blocks, "observation")} never change, or hold values that are no samples, and count as not observed. Check the sample type (--iq-format).");
        }
        meter.Recorder.Close();
    }

    private static HopPlan Plan(IqRecording recording, ImportOptions options)
    {
        double stepHz = Math.Min(DefaultStepHz, recording.SampleRateHz / 5);
        double reachHz = Math.Floor((HopPlan.UsableShare * recording.SampleRateHz / stepHz / 2) - 0.5) * stepHz;
        IReadOnlyList<Band> bands = options.Bands.Count > 0
            ? options.Bands
            : [new(new($"around {Quantity.Hz(recording.CenterHz)}"), Band.Raster(recording.CenterHz - reachHz, recording.CenterHz + reachHz, stepHz), options.Threshold)];
        try
        {
            return Planner.ForRecording(bands, recording.CenterHz, recording.SampleRateHz, options.ObservationS);
        }
        catch (InputException error)
        {
            throw recording.File.Error(error.Message);
        }
    }

    /// <summary>A file was last written when its recording ended.</summary>
    private static DateTime StartByFileTime(IqRecording recording)
    {
        InputFile file = recording.File;
        DateTime end = file.LengthBytes is null || file.Path == InputFile.StandardInput ? DateTime.UtcNow : File.GetLastWriteTimeUtc(file.Path);
        DateTime start = end.AddSeconds(-(file.LengthBytes ?? 0) / recording.Format.BytesPerSample() / recording.SampleRateHz);
        return UtcTime.Floor(start < DateTime.UnixEpoch ? DateTime.UnixEpoch : start, 1);
    }

    /// <summary>
    /// People tune a recording onto the signal, so each block's own mean would take that signal away.
    /// The offset comes from the quietest blocks instead, where the signal is off.
    /// </summary>
    private static Complex DcOffset(ReadOnlySpan<byte> head, IqFormat format, int fftSize, int blockBytes)
    {
        Spectrometer spectrometer = new(fftSize);
        List<BlockSurvey> surveys = [];
        blockBytes = Math.Min(blockBytes, head.Length);
        for (int at = 0; blockBytes >= fftSize * format.BytesPerSample() && at + blockBytes <= head.Length; at += blockBytes)
        {
            surveys.Add(spectrometer.Survey(format, head.Slice(at, blockBytes)));
        }
        BlockSurvey[] quietest = [.. surveys.Where(survey => double.IsFinite(survey.Power) && survey.Power > 1.0001 * Math.Pow(survey.Mean.Magnitude, 2)).OrderBy(survey => survey.Power).Take(1 + (surveys.Count / 20))];
        Complex mean = quietest.Aggregate(Complex.Zero, (sum, survey) => sum + (survey.Mean / quietest.Length));
        return mean.Magnitude <= LargestDcOffset ? mean : 0;
    }
}
