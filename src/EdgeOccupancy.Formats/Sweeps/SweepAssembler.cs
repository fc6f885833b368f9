using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// Gathers rows into sweeps. Stamps cannot tell where one ends: they may differ within a sweep, or be shared by
/// several.
/// </summary>
internal sealed class SweepAssembler(InputFile file)
{
    /// <summary>
    /// After such a pause the program was started anew, or dwells so long that each row deserves its own time.
    /// </summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);
    private readonly Dictionary<SweepRow, float[]> _buffers = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<SweepRow> _present = new(ReferenceEqualityComparer.Instance);
    private DateTime _lastTime;
    private long _steps;

    public Sweep Sweep { get; } = new();

    /// <summary>Whether <see cref="Sweep"/> is complete, so that adding this row would start the next.</summary>
    public bool EndsBefore(DateTime time, SweepRow row) =>
        Sweep.Rows.Count > 0
        && (
            _present.Contains(row)
            || row.FirstHz < Sweep.Rows[0].Row.FirstHz
            || (time - _lastTime).Duration() > LongestPause
        );

    public void Add(DateTime time, SweepRow row, ReadOnlySpan<float> levelsDb)
    {
        if (EndsBefore(time, row))
        {
            Sweep.Rows.Clear();
            _present.Clear();
        }
        if (!_buffers.TryGetValue(row, out float[]? buffer))
        {
            _steps += row.Steps;
            if (_steps > Band.MostChannels)
            {
                throw file.Error(
                    $"it has more than the limit of {Band.MostChannels:N0} frequency steps. "
                        + "Record with a coarser step or a narrower range."
                );
            }
            buffer = new float[row.Steps];
            _buffers[row] = buffer;
        }
        levelsDb[..row.Steps].CopyTo(buffer);
        if (Sweep.Rows.Count == 0)
        {
            Sweep.Time = time;
        }
        Sweep.Rows.Add((row, buffer));
        _present.Add(row);
        _lastTime = time;
    }
}
