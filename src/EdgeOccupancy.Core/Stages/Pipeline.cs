using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// Passes looks through the stages, and closes each UTC-aligned interval into one record for each band.
/// </summary>
/// <param name="output">Called on the thread that adds looks, so for a live receiver it must not wait.</param>
internal sealed class Pipeline(Layout layout, RecordHeader header, IStage[] stages, Action<IntervalRecord> output)
{
    private DateTime _startUtc;
    private DateTime _endUtc;

    public Pipeline(Layout layout, RecordHeader header, Action<IntervalRecord> output)
        : this(layout, header, StageList.For(layout, header), output) { }

    /// <summary>The open interval is recorded with the header that is set when it closes.</summary>
    public RecordHeader Header { get; set; } = header;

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
        foreach (IStage stage in stages)
        {
            if (look.Visit.Purpose == Purpose.Measure)
            {
                stage.Take(look);
            }
            else
            {
                stage.TakeCheck(look);
            }
        }
    }

    /// <summary>Hands over the open interval, if there is one.</summary>
    public void Close() => Close(isLast: true);

    private void Close(bool isLast)
    {
        if (_startUtc == _endUtc)
        {
            return;
        }
        _endUtc = _startUtc;
        RecordDraft draft = new(layout, _startUtc, Header) { IsLast = isLast };
        foreach (IStage stage in stages)
        {
            stage.AddTo(draft);
        }
        foreach (IntervalRecord record in draft.Records())
        {
            output(record);
        }
    }
}
