using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// Turns a log's local times into UTC. In the hour that comes twice, the order of the rows tells which is meant.
/// </summary>
internal sealed class LogClock(InputFile file, TimeZoneInfo zone)
{
    /// <summary>Rows of one sweep may be a little out of order.</summary>
    private static readonly TimeSpan Slack = TimeSpan.FromMinutes(1);
    private DateTime _previous = DateTime.UnixEpoch;
    private bool _warned;

    public DateTime ToUtc(DateTime local, long? line)
    {
        if (zone.IsInvalidTime(local))
        {
            throw file.Error(
                $"{local:yyyy-MM-dd HH:mm:ss} does not exist in {zone.Id}, "
                    + "where the clocks went forward then. Give the file's own zone with --timezone.",
                line
            );
        }
        DateTime utc = TimeZoneInfo.ConvertTimeToUtc(local, zone);
        if (zone.IsAmbiguousTime(local))
        {
            TimeSpan summerOffset = zone.GetAmbiguousTimeOffsets(local).Max();
            DateTime earlier = DateTime.SpecifyKind(local - summerOffset, DateTimeKind.Utc);
            utc = earlier >= _previous - Slack ? earlier : utc;
            if (_previous == DateTime.UnixEpoch)
            {
                file.Warn($"it begins in the hour that came twice in {zone.Id}; the first of the two is assumed.");
            }
        }
        if (utc < _previous - Slack && !_warned)
        {
            _warned = true;
            string setback = Quantity.Duration((_previous - utc).TotalSeconds);
            file.Warn(
                $"at line {line} the time goes back by {setback}, "
                    + "so rows before and after may share an interval. "
                    + "If the clocks changed, give the log's zone with --timezone."
            );
        }
        _previous = utc >= DateTime.UnixEpoch ? utc : DateTime.UnixEpoch;
        return _previous;
    }
}
