using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Reads CHIRP exports, and any CSV with a column of frequencies.</summary>
internal static class ChannelList
{
    private const int MostNames = 3;
    private static readonly string[] NameColumns =
    [
        "name",
        "channelname",
        "label",
        "callsign",
        "alphatag",
        "ensemble",
        "station",
        "licensee",
        "channel",
        "description",
        "comment",
    ];

    /// <param name="bandwidthHz">For rows that state none. Null guesses it from the mode and the band.</param>
    /// <returns>In rising order, each frequency once.</returns>
    public static List<ListedChannel> Read(string path, double? bandwidthHz, Action<string> warn)
    {
        void Warn(string message) => warn($"{path}: {message}");
        var sheet = Sheet.OfFrequencies(path, warn)
            ?? throw new InputException(
                $"{path} has no column of frequencies. "
                    + "Give it a header like frequency_mhz,name and one channel in each row."
            );
        var frequencies = FrequencyColumn.OfRadio(sheet);
        FrequencyColumn? widths = WidthColumn(sheet);
        int[] names = [.. NameColumns.Select(name => sheet.Column(heading => heading == name)).OfType<int>()];
        int? mode = sheet.Column(heading => heading == "mode");
        int? userType = sheet.Column(heading => heading is "usertype" or "typeofuser")
            ?? sheet.Column(heading => heading is "type" or "service" or "user");

        ReadProblems problems = new(Warn);
        List<ListedChannel> rows = [];
        int guessed = 0;
        foreach (SheetRow row in sheet.Rows)
        {
            if (frequencies.Hz(row) is not { } listedHz)
            {
                problems.Skip(row.Line, "with no readable frequency");
                continue;
            }
            double? widthHz = StatedWidthHz(path, row, widths);
            var (frequencyHz, isAirbandThird) = Airband.TrueFrequency(listedHz);
            widthHz ??= bandwidthHz ?? (isAirbandThird ? Airband.ThirdHz : UsualWidthHz(row[mode], frequencyHz));
            guessed += widthHz is null ? 1 : 0;
            string name = names.Select(index => row[index]).FirstOrDefault(text => text != "") ?? "";
            Channel channel = new(frequencyHz, widthHz ?? 12_500, name);
            rows.Add(new(channel, row[userType] is "" ? null : row[userType]));
        }
        problems.Report();
        if (frequencies.GuessedUnit is { } unit && mode is null)
        {
            Warn($"its header names no unit, and by their size the frequencies were read as {unit}.");
        }
        if (guessed > 0)
        {
            Warn(
                $"for {Quantity.Count(guessed, "row")} with no bandwidth, 12.5 kHz is assumed. "
                    + "For another, add a bandwidth column or --bandwidth."
            );
        }
        return MergeAll(path, rows);
    }

    private static FrequencyColumn? WidthColumn(Sheet sheet)
    {
        static bool IsWidth(string heading) =>
            heading.Contains("width", StringComparison.Ordinal) || heading is "bw" or "bwhz" or "bwkhz" or "bwmhz";
        if (sheet.Column(IsWidth) is not { } column)
        {
            return null;
        }
        return new(sheet, column, bare: usual => usual < 2000 ? 1e3 : 1);
    }

    private static double? StatedWidthHz(string path, SheetRow row, FrequencyColumn? widths)
    {
        double? widthHz = widths?.Hz(row);
        string cell = row[widths?.Index];
        if (widthHz is null && cell != "")
        {
            throw new InputException(
                $"{path}, line {row.Line}: \"{cell}\" is not a bandwidth. Write it like 12.5k, or leave it empty."
            );
        }
        return widthHz;
    }

    private static List<ListedChannel> MergeAll(string path, List<ListedChannel> rows)
    {
        List<ListedChannel> merged =
        [
            .. rows.GroupBy(row => row.Channel.FrequencyHz).OrderBy(same => same.Key).Select(Merge),
        ];
        if (merged.Count is not (> 0 and <= Band.MostChannels))
        {
            throw new InputException(
                $"{path} has {Quantity.Count(merged.Count, "channel")}, "
                    + $"and a list needs 1 to {Band.MostChannels:N0}. Check that it is the right file."
            );
        }

        return merged;
    }

    private static double? UsualWidthHz(string mode, long frequencyHz) =>
        mode.ToUpperInvariant() switch
        {
            "NFM" or "DMR" or "P25" or "DN" or "DV" => 12_500,
            "FM" => 25_000,
            "WFM" => 200_000,
            _ => frequencyHz is >= 108_000_000 and < 137_000_000 ? 25_000 : null,
        };

    private static ListedChannel Merge(IGrouping<long, ListedChannel> same)
    {
        string[] names = [.. same.Select(row => row.Channel.Name).Where(name => name != "").Distinct()];
        string[] types = [.. same.Select(row => row.UserType).OfType<string>().Distinct()];
        string name = string.Join(" / ", names.Take(MostNames));
        if (names.Length > MostNames)
        {
            name += $" and {names.Length - MostNames} more";
        }
        double widestHz = same.Max(row => row.Channel.BandwidthHz);
        string? userType = types.Length == 0 ? null : string.Join(" / ", types);
        return new(new Channel(same.Key, widestHz, name), userType);
    }
}
