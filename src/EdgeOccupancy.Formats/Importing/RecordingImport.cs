using System.IO.Hashing;
using System.Numerics;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Floor;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>Measures an IQ recording as one continuous hop.</summary>
internal sealed class RecordingImport(IqRecording recording, HopPlan plan, LookaheadStream samples)
{
    private const double DefaultStepHz = 25_000;

    /// <summary>
    /// A receiver's offset is a few steps of its converter. A larger steady value at the centre is a carrier.
    /// </summary>
    private const double LargestDcOffset = 0.05;
    private const int ReadBytes = 256 << 10;

    private int BlockBytes => plan.Hops[0].ObservationSamples * recording.Format.BytesPerSample();

    private double BlockS => plan.Hops[0].ObservationSamples / recording.SampleRateHz;

    public static void Run(
        IqRecording recording,
        ImportOptions options,
        IReadOnlyList<ImportTarget> targets,
        Action progress
    )
    {
        HopPlan plan = PlanFor(recording, options);
        using LookaheadStream samples = new(recording.Samples);
        AudioCheck.Run(recording, samples.Head);
        if (recording.Description != "")
        {
            recording.File.ReadAs(recording.Description);
        }
        new RecordingImport(recording, plan, samples).Run(options, targets, progress);
    }

    private static HopPlan PlanFor(IqRecording recording, ImportOptions options)
    {
        IReadOnlyList<Band> bands =
            options.Bands.Count > 0 ? options.Bands : [DefaultBand(recording, options.Threshold)];
        try
        {
            return Planner.ForRecording(
                [.. bands.Select(options.Equipped)],
                recording.CenterHz,
                recording.SampleRateHz,
                options.ObservationS
            );
        }
        catch (InputException error)
        {
            throw recording.File.Error(error.Message);
        }
    }

    private static Band DefaultBand(IqRecording recording, ThresholdRule threshold)
    {
        double stepHz = Math.Min(DefaultStepHz, recording.SampleRateHz / 5);
        double usableSteps = HopPlan.UsableShare * recording.SampleRateHz / stepHz;
        double reachHz = Math.Floor((usableSteps / 2) - 0.5) * stepHz;
        Channel[] channels = Band.Raster(recording.CenterHz - reachHz, recording.CenterHz + reachHz, stepHz);
        return new(new($"around {Quantity.Hz(recording.CenterHz)}"), channels, threshold) { IsSearch = true };
    }

    private void Run(ImportOptions options, IReadOnlyList<ImportTarget> targets, Action progress)
    {
        Source source = Describe(options, recording.StartUtc);
        // Version 0.1 stored it undated, where it could not find the start.
        Source undated = Describe(options, startUtc: null);
        List<ImportTarget> lacking =
        [
            .. targets.Where(target => (target.Reached(source) ?? target.Reached(undated)) is null),
        ];
        if (lacking.Count < targets.Count)
        {
            recording.File.Warn($"it was imported before, and counts once. {ImportTarget.Remedy}");
        }
        ClockSource clock = recording.StartUtc is null ? ClockSource.FileTime : ClockSource.Stated;
        RecordHeader header = options.HeaderFor(source, Site.Unknown, clock);
        IqLookMaker looks = new(plan, BlockS, FindOpenSpan()) { DcOffset = DcOffset() };
        Pipeline pipeline = new(looks.Layout, header, record => lacking.ForEach(target => target.Add(record)));
        Importer.WarnOfUnobserved(recording.File, looks.Layout);
        if (lacking.Count > 0)
        {
            Measure(looks, pipeline, progress);
            pipeline.Close();
        }
    }

    private OpenSpan FindOpenSpan()
    {
        var open = OpenSpan.Find(recording.Format, samples.Head, plan.Hops[0].FftSize);
        if (open.Low > -HopPlan.UsableShare / 2 || open.High < HopPlan.UsableShare / 2)
        {
            string from = Quantity.Hz(Math.Round(recording.CenterHz + (open.Low * recording.SampleRateHz)));
            string to = Quantity.Hz(Math.Round(recording.CenterHz + (open.High * recording.SampleRateHz)));
            recording.File.Warn(
                $"it was filtered to {from} to {to}. "
                    + "The noise floor is taken from there, and channels outside count as not observed. "
                    + "If that stretch is one steady signal instead, give a level with --threshold."
            );
        }
        return open;
    }

