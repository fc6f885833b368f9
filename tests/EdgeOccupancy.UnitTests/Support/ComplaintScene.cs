using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// A busy band of unrelated users, and a complaint of one channel. The levels are made directly, not from samples, so
/// that hours take a moment.
/// </summary>
internal sealed class ComplaintScene
{
    private const int Channels = 400;
    private const int Victim = 200;
    private const int Users = 80;

    private readonly Random _random;
    private readonly int _looks;
    private readonly double _revisitS;
    private readonly Dictionary<int, bool[]> _on = [];
    private readonly List<(int First, int End)> _complaints = [];

    /// <param name="cause">"user", "neighbour", "2A-B", "A+B-C", "unseen product" or "none".</param>
    public ComplaintScene(int seed, string cause, double revisitS, int looks)
    {
        _random = new(seed);
        _revisitS = revisitS;
        _looks = looks;
        foreach (
            int channel in Enumerable
                .Range(0, Users)
                .Select(_ => _random.Next(Channels))
                .Append(Victim + 1)
                .Append(Victim - 2)
        )
        {
            _on[channel] = Keyed(duty: _random.Next(8) == 0 ? 1 : 0.03 + (0.4 * _random.NextDouble()), meanLooks: 10);
        }
        _on[Victim] = Keyed(duty: 0.05, meanLooks: 10);
        bool[] disturbs = Disturbance(cause);
        // People note only some of the times, and not exactly.
        var spells = Spells(disturbs).Where(spell => spell.End - spell.First >= 8).ToArray();
        _random.Shuffle(spells);
        _complaints.AddRange(
            spells.Take(6).Select(spell => (spell.First - _random.Next(3), spell.End + _random.Next(3)))
        );
    }

    public CauseKind? TrueKind { get; private set; }

    public double[] TrueHz { get; private set; } = [];

    public Verdict Judge(int intervalS, bool logsTransmissions)
    {
        Timeline timeline = Measure(intervalS, logsTransmissions).Timeline();
        Complaint complaint = new(
            (long)AirScene.Hz(Victim),
            [.. _complaints.Select(each => new Period(TimeOf(each.First), TimeOf(each.End)))]
        );
        Inquiry inquiry = new(timeline, complaint);
        _ = new Summary(timeline, TimeZoneInfo.Utc, inquiry.Add);
        return inquiry.Judge(timeline.Channels.ByFrequency[Victim], noiseDb: -60);
    }

    private static IEnumerable<(int First, int End)> Spells(bool[] on)
    {
        int first = 0;
        for (int look = 0; look < on.Length; look++)
        {
            if (!on[look])
            {
                yield return (first, look);
                first = look + 1;
            }
        }
    }

    private static float LevelDbOf(int channel) => channel == Victim ? -40 : -40 + (channel % 17);

    private DateTime TimeOf(int look) => Logs.Start.AddSeconds(look * _revisitS);

    private bool[] Keyed(double duty, double meanLooks)
    {
        bool[] on = new bool[_looks];
        for (int look = 1; look < _looks; look++)
        {
            double change = on[look - 1] ? 1 / meanLooks : duty / (1 - duty) / meanLooks;
            on[look] = duty == 1 || on[look - 1] != _random.NextDouble() < change;
        }
        return on;
    }

    private bool[] Disturbance(string cause)
    {
        bool[] rare = Keyed(duty: 0.06, meanLooks: 20);
        switch (cause)
        {
            case "none":
                return rare;
            case "user":
                _on[Victim] = [.. _on[Victim].Zip(rare, (own, other) => own || other)];
                return Blamed(CauseKind.User, rare, Victim);
            case "neighbour":
                _on[Victim + 1] = rare;
                return Blamed(CauseKind.Neighbour, rare, Victim + 1);
        }
        int a = Victim + _random.Next(10, 50);
        int b = cause == "A+B-C" ? Victim + _random.Next(60, 100) : a;
        int[] parents = [.. new[] { a, b, a + b - Victim }.Distinct()];
        foreach (int parent in parents)
        {
            _on[parent] = Keyed(duty: parents.Length == 2 ? 0.25 : 0.4, meanLooks: 40);
        }
        bool[] together = [.. Enumerable.Range(0, _looks).Select(look => parents.All(parent => _on[parent][look]))];
        _on[Victim] =
            cause == "unseen product" ? _on[Victim] : [.. _on[Victim].Zip(together, (own, product) => own || product)];
        return Blamed(CauseKind.Product, together, parents);
    }

    private bool[] Blamed(CauseKind kind, bool[] times, params int[] channels)
    {
        TrueKind = kind;
        TrueHz = [.. channels.Select(channel => AirScene.Hz(channel))];
        return times;
    }

    private Recorded Measure(int intervalS, bool logsTransmissions)
    {
        Recorded recorded = new();
        // Channels with room between them, so that users side by side stay apart with no spectrum to part them.
        Channel[] channels = Band.Raster(AirScene.Hz(0), AirScene.Hz(Channels - 1), AirScene.StepHz, bandwidthHz: 7000);
        Band band = new(new("band"), channels, ThresholdRule.Default) { LogsTransmissions = logsTransmissions };
        Layout layout = new([band], new(_revisitS));
        Look look = Recorded.LookAt(layout.Add(0, new(band, channels)), noiseDb: -60);
        Pipeline pipeline = recorded.Pipeline(layout, intervalS);
        Array.Fill(look.Groups[0].LevelsDb, -60);
        for (int k = 0; k < _looks; k++)
        {
            foreach (var (channel, on) in _on)
            {
                look.Groups[0].LevelsDb[channel] = on[k] ? LevelDbOf(channel) : -60;
            }
            pipeline.Add(look, TimeOf(k));
        }
        pipeline.Close();
        return recorded;
    }
}
