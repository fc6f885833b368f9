namespace EdgeOccupancy.Testing;

internal sealed record ListedEmitter(
    double Hz,
    double BandwidthHz,
    double LevelDb,
    double OccupancyPct,
    bool IsFlagged
);

/// <summary>A list of emitters, held against a scene.</summary>
internal sealed class EmitterScore
{
    public EmitterScore(AirScene scene, IReadOnlyList<ListedEmitter> listed, double lastHz)
    {
        SceneSignal[] signals = [.. scene.Signals.Where(signal => signal.Hz < lastHz)];
        var rowsOf = listed.ToLookup(row =>
            signals.FirstOrDefault(signal => Math.Abs(row.Hz - signal.Hz) <= signal.WidthHz / 2)
        );
        False = [.. rowsOf[null].Where(row => !row.IsFlagged)];
        Once =
        [
            .. signals.Where(signal => rowsOf[signal].Count() == 1).Select(signal => (signal, rowsOf[signal].Single())),
        ];
        NotOnce =
        [
            .. signals
                .Where(signal => rowsOf[signal].Count() != 1)
                .Select(signal =>
                    $"{signal.Kind} {signal.Hz} {signal.WidthHz} {signal.Dbfs}: {string.Join(", ", rowsOf[signal])}"
                ),
        ];
    }

    public ListedEmitter[] False { get; }

    public (SceneSignal Signal, ListedEmitter Row)[] Once { get; }

    public string[] NotOnce { get; }

    /// <summary>A bare carrier has no width to be a quarter off, and must only read as narrow. The edges of AM
    /// lie 20 dB under its carrier and two bins away, where the FFT's window blurs them: its width reads low.</summary>
    public IEnumerable<string> Mismeasured =>
        Once.Where(each =>
                Math.Abs(each.Row.Hz - each.Signal.Hz) > Math.Max(1000, each.Signal.TrueBandwidthHz / 10)
                || Math.Abs(each.Row.BandwidthHz - each.Signal.TrueBandwidthHz)
                    > each.Signal.Kind switch
                    {
                        "carrier" => 3500,
                        "am" => each.Signal.TrueBandwidthHz / 3,
                        _ => each.Signal.TrueBandwidthHz / 4,
                    }
            )
            .Select(each =>
                $"{each.Signal.Kind} {each.Signal.Hz} {each.Signal.TrueBandwidthHz} {each.Signal.Dbfs}: {each.Row}"
            );

    public override string ToString() =>
        $"once {Once.Length}, false {False.Length}, mismeasured {Mismeasured.Count()}"
        + string.Concat(
            NotOnce.Concat(Mismeasured).Concat(False.Select(row => $"false {row}")).Select(line => $"\n  {line}")
        );
}
