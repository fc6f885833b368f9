using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// Reads a few sweeps ahead: enough to see a log's whole layout and usual revisit time, even if it begins mid-sweep.
/// </summary>
internal sealed class Preview : IDisposable
{
    private const int SweepsAhead = 6;
    private readonly IEnumerator<Sweep> _rest;
    private readonly List<Sweep> _ahead = [];

    public Preview(InputFile file, SweepLog log)
    {
        _rest = log.Sweeps.GetEnumerator();
        for (int full = 0; full < SweepsAhead && _ahead.Count < 1000 && _rest.MoveNext(); )
        {
            // A slow program gives each hop a sweep of its own, so only returns to the first row count.
            _ahead.Add(_rest.Current.Copy());
            full +=
                _ahead.Count < SweepsAhead || Has(_ahead[^1], _ahead[0].Rows[0].Row) || _ahead[^1].Rows.Count > 1
                    ? 1
                    : 0;
        }
        First = _ahead.FirstOrDefault()
            ?? throw file.Error(
                "none of its rows could be read. Check that it is a sweep log, as its program wrote it."
            );
        Rows =
        [
            .. _ahead
                .SelectMany(sweep => sweep.Rows)
                .Select(each => each.Row)
                .Distinct<SweepRow>(ReferenceEqualityComparer.Instance),
        ];
        DateTime[] times = [.. _ahead.Where(sweep => Has(sweep, Rows[0])).Select(sweep => sweep.Time)];
        double[] revisitsS =
        [
            .. times.Zip(times.Skip(1), (earlier, later) => Math.Max(0, (later - earlier).TotalSeconds)).Order(),
        ];
        Cadence = new(revisitsS.Length == 0 ? 1 : revisitsS[(revisitsS.Length - 1) / 2], StampResolutionS: 1);
    }

    public Sweep First { get; }

    public SweepRow[] Rows { get; }

    public Cadence Cadence { get; }

    /// <summary>All of them, from the first.</summary>
    public IEnumerable<Sweep> Sweeps()
    {
        foreach (Sweep sweep in _ahead)
        {
            yield return sweep;
        }
        while (_rest.MoveNext())
        {
            yield return _rest.Current;
        }
    }

    public void Dispose() => _rest.Dispose();

    private static bool Has(Sweep sweep, SweepRow row) => sweep.Rows.Exists(each => ReferenceEquals(each.Row, row));
}
