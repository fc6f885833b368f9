using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Makes looks for a receiver that gives one level for each channel, and no samples.</summary>
internal sealed class LevelLookMaker
{
    /// <summary>
    /// Such receivers do not say how much they average. This is taken for an analyser's video filter.
    /// </summary>
    private const double AssumedAverages = 4;

    private readonly Look[] _looks;
    private readonly float[] _cells;

    public LevelLookMaker(HopPlan plan, double expectedRevisitS)
    {
        Layout = new(plan.Bands, new(expectedRevisitS));
        RecordedGroup GroupOf(Hop hop) => Layout.Add(hop.CenterHz, hop.Groups[0], needS: hop.NeedS);
        _looks = [.. plan.Hops.Select(hop => new Look([new(GroupOf(hop))]))];
        _cells = new float[plan.Hops.Max(hop => hop.Groups[0].Channels.Length)];
    }

    public Layout Layout { get; }

    public Look Make(Visit visit, ReadOnlySpan<float> levelsDb)
    {
        Look look = Begin(visit);
        GroupLevels levels = look.Groups[0];
        levelsDb.CopyTo(levels.LevelsDb);
        NoiseFloor? floor = FloorOf(levelsDb);
        levels.NoiseDb = floor is null ? double.NaN : Decibels.FromPower(floor.Value.Power);
        levels.IsFloorCrowded = floor?.Crowded ?? false;
        levels.IsObserved = true;
        return look;
    }

    /// <summary>For a visit that gave no levels.</summary>
    public Look Failed(Visit visit) => Begin(visit).AsFailed();

    private Look Begin(Visit visit)
    {
        Look look = _looks[visit.Hop];
        look.Visit = visit;
        look.Flags = Quality.None;
        return look;
    }

    private NoiseFloor? FloorOf(ReadOnlySpan<float> levelsDb)
    {
        if (levelsDb.Length < NoiseFloor.FewestCells)
        {
            return null;
        }
        levelsDb.CopyTo(_cells);
        return NoiseFloor.EstimateFromDb(_cells.AsSpan(0, levelsDb.Length), AssumedAverages, assumed: true);
    }
}