    private Source Describe(ImportOptions options, DateTime? startUtc)
    {
        long seed = recording.CenterHz ^ recording.SamplesBefore ^ (startUtc?.Ticks ?? 0);
        return new(SourceKind.IqRecording, "dBFS")
        {
            SampleRateHz = recording.SampleRateHz,
            OriginName = Path.GetFileName(recording.File.Name),
            OriginHash = $"{XxHash3.HashToUInt64(samples.Head, seed):x16}",
            PlanVersion = ImportTarget.PlanVersion(plan.Bands),
            Software = options.Software,
        };
    }

    private void Measure(IqLookMaker looks, Pipeline pipeline, Action progress)
    {
        DateTime startUtc = recording.StartUtc
            ?? StartByFileTime().AddSeconds(Math.Min(1e8, recording.SamplesBefore / recording.SampleRateHz));
        Visit visit = Visit.To(plan.Hops, 0);
        long blocks = 0;
        long unusable = 0;
        foreach (ReadOnlyMemory<byte> block in Blocks(progress))
        {
            Look look = looks.Make(visit, recording.Format, block);
            long elapsedTicks = (long)Math.Round(blocks * BlockS * TimeSpan.TicksPerSecond);
            pipeline.Add(look, startUtc.AddTicks(elapsedTicks));
            blocks++;
            unusable += look.IsUsable ? 0 : 1;
        }
        if (blocks == 0)
        {
            throw recording.File.Error(
                $"it is shorter than one observation of {Quantity.Duration(BlockS)}. "
                    + "Record for longer, or check --rate and --observation."
            );
        }
        if (unusable > 0)
        {
            recording.File.Warn(
                $"{unusable:N0} of {Quantity.Count(blocks, "observation")} never change, "
                    + "or hold values that are no samples, and count as not observed. "
                    + "Check the sample type (--iq-format)."
            );
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Blocks(Action progress)
    {
        int blockBytes = BlockBytes;
        byte[] buffer = new byte[Math.Max(1, ReadBytes / blockBytes) * blockBytes];
        int filled = buffer.Length;
        while (filled == buffer.Length)
        {
            filled = samples.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            for (int at = 0; at + blockBytes <= filled; at += blockBytes)
            {
                yield return buffer.AsMemory(at, blockBytes);
            }
            progress();
        }
    }

    /// <summary>A file was last written when its recording ended.</summary>
    private DateTime StartByFileTime()
    {
        InputFile file = recording.File;
        bool isPipe = file.LengthBytes is null || file.Path == InputFile.StandardInput;
        DateTime endUtc = isPipe ? DateTime.UtcNow : File.GetLastWriteTimeUtc(file.Path);
        long sampleCount = (file.LengthBytes ?? 0) / recording.Stored.BytesPerSample;
        DateTime startUtc = endUtc.AddSeconds(-sampleCount / recording.SampleRateHz);
        return UtcTime.Floor(startUtc < DateTime.UnixEpoch ? DateTime.UnixEpoch : startUtc, 1);
    }

    /// <summary>
    /// People tune a recording onto the signal, so each block's own mean would take that signal away.
    /// The offset comes from the quietest blocks instead, where the signal is off.
    /// </summary>
    private Complex DcOffset()
    {
        int fftSize = plan.Hops[0].FftSize;
        int blockBytes = Math.Min(BlockBytes, samples.Head.Length);
        if (blockBytes < fftSize * recording.Format.BytesPerSample())
        {
            return 0;
        }
        Spectrometer spectrometer = new(fftSize);
        List<BlockSurvey> surveys = [];
        for (int at = 0; at + blockBytes <= samples.Head.Length; at += blockBytes)
        {
            surveys.Add(spectrometer.Survey(recording.Format, samples.Head.Slice(at, blockBytes)));
        }
        static bool HasNoise(BlockSurvey survey) =>
            double.IsFinite(survey.Power) && survey.Power > 1.0001 * Math.Pow(survey.Mean.Magnitude, 2);
        BlockSurvey[] quietest =
        [
            .. surveys.Where(HasNoise).OrderBy(survey => survey.Power).Take(1 + (surveys.Count / 20)),
        ];
        Complex mean = quietest.Aggregate(Complex.Zero, (sum, survey) => sum + (survey.Mean / quietest.Length));
        return mean.Magnitude <= LargestDcOffset ? mean : 0;
    }
}
