using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Stages.Transmissions;

/// <summary>A time for which one channel was in use, fades and TDMA slots included.</summary>
/// <param name="LevelDb">The mean power of the looks in which it was on.</param>
internal readonly record struct Run(RecordedGroup Group, int Place, DateTime FirstUtc, DateTime LastUtc, double LevelDb)
{
    public Channel Channel => Group.Channels[Place];
}

/// <param name="LeftOut">How many more found no room.</param>
internal sealed record BandRuns(Run[] Runs, int LeftOut);

/// <summary>Follows the runs on each channel of the bands that log their transmissions.</summary>
internal sealed class RunCounter : ICounter
{
    /// <summary>A wide transmission makes a run on each of its channels, so there are more runs than entries.</summary>
    private const int MostRuns = 4 * TransmissionLog.Budget;

    private readonly Layout _layout;
    private readonly OpenRun[]?[] _open;
    private readonly EndedRuns?[] _ended;
    private readonly DateTime[] _lookedUtc;
    private readonly double[] _spacingsS;

    public RunCounter(Layout layout)
    {
        _layout = layout;
        var byBand = layout
            .Bands.Where(band => band.LogsTransmissions)
            .ToDictionary(band => band, _ => new EndedRuns());
        _ended = [.. layout.Groups.Select(group => byBand.GetValueOrDefault(group.Band))];
        _open =
        [
            .. layout.Groups.Select(group => group.Band.LogsTransmissions ? new OpenRun[group.Channels.Length] : null),
        ];
        _lookedUtc = new DateTime[layout.Groups.Count];
        _spacingsS = [.. layout.Groups.Select(group => layout.CadenceOf(group).ExpectedS)];
    }

    public void Count(in DecidedLook look)
    {
        if (look.IsObserved && _open[look.Group.Index] is { } open)
        {
            Follow(look, open);
        }
    }

    public Dictionary<Band, BandRuns> Finish()
    {
        // A run that goes on is cut here, and readers join its parts.
        foreach (RecordedGroup group in _layout.Groups.Where(group => _open[group.Index] is not null))
        {
            foreach (var (place, run) in _open[group.Index]!.Index().Where(each => each.Item.Looks > 0))
            {
                End(group, place);
                _open[group.Index]![place] = run.Continuation();
            }
        }
        Dictionary<Band, BandRuns> byBand = [];
        foreach (RecordedGroup group in _layout.Groups.DistinctBy(group => group.Band))
        {
            if (_ended[group.Index] is { } ended)
            {
                byBand[group.Band] = new([.. ended.Runs], ended.LeftOut);
                ended.Runs.Clear();
                ended.LeftOut = 0;
            }
        }
        return byBand;
    }

    private void Follow(in DecidedLook look, OpenRun[] open)
    {
        int index = look.Group.Index;
        double sinceS = (look.Time - _lookedUtc[index]).Duration().TotalSeconds;
        _spacingsS[index] = Math.Max(_spacingsS[index], look.Visit.EarlySweepS);
        double bridgedS = TransmissionLog.BridgedS(_spacingsS[index]);
        bool wasOutage = sinceS > (2 * bridgedS) + (look.Visit.FollowsPause ? 1 : 0);
        _lookedUtc[index] = look.Time;
        _spacingsS[index] = double.Lerp(_spacingsS[index], Math.Min(sinceS, 2 * _spacingsS[index]), 0.1);
        for (int place = 0; place < open.Length; place++)
        {
            ref OpenRun run = ref open[place];
            bool isUnseen = float.IsNaN(look.JudgedDb[place]);
            bool mayBeGhost = look.Has(place, isUnseen ? Mark.Ghost | Mark.Masked : Mark.Doubtful);
            double levelDb = isUnseen ? look.LeftOutDb[place] : look.LevelsDb[place];
            bool isOn = mayBeGhost ? run.IsLike(levelDb) : look.IsBusy(place) && !look.Has(place, Mark.Spill);
            if (run.IsOpen)
            {
                // Only a look that showed the transmission to be gone counts towards the silence that ends it.
                run.IdleS += isOn || (isUnseen && !mayBeGhost) ? 0 : _spacingsS[index];
                if (run.IdleS > bridgedS || wasOutage)
                {
                    End(look.Group, place);
                }
            }
            if (mayBeGhost)
            {
                run.AddDoubtful(look.Time, levelDb);
            }
            else if (isOn)
            {
                run.Add(look.Time, levelDb, look.JudgedDb[place] - look.ThresholdDb);
            }
            else
            {
                run.ForgetDoubtful();
            }
        }
    }

    private void End(RecordedGroup group, int place)
    {
        ref OpenRun run = ref _open[group.Index]![place];
        EndedRuns ended = _ended[group.Index]!;
        if (run is { Looks: > 0, IsSure: true } && ended.Runs.Count < MostRuns)
        {
            ended.Runs.Add(new(group, place, run.FirstUtc, run.LastUtc, run.LevelDb));
        }
        else if (run is { Looks: > 0, IsSure: true })
        {
            ended.LeftOut++;
        }
        run = default;
    }

    private sealed class EndedRuns
    {
        public List<Run> Runs { get; } = new(MostRuns);

        public int LeftOut { get; set; }
    }
}
