using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// What is asked of the records. The command line and the HTTP API fill it from options of the same names.
/// </summary>
/// <param name="Zone">For display, for days and hours, and for typed times that name none.</param>
internal sealed record Question(TimeZoneInfo Zone)
{
    public DateTime? FromUtc { get; init; }

    public DateTime? ToUtc { get; init; }

    public int? ThresholdDb { get; init; }

    public int? ResolutionS { get; init; }

    /// <summary>Null finds each channel's users from its levels.</summary>
    public LevelRange[]? Levels { get; init; }

    public IReadOnlyList<DateTime> SplitsUtc { get; init; } = [];

    public IReadOnlyList<ListedChannel>? Assignments { get; init; }

    /// <param name="option">Gives the text of an option by its name, or null.</param>
    /// <param name="site">Its zone holds unless an option names another.</param>
    public static Question Parse(Func<string, string?> option, Site? site)
    {
        T? Get<T>(string name, Func<string, T> parse)
        {
            try
            {
                return option(name) is { } text ? parse(text) : default;
            }
            catch (InputException error)
            {
                throw new InputException($"{name}: {error.Message}");
            }
        }
        TimeZoneInfo zone = Get("timezone", UtcTime.ParseZone) ?? UtcTime.ZoneOrUtc(site?.TimeZone);
        Question question = new(zone)
        {
            FromUtc = Get<DateTime?>("from", text => UtcTime.Parse(text, zone)),
            ToUtc = Get<DateTime?>("to", text => UtcTime.Parse(text, zone)),
            ThresholdDb = Get<int?>("threshold", text => LevelRange.ParseWholeDb(text)),
            ResolutionS = Get<int?>("resolution", text => ParseResolutionS(text)),
            Levels = Get("levels", LevelRange.ParseList),
            SplitsUtc = Get("split", text => text.Split(',').Select(time => UtcTime.Parse(time, zone)).ToArray()) ?? [],
        };
        if (question.FromUtc >= question.ToUtc)
        {
            throw new InputException(
                "The period ends before it begins: \"to\" is not included in it. "
                    + "For one day, give that day and the next."
            );
        }

        return question;
    }

    /// <param name="records">Of the period, in order of time.</param>
    public Timeline Over(IEnumerable<PackedRecord> records)
    {
        Timeline timeline = new(records, ThresholdDb, SplitsUtc) { FromUtc = FromUtc, ToUtc = ToUtc };
        timeline.RequireMultiple(ResolutionS ?? timeline.StepS);
        return timeline;
    }

    public LevelRange[] RangesOf(ChannelSummary channel, LevelWatch levels)
    {
        if (Levels is null)
        {
            return levels[channel.Channel.Index].FindRanges(channel.Total.MeanThresholdDb);
        }
        return channel.Total.Busy > 0 ? Levels : [];
    }

    private static int ParseResolutionS(string text)
    {
        double seconds = Quantity.ParseDuration(text).TotalSeconds;
        if (!double.IsInteger(seconds))
        {
            throw new InputException(
                $"\"{text}\" is not whole seconds. Use a multiple of the stored interval, like 60m."
            );
        }
        return (int)seconds;
    }
}
