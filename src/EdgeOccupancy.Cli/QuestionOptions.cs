using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Lists;

namespace EdgeOccupancy.Cli;

/// <summary>The options that analyze, report and both export commands share.</summary>
internal sealed class QuestionOptions
{
    private readonly Dictionary<string, Option<string>> _options = [];
    private readonly Option<string> _assignments;
    private readonly Option<string> _bandwidth;
    private readonly Option<string> _columns;
    private readonly Option<string> _near;

    /// <param name="ofStore">
    /// The records come from a store, rather than from files that the command measures itself.
    /// </param>
    public QuestionOptions(Command command, bool ofStore)
    {
        void Add(string name, string value, string description) =>
            _options[name] = command.Option($"--{name}", value, description);
        if (ofStore)
        {
            Add("threshold", "DB", "Judge the stored levels again, at this whole dB");
        }
        Add("from", "TIME", "Only intervals that start at or after this, like 2026-03-01 or 2026-03-01T14:30Z");
        Add("to", "TIME", "Only intervals that start before this");
        Add("resolution", "60m", "The time step of the results: any multiple of the interval");
        string usualZone = ofStore ? "the site's, else UTC" : "this machine's";
        Add(
            "timezone",
            "ZONE",
            $"For days, hours and times that name no zone, like Europe/Berlin (default: {usualZone})"
        );
        Add("levels", "LOW:HIGH,...", "Tell users apart by these ranges of level, rather than by the clusters found");
        Add("split", "TIME,...", "Begin a new campaign at these times, to compare before and after");
        _assignments = command.Option(
            "--assignments",
            "LIST",
            "Who is assigned which frequency: any list, or a licence register"
        );
        _bandwidth = command.Option("--bandwidth", "HZ", "For rows of a list that state none");
        _columns = command.Option(
            "--columns",
            "ROLE=COLUMN,...",
            "Names a list's columns where guessing fails, like frequency=Tx:MHz,name=3"
        );
        _near = command.Option("--near", "LAT,LON,KM", "Keep only the rows of a list that lie this near");
    }

    public Option<string> Zone => _options["timezone"];

    public List<ListedChannel>? List(ParseResult parsed, Option<string> path)
    {
        ListOptions options = new(parsed.Value(_bandwidth, Quantity.ParseHz))
        {
            Columns = parsed.Get(_columns, NamedColumn.ParseAll) ?? [],
            Near = parsed.Get(_near, Vicinity.Parse),
            IsOfAssignments = path == _assignments,
            Note = Screen.Tell,
        };
        return parsed.GetValue(path) is { } given ? ChannelList.Read(given, options, Screen.Warn) : null;
    }

    public Question Parse(ParseResult parsed, Site? site)
    {
        string? ValueOf(string name) => _options.TryGetValue(name, out var option) ? parsed.GetValue(option) : null;
        try
        {
            Question question = Question.Parse(ValueOf, site);
            return question with { Assignments = List(parsed, _assignments) };
        }
        catch (InputException error) when (_options.ContainsKey(error.Message.Split(':')[0]))
        {
            throw new InputException($"--{error.Message}");
        }
    }

    public (Timeline Timeline, Question Question) Ask(ParseResult parsed, IRecordSource store, Site? site = null)
    {
        Question question = Parse(parsed, site?.TimeZone is null ? store.LatestSite() : site);
        return (question.Over(store.Records(question.FromUtc, question.ToUtc)), question);
    }
}
