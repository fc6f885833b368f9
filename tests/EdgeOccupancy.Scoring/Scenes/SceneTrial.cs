using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.Scoring;

/// <summary>Runs a node's measuring on a scene, and judges what follows its learning time.</summary>
internal sealed class SceneTrial
{
    private const double MostLossPoints = 5;
    private const double MostMeanErrorPoints = 0.3;
    private const double MostFalseShare = 0.001;
    private const double LeastListedShare = 0.9;

    /// <summary>A user that was on in fewer looks need not be listed.</summary>
    private const int LooksToBeListed = 3;

    private readonly RandomScene _scene;
    private readonly AirRun _run;
    private readonly UserResult[] _users;
    private readonly ChannelSummary[] _empty;
    private readonly EmitterSum[] _emitters;

    private SceneTrial(RandomScene scene)
    {
        LookTimes times = new();
        _scene = scene;
        _run = new AirRun(scene.Air, scene.Channels)
        {
            IntervalS = RandomScene.IntervalS,
            IsClockTrusted = true,
            LookWatchers = [times],
        }.For(scene.Seconds);
        Recorded judged = Recorded.Of(
            _run.Records.Where(record => record.StartUtc >= Logs.Start.AddSeconds(scene.LearningS))
        );
        IReadOnlyList<ChannelSummary> channels = judged.Channels;
        _users =
        [
            .. scene.Users.Select(user =>
                UserResult.Of(user, channels[user.Channel], times, scene.LearningS, scene.Seconds)
            ),
        ];
        _empty =
        [
            .. channels.Where(
                (_, channel) => scene.Users.TrueForAll(user => Math.Abs(user.Channel - channel) > user.Reach)
            ),
        ];
        _emitters = [.. judged.Emitters().Select(row => row.Emitter).Distinct()];
    }

    private ChannelSummary[] FalseUsers => Array.FindAll(_empty, each => each.InUse);

    public static Trial Of(string name, Func<RandomScene> draw) => new(name, () => new SceneTrial(draw()).Judge());

    private Outcome Judge()
    {
        SceneFigures figures = new(_users, _empty.Length, FalseUsers.Length);
        return new([Kept(), Error(figures), Empty(), Listed()], _run.Records, figures) { Details = [.. Details()] };
    }

    private Check Kept()
    {
        UserResult worst = _users.MaxBy(user => user.LossPoints)!;
        string result =
            worst.LossPoints == 0
                ? "none reads too low"
                : $"{worst.LossPoints:0.0} points lost on channel {worst.User.Channel} ({worst.User.Kind})";
        string truth = $"{_users.Length} users on {_scene.Channels} channels, {_scene.Seconds} s";
        return new("kept", truth, result, worst.LossPoints <= MostLossPoints);
    }

    private Check Error(SceneFigures figures) =>
        new(
            "error",
            $"on for {_users.Average(user => user.WholeTimePct):0.0} % on average",
            $"{figures.MeanErrorPoints:0.00} points at the looks, {figures.MeanWholeTimeErrorPoints:0.00} over all the time",
            figures.MeanErrorPoints <= MostMeanErrorPoints
        );

    private Check Empty()
    {
        int flagged = FalseUsers.Count(each => IsDoubted(each.Flags));
        return new(
            "empty",
            $"{_empty.Length} empty channels",
            $"{FalseUsers.Length} in use, {flagged} of them flagged",
            FalseUsers.Length <= MostFalseShare * _empty.Length
        );
    }

    private Check Listed()
    {
        Transmitter? OwnerOf(EmitterSum emitter) =>
            _scene.Users.Find(user => Math.Abs(user.Hz - emitter.FrequencyHz) <= user.WidthHz / 2);
        var byOwner = _emitters.ToLookup(OwnerOf);
        UserResult[] heard = Array.FindAll(_users, user =>
            user.LeastPct / 100 * user.Found.Total.Observations >= LooksToBeListed
        );
        int once = heard.Count(user => byOwner[user.User].Count() == 1);
        int invented = byOwner[null].Count(emitter => !IsDoubted(emitter.Flags));
        return new(
            "listed",
            $"{heard.Length} emitters",
            $"{once} listed once, {invented} false with no flag",
            once >= LeastListedShare * heard.Length && invented <= (1 - LeastListedShare) * heard.Length
        );
    }

    private static bool IsDoubted(Quality flags) => (flags & (Quality.Ghost | Quality.Intermod)) != 0;

    private IEnumerable<string> Details()
    {
        int NumberOf(ChannelSummary each) =>
            (int)Math.Round((each.Channel.FrequencyHz - AirScene.Hz(0)) / AirScene.StepHz);
        return
        [
            $"The receiver, whose noise in a channel is {_scene.Equipment.NoiseDbfs:0.0} dBFS:",
            .. _scene.Equipment.Lines,
            "The users:",
            .. _users.Select(user => $"{user}"),
            "Empty channels in use:",
            .. FalseUsers.Select(each =>
                $"channel {NumberOf(each)}: {each.Total.OwnPct:0.0} % {string.Join(' ', each.Flags.Names())}"
            ),
        ];
    }
}
