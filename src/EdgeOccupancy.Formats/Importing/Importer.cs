using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;
using EdgeOccupancy.Formats.Sm1809;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>Recognises a file and measures it.</summary>
internal static class Importer
{
    /// <param name="progress">Called often.</param>
    /// <param name="keepTrace">
    /// Takes an analyser's traces, which make a log only together. Without it each file is one.
    /// </param>
    public static void Import(
        InputFile file,
        ImportOptions options,
        IReadOnlyList<ImportTarget> targets,
        Action progress,
        Action<TraceFile>? keepTrace = null
    )
    {
        if (OpenRecordings(file, options.Iq, options.Log.Zone ?? TimeZoneInfo.Local) is { } recordings)
        {
            foreach (IqRecording recording in recordings)
            {
                RecordingImport.Run(recording, options, targets, progress);
            }
        }
        else if (keepTrace is null)
        {
            LogImport.Run(file, OpenLog(file, options.Log), options, targets, progress);
        }
        else if (TryOpenLog(file, options.Log) is { } log)
        {
            LogImport.Run(file, log, options, targets, progress);
        }
        else
        {
            keepTrace(ReadTrace(file, options.Log));
        }
    }

    public static SweepLog OpenLog(InputFile file, LogOptions options) =>
        TryOpenLog(file, options) ?? TraceLog.Of(file, [ReadTrace(file, options)], options);

    /// <summary>It is the last kind that is tried, so any other file is refused here.</summary>
    public static TraceFile ReadTrace(InputFile file, LogOptions options) =>
        TraceFile.TryRead(file, options) ?? throw Unknown(file);

    public static void WarnOfUnobserved(InputFile file, Layout layout)
    {
        if (layout.UnobservedChannels > 0)
        {
            file.Warn(
                $"it does not cover {Quantity.Count(layout.UnobservedChannels, "channel")}, "
                    + "which will show as not observed."
            );
        }
    }

    private static SweepLog? TryOpenLog(InputFile file, LogOptions options)
    {
        file.DecodeAsText();
        return RfExplorerReader.TryOpen(file, options)
            ?? Sm1809Reader.TryOpen(file, options)
            ?? FftwLogReader.TryOpen(file)
            ?? HopLogReader.TryOpen(file, options);
    }

    private static InputException Unknown(InputFile file)
    {
        const string Known = "no sweep log that edgeocc knows";
        const string ForRaw = "For raw IQ add --iq-format cu8, cs8, cs16 or cf32";
        if (FileKinds.Beginning(file).IsEmpty)
        {
            return file.Error("it is empty. Check that the program that wrote it ran.");
        }
        string glance = FileKinds.Glance(file);
        bool seemsList =
            glance.Contains("freq", StringComparison.OrdinalIgnoreCase)
            || glance.Contains("MHz", StringComparison.OrdinalIgnoreCase);
        return file.Error(
            FileKinds.OfBinary(file.Content.Head) switch
            {
                "binary data" => $"it is binary data, and {Known}. {ForRaw}, with --center and --rate.",
                { } kind => $"it seems to be {kind}, and is {Known}. Unpack it, or save it as CSV or as IQ; "
                    + "a channel list goes after --channels.",
                null => HopLogDialect.WrongCount(file)
                    ?? (
                        seemsList
                            ? $"it seems to be a list of frequencies, and is {Known}. "
                                + "A channel list goes after --channels."
                            : $"it is text, but {Known} (rtl_power and its kin, hackrf_sweep, SM.1809, "
                                + $"an analyser's export). {ForRaw}; a channel list goes after --channels."
                    ),
            }
        );
    }

    /// <summary>Raw samples have no signature, so only for them does the name count.</summary>
    private static IEnumerable<IqRecording>? OpenRecordings(InputFile file, IqFacts given, TimeZoneInfo zone)
    {
        if (new SigmfFile(given, zone).TryOpen(file) is { } captures)
        {
            return captures;
        }
        if ((WavFile.TryOpen(file, given, zone) ?? SdriqFile.TryOpen(file, given)) is { } recording)
        {
            return [recording];
        }
        IqFacts facts = given.Or(RecordingName.Read(file, zone));
        return facts.Type is null
            ? null
            : [IqRecording.Of(file, "a raw recording", facts, new SliceStream(file.Content, long.MaxValue))];
    }
}
