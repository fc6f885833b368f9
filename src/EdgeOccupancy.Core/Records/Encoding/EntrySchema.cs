using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>
/// The tag of every field. Tags are added, never reused or changed; docs/records.md lists them for other readers.
/// </summary>
internal static class EntrySchema
{
    private const int RecordKind = 1;
    private const int CorrectionKind = 2;

    public static void Write(FieldWriter fields, Entry entry)
    {
        fields.Whole(1, entry is IntervalRecord ? RecordKind : CorrectionKind);
        fields.Text(2, entry.Id.Node);
        fields.Text(3, entry.Id.Stream);
        fields.Whole(4, entry.Id.Sequence);
        if (entry is IntervalRecord record)
        {
            fields.Whole(5, UtcTime.UnixS(record.StartUtc));
            fields.Whole(6, record.DurationS);
            fields.Map(7, band => Write(band, record.Band));
            fields.Map(8, source => Write(source, record.Source));
            fields.Map(9, site => Write(site, record.Site));
            fields.Map(10, clock => Write(clock, record.Clock));
            fields.Maps(11, record.Hops, Write);
            if (record.Emitters is not null)
            {
                fields.Map(18, columns => SightingColumns.WriteEmitters(columns, record.Emitters));
            }
            if (record.Transmissions is not null)
            {
                fields.Map(19, columns => SightingColumns.WriteLog(columns, record.Transmissions));
            }
            if (record.Schedule is not null)
            {
                fields.Map(17, schedule => Write(schedule, record.Schedule));
            }
        }
        else if (entry is ClockCorrection correction)
        {
            fields.Text(12, correction.BootId);
            fields.Whole(13, (long)(correction.MonotonicZeroUtc - DateTime.UnixEpoch).TotalMilliseconds);
            fields.Real(14, correction.MadeAtS);
            fields.Whole(15, correction.Trusted ? 1 : 0);
            fields.Whole(16, correction.Overrules ? 1 : 0);
        }
    }

    public static Entry Read(Fields fields)
    {
        Entry entry = fields.Whole(1) switch
        {
            RecordKind => ReadRecord(fields),
            CorrectionKind => ReadCorrection(fields),
            _ => throw new InvalidDataException("it is of a kind that this release does not know"),
        };
        return entry with { Id = new(fields.Text(2) ?? "", fields.Text(3) ?? "", fields.Whole(4)) };
    }

    private static IntervalRecord ReadRecord(Fields fields) =>
        new(
            ReadBand(fields.Map(7)),
            UtcTime.FromUnixS(fields.Whole(5)),
            fields.Int(6),
            ReadSource(fields.Map(8)),
            ReadSite(fields.Map(9)),
            ReadClock(fields.Map(10)),
            fields.Maps(11, ReadHop)
        )
        {
            Schedule = fields.Has(17) ? ReadSchedule(fields.Map(17)) : null,
            Emitters = fields.Has(18) ? SightingColumns.ReadEmitters(fields.Map(18)) : null,
            Transmissions = fields.Has(19) ? SightingColumns.ReadLog(fields.Map(19)) : null,
        };

    private static ClockCorrection ReadCorrection(Fields fields) =>
        new(
            BootId: fields.Text(12) ?? "",
            MonotonicZeroUtc: DateTime.UnixEpoch.AddMilliseconds(fields.Whole(13)),
            MadeAtS: fields.Real(14) ?? 0,
            Trusted: fields.Whole(15) != 0,
            Overrules: fields.Whole(16) != 0
        );

    private static void Write(FieldWriter fields, Schedule schedule)
    {
        fields.Whole(1, UtcTime.UnixS(schedule.StartUtc));
        fields.Real(2, schedule.Duration.TotalSeconds);
        fields.Real(3, schedule.Repeat?.Every?.TotalSeconds);
        if (schedule.Repeat is { Every: null } monthly)
        {
            fields.Whole(4, monthly.Week);
            fields.Whole(5, (int)monthly.Weekday);
        }
        fields.Text(6, schedule.Zone.Id);
    }

    private static Schedule ReadSchedule(Fields fields)
    {
        Repetition? repeat = null;
        if (fields.Real(3) is { } everyS)
        {
            repeat = new(TimeSpan.FromSeconds(everyS));
        }
        else if (fields.Has(4))
        {
            repeat = new(null, fields.Int(4), (DayOfWeek)fields.Int(5));
        }
        TimeSpan duration = TimeSpan.FromSeconds(fields.Real(2) ?? 0);
        return new(UtcTime.FromUnixS(fields.Whole(1)), duration, repeat, UtcTime.ZoneOrUtc(fields.Text(6)));
    }

    private static void Write(FieldWriter fields, BandInfo band)
    {
        fields.Text(1, band.Name);
        fields.Text(2, band.UserType);
        fields.Real(3, band.ShortestTransmissionS);
        fields.Whole(4, band.Beacon ? 1 : 0);
    }

