using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Reads a list of channels or of licences, and merges the rows of each frequency as they come.</summary>
internal sealed class ChannelList
{
    private const int MostNames = 3;
    private const int MostAssignments = 1_000_000;

    /// <summary>As in a spreadsheet's cell. A name is compared with every later row of its frequency.</summary>
    private const int LongestName = 32_767;

    private readonly Dictionary<long, Merged> _channels = [];

    /// <summary>A register has thousands of names on one frequency, which are only counted.</summary>
    private readonly HashSet<(long Hz, int NameHash)> _laterNames = [];
    private readonly Dictionary<string, string> _userTypes = [];

    /// <param name="path">A file, a zip archive or a folder.</param>
    /// <returns>In rising order, each frequency once.</returns>
    public static List<ListedChannel> Read(string path, ListOptions options, Action<string> warn)
    {
        int mostChannels = options.IsOfAssignments ? MostAssignments : Band.MostChannels;
        ChannelList list = new();
        void Add(ListedChannel row)
        {
            if (row.Channel.Name.Length > LongestName || row.UserType?.Length > LongestName)
            {
                throw new InputException(
                    $"{path} has a name or type at {Quantity.Hz(row.Channel.FrequencyHz)} that is longer than the "
                        + $"limit of {LongestName:N0} characters. Shorten it."
                );
            }
            list.Add(row);
            if (list._channels.Count > mostChannels)
            {
                throw new InputException(
                    $"{path} has more than the limit of {mostChannels:N0} channels. "
                        + "Keep those near the site with --near, or shorten it."
                );
            }
        }
        foreach (Sheet sheet in ListFile.Open(path, options, warn))
        {
            new ChannelRows(sheet, options, warn).AddTo(Add);
        }
        if (list._channels.Count == 0)
        {
            string remedy = options.Near is null
                ? "Check that it is the right file."
                : $"None lies within {Quantity.Count((long)options.Near.RadiusKm, "kilometre")}: check the place, "
                    + "latitude first.";
            throw new InputException($"{path} has no channels. {remedy}");
        }
        return [.. list._channels.Keys.Order().Select(hz => list._channels[hz].ToChannel(hz))];
    }

    private void Add(ListedChannel row)
    {
        var (frequencyHz, widthHz, name) = row.Channel;
        ref Merged merged = ref CollectionsMarshal.GetValueRefOrAddDefault(_channels, frequencyHz, out _);
        merged.WidthHz = Math.Max(merged.WidthHz, widthHz);
        bool isNewName = name != "" && !Lists(merged.Names, name);
        if (isNewName && merged.NameCount < MostNames)
        {
            merged.Names = Joined(merged.Names, name);
            merged.NameCount++;
        }
        else if (isNewName && _laterNames.Add((frequencyHz, name.GetHashCode(StringComparison.Ordinal))))
        {
            merged.NameCount++;
        }
        if (row.UserType is { } userType && !Lists(merged.UserTypes, userType) && !(merged.UserTypes?.Length > 200))
        {
            string joined = Joined(merged.UserTypes, userType);
            _userTypes.TryAdd(joined, joined);
            merged.UserTypes = _userTypes[joined];
        }
    }

    private static string Joined(string? list, string item) => list is null ? item : $"{list} / {item}";

    private static bool Lists(string? list, string item) =>
        list is not null && $" / {list} / ".Contains($" / {item} / ", StringComparison.Ordinal);

    private struct Merged
    {
        public double WidthHz;
        public string? Names;
        public int NameCount;
        public string? UserTypes;

        public readonly ListedChannel ToChannel(long hz) =>
            new(
                new(hz, WidthHz, NameCount > MostNames ? $"{Names} and {NameCount - MostNames} more" : Names ?? ""),
                UserTypes
            );
    }
}
