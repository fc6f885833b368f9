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
    public static void Import(
        InputFile file,
        ImportOptions options,
        IReadOnlyList<ImportTarget> targets,
        Action progress
    )
    {
        if (OpenRecordings(file, options.Iq) is not { } recordings)
        {
            LogImport.Run(file, OpenLog(file, options.Log), options, targets, progress);
            return;
        }
        foreach (IqRecording recording in recordings)
        {
            RecordingImport.Run(recording, options, targets, progress);
        }
    }

    public static SweepLog OpenLog(InputFile file, LogOptions options)
    {
        file.DecodeAsText();
        SweepLog? log = Sm1809Reader.TryOpen(file, options)
            ?? FftwLogReader.TryOpen(file)
            ?? HopLogReader.TryOpen(file, options);
        if (log is not null)
        {
            return log;
        }
        if (file.Content.Head.Trim(" \r\n"u8).IsEmpty)
        {
            throw file.Error("it is empty. Check that the program that wrote it ran.");
        }
        throw file.Error(
            "it is no sweep log that edgeocc knows (rtl_power and its kin, hackrf_sweep, SM.1809). "
                + "For raw IQ add --iq-format cu8, cs8, cs16 or cf32; a channel list goes after --channels."
        );
    }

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

    /// <summary>Raw samples have no signature, so only for them does the name count.</summary>
    private static IEnumerable<IqRecording>? OpenRecordings(InputFile file, IqFacts given)
    {
        if (WavFile.TryOpen(file, given) is { } wav)
        {
            return [wav];
        }
        if (SigmfFile.TryOpen(file, given) is { } captures)
        {
            return captures;
        }
        IqFacts facts = given.Or(IqFacts.FromName(file.Path));
        return facts.Format is null
            ? null
            : [IqRecording.Of(file, facts, new SliceStream(file.Content, long.MaxValue))];
    }
}
