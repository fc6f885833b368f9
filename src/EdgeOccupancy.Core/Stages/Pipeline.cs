using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// Takes one source's looks through the four steps: markers, decision, counters and assembly. Each UTC-aligned interval
/// ends in one record for each band.
/// </summary>
/// <param name="output">Called on the thread that adds looks, so for a live receiver it must not wait.</param>
internal sealed class Pipeline(
    Layout layout,
    RecordHeader header,
    Action<IntervalRecord> output,
    LiveStages? live = null
)
{
    private readonly StageList _stages = new(layout, header, live);
    private DateTime _startUtc;
    private DateTime _endUtc;

    public Layout Layout => layout;

    /// <summary>The open interval is recorded with the header that is set when it closes.</summary>
    public RecordHeader Header { get; set; } = header;

    /// <inheritdoc cref="StageList.Crystal"/>
    public CrystalMarker? Crystal => _stages.Crystal;

    /// <param name="utc">When the look was taken.</param>
    public void Add(Look look, DateTime utc)
    {
        if (utc < _startUtc || utc >= _endUtc)
        {
            Close(isLast: false);
            _startUtc = UtcTime.Floor(utc, Header.IntervalS);
            _endUtc = _startUtc.AddSeconds(Header.IntervalS);
        }
        look.Time = utc;
        look.Header = Header;

        // A check at another gain repeats the look before it, and keeps that one's marks.
        if (look.Visit.Purpose is Purpose.Measure or Purpose.Listen)
        {
            Array.ForEach(look.Groups, static levels => Array.Clear(levels.Marks));
        }
        if (look.Visit.Purpose == Purpose.Measure)
        {
            Measure(look);
        }
        else
        {
            Check(look);
        }
    }

    /// <summary>Hands over the open interval, if there is one.</summary>
    public void Close() => Close(isLast: true);

    private void Measure(Look look)
    {
        foreach (IMarker marker in _stages.Markers)
        {
            marker.Examine(look);
        }
        _stages.Decider.Add(look);
    }

    private void Check(Look look)
    {
        foreach (IMarker marker in _stages.Markers)
        {
            marker.ExamineCheck(look);
        }
    }

    private void Close(bool isLast)
    {
        if (_startUtc == _endUtc)
        {
            return;
        }
        _endUtc = _startUtc;
        foreach (IntervalRecord record in RecordAssembly.Of(_stages.Finish(_startUtc, Header, isLast)))
        {
            output(record);
        }
    }
}