    private static BandInfo ReadBand(Fields fields) =>
        new(fields.Text(1) ?? "", fields.Text(2), fields.Real(3), fields.Whole(4) != 0);

    private static void Write(FieldWriter fields, Source source)
    {
        fields.Whole(1, (int)source.Kind);
        fields.Text(2, source.LevelUnit);
        fields.Text(3, source.Calibration);
        fields.Text(4, source.Receiver);
        fields.Real(5, source.SampleRateHz);
        fields.Real(6, source.GainDb);
        fields.Real(7, source.Ppm);
        fields.Whole(8, source.BiasTee ? 1 : 0);
        fields.Real(9, source.SettleS);
        fields.Text(10, source.PlanVersion);
        fields.Text(11, source.OriginName);
        fields.Text(12, source.OriginHash);
        fields.Text(13, source.Software);
        fields.Real(14, source.CrystalPpm);
        fields.Real(15, source.AskedGainDb);
    }

    private static Source ReadSource(Fields fields) =>
        new((SourceKind)fields.Int(1), fields.Text(2) ?? "")
        {
            Calibration = fields.Text(3),
            Receiver = fields.Text(4),
            SampleRateHz = fields.Real(5),
            GainDb = fields.Real(6),
            Ppm = fields.Real(7),
            BiasTee = fields.Whole(8) != 0,
            SettleS = fields.Real(9),
            PlanVersion = fields.Text(10),
            OriginName = fields.Text(11),
            OriginHash = fields.Text(12),
            Software = fields.Text(13),
            CrystalPpm = fields.Real(14),
            AskedGainDb = fields.Real(15),
        };

    private static void Write(FieldWriter fields, Site site)
    {
        fields.Text(1, site.Name);
        fields.Real(2, site.LatitudeDeg);
        fields.Real(3, site.LongitudeDeg);
        fields.Text(4, site.Antenna);
        fields.Text(5, site.AntennaPosition);
        fields.Text(6, site.Obstructions);
        fields.Text(7, site.TimeZone);
    }

    private static Site ReadSite(Fields fields) =>
        new()
        {
            Name = fields.Text(1),
            LatitudeDeg = fields.Real(2),
            LongitudeDeg = fields.Real(3),
            Antenna = fields.Text(4),
            AntennaPosition = fields.Text(5),
            Obstructions = fields.Text(6),
            TimeZone = fields.Text(7),
        };

    private static void Write(FieldWriter fields, ClockStamp clock)
    {
        fields.Whole(1, (int)clock.Source);
        fields.Text(2, clock.BootId);
        fields.Real(3, clock.MonotonicStartS);
    }

    private static ClockStamp ReadClock(Fields fields) =>
        new((ClockSource)fields.Int(1), fields.Text(2), fields.Real(3) ?? 0);

    private static void Write(FieldWriter fields, HopRecord hop)
    {
        fields.Whole(1, hop.CenterHz);
        fields.Real(2, hop.BandwidthHz);
        fields.Whole(3, hop.Visits);
        fields.Whole(4, hop.OverloadedVisits);
        fields.Real(5, hop.NoiseDb);
        fields.Real(6, hop.ThresholdDb);
        fields.Real(7, hop.MarginDb);
        fields.Real(8, hop.RevisitMeanS);
        fields.Real(9, hop.RevisitDeviationS);
        fields.Real(10, hop.RevisitLongestS);
        fields.Real(11, hop.CoveredS);
        fields.Real(12, hop.DwellS);
        fields.Real(13, hop.FirstVisitS);
        fields.Real(14, hop.LastVisitS);
        fields.Whole(15, (int)hop.Flags);
        fields.Map(16, columns => ChannelColumns.Write(columns, hop.Channels));
        if (hop.TellsSpill)
        {
            fields.Whole(17, 1);
        }
    }

    private static HopRecord ReadHop(Fields fields) =>
        new()
        {
            CenterHz = fields.Whole(1),
            BandwidthHz = fields.Real(2) ?? 0,
            Visits = fields.Int(3),
            OverloadedVisits = fields.Int(4),
            NoiseDb = fields.Real(5) ?? double.NaN,
            ThresholdDb = fields.Real(6) ?? double.NaN,
            MarginDb = fields.Real(7) ?? double.NaN,
            RevisitMeanS = fields.Real(8) ?? double.NaN,
            RevisitDeviationS = fields.Real(9) ?? double.NaN,
            RevisitLongestS = fields.Real(10) ?? double.NaN,
            CoveredS = fields.Real(11) ?? 0,
            DwellS = fields.Real(12) ?? 0,
            FirstVisitS = fields.Real(13) ?? 0,
            LastVisitS = fields.Real(14) ?? 0,
            Flags = (Quality)fields.Int(15),
            Channels = ChannelColumns.Read(fields.Map(16)),
            TellsSpill = fields.Whole(17) != 0,
        };
}
