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
        ReadAhead();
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
        double medianRevisitS = revisitsS.Length == 0 ? 1 : revisitsS[(revisitsS.Length - 1) / 2];
        Cadence = new(medianRevisitS, StampResolutionS: 1);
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

    private void ReadAhead()
    {
        int fullSweeps = 0;
        while (fullSweeps < SweepsAhead && _ahead.Count < 1000 && _rest.MoveNext())
        {
            Sweep sweep = _rest.Current.Copy();
            _ahead.Add(sweep);
            // A slow program gives each hop a sweep of its own, so only returns to the first row count.
            if (_ahead.Count < SweepsAhead || Has(sweep, _ahead[0].Rows[0].Row) || sweep.Rows.Count > 1)
            {
                fullSweeps++;
            }
        }
    }

    private static bool Has(Sweep sweep, SweepRow row) => sweep.Rows.Exists(each => ReferenceEquals(each.Row, row));
}
