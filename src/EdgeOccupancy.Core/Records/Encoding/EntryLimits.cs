using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>
/// The range of every decoded field. A checksum only shows that nothing changed on the way, so an entry must pass
/// these before any other code sees it. They are wide enough for all that any release has written.
/// </summary>
internal static class EntryLimits
{
    private const int MostChannels = 1_000_000;
    private const int MostLetters = 65_536;
    private const double HighestHz = 2e12;
    private const double HighestDb = 1e5;

    /// <summary>Of a signal, whose power must still be a finite number.</summary>
    private const double HighestLevelDb = 1000;

    /// <summary>About thirty years.</summary>
    private const double LongestS = 1e9;

    /// <summary>A later release may store more flags, but never those that readers derive.</summary>
    private const int HighestFlags = (int)Quality.Averaged - 1;

    /// <exception cref="InvalidDataException">It names the first field that is out of its range.</exception>
    public static void Check(Entry entry)
    {
        Texts("identity", entry.Id.Node, entry.Id.Stream);
        Within("sequence", entry.Id.Sequence, 0, SequenceRange.HighestSequence);
        if (entry is IntervalRecord record)
        {
            Check(record);
        }
        else if (entry is ClockCorrection correction)
        {
            Texts("boot id", correction.BootId);
            Plausible("corrected time", correction.MonotonicZeroUtc);
            Within("time since boot", correction.MadeAtS, -LongestS, LongestS);
        }
    }

    /// <summary>A clock that was never set, or lost its century, still gives such a time.</summary>
    public static bool IsPlausible(DateTime utc) => utc.Year is >= 1900 and <= 2300;

    private static void Check(IntervalRecord record)
    {
        Plausible("start", record.StartUtc);
        Require("duration", record.DurationS > 0 && 3600 % record.DurationS == 0);
        Texts("band", record.Band.Name, record.Band.UserType);
        Within("shortest transmission", record.Band.ShortestTransmissionS, 0, LongestS);
        Within("clock source", (int)record.Clock.Source, 0, byte.MaxValue);
        Texts("boot id", record.Clock.BootId);
        Within("time since boot", record.Clock.MonotonicStartS, -LongestS, LongestS);
        Check(record.Source);
        Check(record.Site);
        if (record.Schedule is not null)
        {
            Check(record.Schedule);
        }
        Within("number of channels", record.Hops.Sum(hop => (long)hop.Channels.Length), 1, MostChannels);
        foreach (HopRecord hop in record.Hops)
        {
            Check(hop, record.DurationS);
        }
        foreach (EmitterRecord emitter in record.Emitters ?? [])
        {
            Check(emitter);
        }
        if (record.Transmissions is not null)
        {
            Check(record.Transmissions);
        }
    }

    private static void Check(EmitterRecord emitter)
    {
        Signal(emitter.FrequencyHz, emitter.BandwidthHz, emitter.LevelDb, emitter.Flags);
        Within("emitter's number of looks", emitter.Looks, 1, int.MaxValue);
        Times(emitter.OnS, emitter.FirstS, emitter.LastS);
        foreach (HeardAs heard in emitter.Heard)
        {
            Within("level", heard.LevelDb, -HighestLevelDb, HighestLevelDb);
            Times(heard.HeardS, heard.FirstS, heard.LastS);
        }
    }

    private static void Check(TransmissionLog log)
    {
        Within("log's resolution", log.ResolutionS, 0, LongestS);
        Within("number of transmissions left out", log.LeftOut, 0, int.MaxValue);
        foreach (TransmissionRecord entry in log.Entries)
        {
            Signal(entry.FrequencyHz, entry.BandwidthHz, entry.LevelDb, entry.Flags);
            Times(entry.DurationS, entry.StartS, entry.StartS);
        }
    }

    private static void Signal(long frequencyHz, double bandwidthHz, double levelDb, Quality flags)
    {
        Within("frequency", frequencyHz, -HighestHz, HighestHz);
        Within("bandwidth", bandwidthHz, 1, HighestHz);
        Within("level", levelDb, -HighestLevelDb, HighestLevelDb);
        Within("set of flags", (int)flags, 0, HighestFlags);
    }

    private static void Times(double lengthS, double firstS, double lastS)
    {
        const double NearTheIntervalS = 86_400;
        Within("time on the air", lengthS, 0, LongestS);
        Within("time of a signal", firstS, -NearTheIntervalS, NearTheIntervalS);
        Within("time of a signal", lastS, firstS, NearTheIntervalS);
    }

