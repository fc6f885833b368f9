using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>Recognises a file and measures it.</summary>
internal static class Importer
{
    /// <param name="progress">Called often.</param>
    public static void Import(InputFile file, ImportOptions options, IReadOnlyList<ImportTarget> targets, Action progress)
    {
        if (OpenRecording(file, options.Iq) is { } recording)
        {
            RecordingImport.Run(recording, options, targets, progress);
        }
        else
        {
            LogImport.Run(file, OpenLog(file, options.Log), options, targets, progress);
        }
    }

    public static SweepLog OpenLog(InputFile file, LogOptions options)
    {
        file.DecodeAsText();
        return HopLogReader.TryOpen(file, options) ?? throw file.Error(file.Content.Head.Trim(" \r\n"u8).IsEmpty
            ? "it is empty. Check that the program that wrote it ran."
            : "it is no sweep log that edgeocc knows (rows like date, time, low Hz, high Hz, step Hz, count, levels). For raw IQ samples add --iq-format cu8, cs8, cs16 or cf32.");
    }

    /// <summary>Raw samples have no signature, so only here does the name count.</summary>
    private static IqRecording? OpenRecording(InputFile file, IqFacts given)
    {
        IqFacts facts = given.Or(IqFacts.FromName(file.Path));
        return facts.Format is null ? null : IqRecording.Of(file, facts);
    }
}
