using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Core.Stages.Counting;
using EdgeOccupancy.Core.Stages.Deciding;
using EdgeOccupancy.Core.Stages.Emitters;
using EdgeOccupancy.Core.Stages.Ghosts;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Core.Stages.Spill;
using EdgeOccupancy.Core.Stages.Transmissions;

namespace EdgeOccupancy.Core.Stages;

/// <summary>What a live receiver adds to the list. A file has none of it.</summary>
internal sealed record LiveStages(VisitSchedule Visits)
{
    /// <summary>What the user set. Null for a receiver whose crystal is not watched.</summary>
    public double? CrystalPpm { get; init; }

    /// <summary>They see each look after the other markers, and add nothing to the record.</summary>
    public IMarker[] LookWatchers { get; init; } = [];

    /// <summary>They see what the counters see, and add nothing to the record.</summary>
    public ICounter[] DecisionWatchers { get; init; } = [];
}

/// <summary>The one list of what a look passes, whether it comes from a receiver, a file or a test.</summary>
internal sealed class StageList
{
    private readonly Layout _layout;
    private readonly bool _isSweep;
    private readonly CalibrationMarker _calibration;
    private readonly MirrorMarker _mirrors;
    private readonly ShapeMarker _shapes;
    private readonly IdentityMarker _identities;
    private readonly LevelCounter _levels;
    private readonly FigureCounter _figures;
    private readonly ActivityCounter _activities;
    private readonly RunCounter _runs;

    public StageList(Layout layout, RecordHeader header, LiveStages? live)
    {
        VisitSchedule? visits = live?.Visits;
        _layout = layout;
        _isSweep = visits is { Plan.IsContinuous: false };

        _calibration = new(layout, header.Calibration, header.Source.LevelUnit);
        SpillMarker spill = new(layout);
        _mirrors = new(layout);
        CrossCheckMarker? crossCheck = visits is { Plan.IsCrossChecked: true } ? new(layout, visits) : null;
        _shapes = new(layout);
        _identities = new(layout, visits);
        Crystal = live?.CrystalPpm is { } setPpm ? new(layout, live.Visits.Plan, setPpm) : null;
        IMarker?[] inOrder = [_calibration, spill, _mirrors, crossCheck, _shapes, _identities, Crystal];
        Markers = [.. inOrder.OfType<IMarker>(), .. live?.LookWatchers ?? []];

        _levels = new(layout);
        _figures = new(layout);
        _activities = new(layout);
        _runs = new(layout);
        ICounter[] counters = [_levels, _figures, _activities, _runs];
        Decider = new(layout, crossCheck, [.. counters, .. live?.DecisionWatchers ?? []]);
    }

    /// <summary>In their order. Each may use the marks of those before it.</summary>
    public IMarker[] Markers { get; }

    public Decider Decider { get; }

    /// <summary>Its evidence is weighed away from the measuring thread.</summary>
    public CrystalMarker? Crystal { get; }

    /// <summary>Ends an interval, and takes each stage's part of it.</summary>
    /// <param name="isLast">No look follows on from this interval.</param>
    public IntervalParts Finish(DateTime startUtc, RecordHeader header, bool isLast)
    {
        Decisions[]? decisions = Decider.Finish();
        HopRecord[] counts = _levels.Finish(startUtc, header.IntervalS);
        FigureSums[][] figures = _figures.Finish();
        Activity[][] activities = _activities.Finish();
        GroupCalibration[] calibrations = _calibration.Finish();
        Quality[][] mirrorFlags = _mirrors.Finish();
        GroupShapes?[] shapes = _shapes.Finish();
        GroupParts PartsOf(RecordedGroup group) =>
            new()
            {
                Group = group,
                Calibration = calibrations[group.Index],
                MirrorFlags = mirrorFlags[group.Index],
                Shapes = shapes[group.Index],
                Decisions = decisions?[group.Index],
                Counts = counts[group.Index],
                Figures = figures[group.Index],
                Activities = activities[group.Index],
            };
        return new()
        {
            StartUtc = startUtc,
            Header = header,
            Cadence = _layout.Cadence,
            IsSweep = _isSweep,
            Groups = [.. _layout.Groups.Select(PartsOf)],
            Hearings = _identities.Finish(isLast),
            Crystal = Crystal?.Finish(),
            Runs = _runs.Finish(),
        };
    }
}