    private static void Check(Source source)
    {
        Within("kind of source", (int)source.Kind, 0, byte.MaxValue);
        Texts("receiver", source.LevelUnit, source.Calibration, source.Receiver, source.PlanVersion);
        Texts("origin", source.OriginName, source.OriginHash, source.Software);
        Within("sample rate", source.SampleRateHz, 0, HighestHz);
        Within("gain", source.GainDb, -HighestDb, HighestDb);
        Within("gain", source.AskedGainDb, -HighestDb, HighestDb);
        Within("ppm", source.Ppm, -1e6, 1e6);
        Within("crystal's error", source.CrystalPpm, -1e6, 1e6);
        Within("settling time", source.SettleS, 0, LongestS);
    }

    private static void Check(Site site)
    {
        Texts("site", site.Name, site.Antenna, site.AntennaPosition, site.Obstructions, site.TimeZone);
        Within("latitude", site.LatitudeDeg, -90, 90);
        Within("longitude", site.LongitudeDeg, -180, 180);
    }

    private static void Check(Schedule schedule)
    {
        Plausible("schedule's start", schedule.StartUtc);
        Within("schedule's duration", schedule.Duration.TotalSeconds, 1e-7, LongestS);
        Within("schedule's repeat", schedule.Repeat?.Every?.TotalSeconds, schedule.Duration.TotalSeconds, LongestS);
        Within("schedule's week", schedule.Repeat?.Week, 0, 4);
        Within("schedule's weekday", (int?)schedule.Repeat?.Weekday, 0, 6);
    }

    private static void Check(HopRecord hop, int durationS)
    {
        Within("centre", hop.CenterHz, -HighestHz, HighestHz);
        Within("bandwidth", hop.BandwidthHz, 1e-9, HighestHz);
        Within("number of visits", hop.Visits, 0, int.MaxValue);
        Within("number of overloaded visits", hop.OverloadedVisits, 0, hop.Visits);
        UnknownOrWithin("noise", hop.NoiseDb, -HighestDb, HighestDb);
        UnknownOrWithin("threshold", hop.ThresholdDb, -HighestDb, HighestDb);
        UnknownOrWithin("margin", hop.MarginDb, -HighestDb, HighestDb);
        UnknownOrWithin("revisit time", hop.RevisitMeanS, 0, LongestS);
        UnknownOrWithin("deviation of the revisit time", hop.RevisitDeviationS, 0, LongestS);
        UnknownOrWithin("longest revisit time", hop.RevisitLongestS, 0, LongestS);
        // An interval covers up to one revisit more than its length. The factor allows for rounding.
        double longestRevisitS = double.IsNaN(hop.RevisitLongestS) ? 0 : hop.RevisitLongestS;
        Within("covered time", hop.CoveredS, 0, 1.001 * (durationS + longestRevisitS));
        Within("dwell time", hop.DwellS, 0, LongestS);
        Within("first visit", hop.FirstVisitS, -durationS, durationS);
        Within("last visit", hop.LastVisitS, -durationS, durationS);
        Within("set of flags", (int)hop.Flags, 0, HighestFlags);
        Require("number of channels", hop.Channels.Length > 0);
        foreach (ref readonly ChannelRecord channel in hop.Channels.AsSpan())
        {
            Check(channel, hop.Visits);
        }
    }

    private static void Check(in ChannelRecord channel, int visits)
    {
        long observations = 0;
        foreach (int count in channel.Levels.Counts.Span)
        {
            observations += count;
        }
        Require("frequency", channel.FrequencyHz is >= (long)-HighestHz and <= (long)HighestHz);
        Require("channel's name", channel.Name.Length <= MostLetters);
        Require("histogram", channel.Levels.FirstClassDb >= LevelHistogram.LowestClassDb);
        Require(
            "histogram",
            channel.Levels.FirstClassDb <= LevelHistogram.HighestClassDb + 1 - channel.Levels.Counts.Length
        );
        Require("sum of a figure", FigureColumns.ArePossible(channel.Sums, visits));
        Require("number of observations", observations + channel.Masked <= visits);
        Require("number of busy observations", channel.Busy <= observations);
        Require("number of observations of spill", channel.Spill <= channel.Busy);
        Require("number of changes", channel.Rises <= channel.Busy && channel.Singles <= observations);
        Require("last state", channel.Rises > 0 || channel.FirstBusy || !channel.LastBusy);
        Require("set of flags", (int)channel.Flags <= HighestFlags);
    }

    private static void Plausible(string field, DateTime utc) => Require(field, IsPlausible(utc));

    private static void Texts(string field, params ReadOnlySpan<string?> texts)
    {
        foreach (string? text in texts)
        {
            Require(field, text is null || text.Length <= MostLetters);
        }
    }

    private static void Within(string field, double? value, double lowest, double highest) =>
        Require(field, value is null || (value >= lowest && value <= highest));

    private static void UnknownOrWithin(string field, double value, double lowest, double highest) =>
        Within(field, double.IsNaN(value) ? null : value, lowest, highest);

    private static void Require(string field, bool isPossible)
    {
        if (!isPossible)
        {
            throw new InvalidDataException($"its {field} is impossible");
        }
    }
}
