using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Lays the <see cref="ReportFigures"/> out for the pages.</summary>
internal static class Report
{
    public static ReportModel Build(
        Timeline timeline,
        Question question,
        Complaint? complaint,
        string software,
        Site? site = null
    )
    {
        if (timeline.IsEmpty)
        {
            throw new InputException(
                "There are no records in this period. Check the times, or wait for the first interval to end."
            );
        }

        ReportFigures figures = new(timeline, question, complaint);
        Summary summary = figures.Summary;
        ChannelInfo[] infos = [.. summary.Channels.Select(each => each.Channel)];
        var bands = infos.GroupBy(channel => (channel.Band.Name, channel.LevelUnit)).ToList();
        var bandIndexes = bands.Index().ToDictionary(band => band.Item.Key, band => band.Index);
        ChannelModel[] channels = Channels(figures, bandIndexes);
        return new(
            Software: software,
            Zone: question.Zone.Id == "Etc/UTC" ? "UTC" : question.Zone.Id,
            ZoneOffsetsS: ZoneOffsets.Around(summary.Coverage.Whole, question.Zone),
            StartS: UtcTime.UnixS(summary.StartUtc),
            EndS: UtcTime.UnixS(summary.EndUtc.AddSeconds(0.999)),
            DurationS: summary.DurationS,
            Period: PeriodOf(timeline, summary.Coverage),
            Site: StatedSite.Over(figures.Seen.LatestSite, site),
            Nodes: [.. figures.Seen.Nodes.Except(["", "import"])],
            Equipment: [.. Equipment(figures.Seen)],
            ThresholdRule: ThresholdRule(figures),
            Findings: new Findings(figures).Sentences(),
            Cautions:
            [
                .. StatedSite.Cautions(figures.Seen.Sites, site),
                .. FrequencyDoubt.Cautions(question, figures.Seen),
                .. figures.Who.Cautions,
                .. Cautions.For(timeline, summary, figures.Seen, channels.Select(channel => channel.UserType)),
            ],
            Channels: channels,
            Bands: [.. bands.Select(band => Band(figures, [.. band]))],
            Map: figures.Map.Finish(infos),
            StoredStepS: timeline.StepS,
            Histograms: Packing.Deflate(infos.Select(channel => figures.Histograms[channel.Index].Bytes)),
            Days: [.. figures.Days.Groups.Keys.Select(day => $"{day:yyyy-MM-dd}")],
            Campaigns: Campaigns(figures, infos),
            Assignments: figures.Matches is null ? null : AssignmentModels(figures.Matches, infos),
            Complaint: complaint is null ? null : Locate(complaint, infos),
            Emitters: figures.Who.Emitters,
            Log: figures.Who.Log(),
            Verdict: figures.Who.Verdict
        );
    }

    private static ChannelModel[] Channels(
        ReportFigures figures,
        Dictionary<(string Name, string LevelUnit), int> bandIndexes
    )
    {
        List<ChannelModel> models = [];
        int histogramsAt = 0;
        foreach (ChannelSummary each in figures.Summary.Channels)
        {
            int band = bandIndexes[(each.Channel.Band.Name, each.Channel.LevelUnit)];
            ChannelModel model = Channel(figures, each, band, histogramsAt);
            models.Add(model);
            histogramsAt += model.HistogramsBytes;
        }
        return [.. models];
    }

    private static BandModel Band(ReportFigures figures, ChannelInfo[] channels)
    {
        Share?[] Profile(Grouping<int> grouping, int firstKey, int count) =>
            [.. Enumerable.Range(firstKey, count).Select(key => Share.Of(grouping.Sum(key, channels)))];
        ChannelInfo first = channels[0];
        return new(
            Name: first.Band.Name,
            Beacon: first.Band.Beacon,
            NoiseDb: figures.Map.NoiseDb(first.Band.Name, first.LevelUnit),
            ByHour: Profile(figures.Hours, firstKey: 0, count: 24),
            ByWeekday: Profile(figures.Weekdays, firstKey: 1, count: 7)
        );
    }

    private static AssignmentModel[] AssignmentModels(List<AssignmentMatch> matches, ChannelInfo[] channels)
    {
        var places = channels.Index().ToDictionary(each => each.Item.Index, each => each.Index);
        AssignmentModel Model(AssignmentMatch match) =>
            new(
                FrequencyHz: match.FrequencyHz,
                Name: match.Assignment?.Channel.Name ?? "",
                UserType: match.Assignment?.UserType,
                State: match.State.Name(),
                Share: Share.Of(match.Channel?.Total.Occupancy ?? default),
                Channel: match.Channel is null ? null : places[match.Channel.Channel.Index]
            );
        // A national register would bury the table in rows that say nothing. The findings still count them.
        const int MostNotMeasured = 1000;
        bool showsAll = matches.Count(match => match.State == AssignmentState.NotMeasured) <= MostNotMeasured;
        return [.. matches.Where(match => showsAll || match.State != AssignmentState.NotMeasured).Select(Model)];
    }

    private static double? Known(double value, int decimals) =>
        double.IsFinite(value) ? Math.Round(value, decimals) : null;

    private static PeriodModel PeriodOf(Timeline timeline, Coverage coverage) =>
        new(
            FromS: timeline.FromUtc is null ? null : UtcTime.UnixS(coverage.Whole.StartUtc),
            ToS: timeline.ToUtc is null ? null : UtcTime.UnixS(coverage.Whole.EndUtc),
            coverage.DueS,
            coverage.DueWhileMeasuredS
        );

    private static long? StartS(in BusyHour hour) => hour.Found ? UtcTime.UnixS(hour.StartUtc) : null;

    private static ChannelModel Channel(ReportFigures figures, ChannelSummary each, int band, int histogramsAt)
    {
        var (channel, total, busyHour, coveredPct) = each;
        LevelSums levelsS = figures.Levels[channel.Index].AllS;
        HistogramSeries histograms = figures.Histograms[channel.Index];
        double effectiveObservations = Math.Pow(total.Occupancy.CoveredS, 2) / total.Occupancy.WeightS2;
        return new(
            FrequencyHz: channel.FrequencyHz,
            BandwidthHz: channel.BandwidthHz,
            Name: figures.NameOf(channel),
            Band: band,
            UserType: figures.UserTypeOf(channel),
            Unit: channel.LevelUnit,
            Observations: total.Observations,
            EffectiveObservations: Known(effectiveObservations, 1) ?? 0,
            MaskedS: Math.Round(total.Occupancy.MaskedS, 3),
            Share: Share.Of(total.Occupancy),
            OwnPct: Known(total.OwnPct, 4),
            BusyHour: Share.Of(busyHour.Occupancy),
            BusyHourStartS: StartS(busyHour),
            ThresholdDb: Known(total.ThresholdDb, 2),
            LevelMaxDb: Known(total.LevelMaxDb, 2),
            RevisitS: Known(total.RevisitS, 6),
            TransmissionS: Known(total.MeanTransmissionS, 4),
            CoveredPct: Math.Round(coveredPct, 6),
            Flags: each.Flags.Names(),
            Users: [.. figures.Users[channel.Index].Select(ModelOf)],
            FirstClassDb: levelsS.FirstClassDb,
            LevelsS: [.. levelsS.Sums.ToArray().Select(seconds => (float)seconds)],
            HistogramsAt: histogramsAt,
            HistogramsBytes: histograms.Bytes.Length,
            HistogramStepS: histograms.StepS,
            // Days on which nothing happened would make up most of a long report.
            Days: total.Busy == 0 ? [] : Days(figures, channel)
        );
    }

    private static UserModel ModelOf(User user) =>
        new(user.Range.AboveDb, user.Range.UpToDb, Known(user.LevelDb, 1), Share.Of(user.Occupancy));

    private static DayModel?[] Days(ReportFigures figures, ChannelInfo channel)
    {
        DayModel? Day(DateOnly date, Occupancy occupancy)
        {
            if (Known(occupancy.Percent, 2) is not { } pct)
            {
                return null;
            }
            BusyHour hour = figures.Summary.BusyHours.OfDay(date, channel.Index);
            return new DayModel((float)pct, (float?)Known(hour.Occupancy.Percent, 2), StartS(hour));
        }
        return [.. figures.Days.Groups.Select(day => Day(day.Key, day.Value[channel.Index]))];
    }

    private static CampaignModel[] Campaigns(ReportFigures figures, ChannelInfo[] channels)
    {
        if (figures.Campaigns.Groups.Count < 2)
        {
            return [];
        }
        IEnumerable<ChannelInfo> traffic = figures.Traffic.Select(each => each.Channel);
        return
        [
            .. figures.Campaigns.Groups.Select(group => new CampaignModel(
                StartS: UtcTime.UnixS(group.Key),
                EndS: UtcTime.UnixS(figures.Timeline.CampaignAt(group.Key).EndUtc),
                Share: Share.Of(figures.Campaigns.Sum(group.Key, traffic)),
                Channels: [.. channels.Select(channel => Share.Of(group.Value[channel.Index]))]
            )),
        ];
    }

    private static ComplaintModel Locate(Complaint complaint, ChannelInfo[] channels)
    {
        var (place, nearest) = channels.Index().MinBy(each => Math.Abs(each.Item.FrequencyHz - complaint.FrequencyHz));
        if (!complaint.Concerns(nearest))
        {
            throw new InputException(
                $"{Quantity.Hz(complaint.FrequencyHz)} was not measured; "
                    + $"the nearest channel is {Quantity.Hz(nearest.FrequencyHz)}. Name one that was."
            );
        }

        IEnumerable<long[]> periodsS = complaint.Periods.Select(period =>
            new[] { UtcTime.UnixS(period.StartUtc), UtcTime.UnixS(period.EndUtc) }
        );
        return new(place, [.. periodsS]);
    }

    private static string ThresholdRule(ReportFigures figures)
    {
        if (figures.Timeline.ThresholdDb is not null)
        {
            return "fixed, applied to the stored levels";
        }
        return figures.Seen.ThresholdRules(figures.Summary);
    }

    private static IEnumerable<string> Equipment(Circumstances seen)
    {
        IEnumerable<string> sources = seen.Sources.Select(Describe).Distinct();
        return seen.LatestCrystalPpm is { } ppm
            ? sources.Append($"crystal {ppm:+0.0;-0.0;0.0} ppm off, corrected")
            : sources;
    }

    private static string Describe(Source source)
    {
        string?[] parts =
        [
            source.Receiver,
            source.OriginName is null ? null : $"file {source.OriginName}",
            source.SampleRateHz is { } rateHz ? $"{rateHz / 1e6:0.###} MS/s" : null,
            source.GainDb is { } gainDb ? $"gain {gainDb} dB" : null,
            source.Calibration is null ? null : $"calibration {source.Calibration}",
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}
