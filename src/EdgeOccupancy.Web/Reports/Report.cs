using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Lays a <see cref="Study"/> out for the pages.</summary>
internal static class Report
{
    public static ReportModel Build(Timeline timeline, Question question, Complaint? complaint, string software, Site? site = null)
    {
        Study study = timeline.IsEmpty ? throw new InputException("There are no records in this period. Check the times, or wait for the first interval to end.") : new(timeline, question, complaint);
        Summary summary = study.Summary;
        ChannelInfo[] infos = [.. summary.Channels.Select(each => each.Channel)];
        var bands = infos.GroupBy(channel => (channel.Band.Name, channel.LevelUnit)).ToList();
        var bandIndexes = bands.Index().ToDictionary(band => band.Item.Key, band => band.Index);
        var places = infos.Index().ToDictionary(each => each.Item.Index, each => each.Index);
        int histogramsAt = 0;
        ChannelModel[] channels = [.. summary.Channels.Select(each =>
        {
            ChannelModel model = Channel(study, each, bandIndexes[(each.Channel.Band.Name, each.Channel.LevelUnit)], histogramsAt);
            histogramsAt += model.HistogramsBytes;
            return model;
        })];
        Share?[] Profile(Grouping<int> grouping, int first, int count, IEnumerable<ChannelInfo> band) => [.. Enumerable.Range(first, count).Select(key => Share.Of(grouping.Sum(key, band)))];
        return new(
            software, question.Zone.Id == "Etc/UTC" ? "UTC" : question.Zone.Id, ZoneOffsetsS(question.Zone, timeline), UtcTime.UnixS(summary.StartUtc), UtcTime.UnixS(summary.EndUtc.AddSeconds(0.999)), summary.DurationS, site ?? study.Seen.LatestSite,
            [.. study.Seen.Nodes.Except(["", "import"])], [.. study.Seen.Sources.Select(Describe).Distinct()], ThresholdRule(study), new Findings(study).Sentences(),
            [.. Cautions.For(timeline, summary, study.Seen, channels.Select(channel => channel.UserType))], channels,
            [.. bands.Select(band => new BandModel(
                band.Key.Name, band.First().Band.Beacon, study.Map.NoiseDb(band.Key.Name, band.Key.LevelUnit), Profile(study.Hours, 0, 24, band), Profile(study.Weekdays, 1, 7, band)))],
            study.Map.Finish(infos), timeline.StepS, Packing.Deflate(infos.Select(channel => study.Histograms[channel.Index].Bytes)),
            [.. study.Days.Groups.Keys.Select(day => $"{day:yyyy-MM-dd}")], Campaigns(study, infos),
            study.Matches?.Select(match => new AssignmentModel(
                match.FrequencyHz, match.Assignment?.Channel.Name ?? "", match.Assignment?.UserType, match.State.Name(), Share.Of(match.Channel?.Total.Occupancy ?? default),
                match.Channel is null ? null : places[match.Channel.Channel.Index])).ToArray(),
            complaint is null ? null : Locate(complaint, infos));
    }

    private static double? Known(double value, int decimals) => double.IsFinite(value) ? Math.Round(value, decimals) : null;

    private static long[][] ZoneOffsetsS(TimeZoneInfo zone, Timeline timeline)
    {
        List<long[]> changes = [];
        foreach (Campaign campaign in timeline.Campaigns)
        {
            for (DateTime utc = UtcTime.Floor(campaign.StartUtc, 1800); utc <= campaign.EndUtc; utc = utc.AddMinutes(30))
            {
                long offsetS = (long)zone.GetUtcOffset(utc).TotalSeconds;
                changes.AddRange(changes.LastOrDefault()?[1] == offsetS ? [] : [[UtcTime.UnixS(utc), offsetS]]);
            }
        }
        return [.. changes];
    }

    private static long? StartS(in BusyHour hour) => hour.Found ? UtcTime.UnixS(hour.StartUtc) : null;

    private static ChannelModel Channel(Study study, ChannelSummary each, int band, int histogramsAt)
    {
        var (channel, total, busyHour, coveredPct) = each;
        LevelSums levelsS = study.Levels[channel.Index].AllS;
        HistogramSeries histograms = study.Histograms[channel.Index];
        IEnumerable<DayModel?> days = study.Days.Groups.Select(day =>
        {
            BusyHour hour = study.Summary.BusyHours.OfDay(day.Key, channel.Index);
            return Known(day.Value[channel.Index].Percent, 2) is { } pct ? new DayModel((float)pct, (float?)Known(hour.Occupancy.Percent, 2), StartS(hour)) : (DayModel?)null;
        });
        return new(
            channel.FrequencyHz, channel.BandwidthHz, study.NameOf(channel), band, study.UserTypeOf(channel), channel.LevelUnit, total.Observations,
            Known(Math.Pow(total.Occupancy.CoveredS, 2) / total.Occupancy.WeightS2, 1) ?? 0, Share.Of(total.Occupancy), Share.Of(busyHour.Occupancy), StartS(busyHour),
            Known(total.ThresholdDb, 2), Known(total.LevelMaxDb, 2), Known(total.RevisitS, 6), Known(total.MeanTransmissionS, 4), Math.Round(coveredPct, 2), each.Flags.Names(),
            [.. study.Users[channel.Index].Select(user => new UserModel(user.Range.AboveDb, user.Range.UpToDb, Known(user.LevelDb, 1), Share.Of(user.Occupancy)))],
            levelsS.FirstClassDb, [.. levelsS.Sums.ToArray().Select(seconds => (float)seconds)], histogramsAt, histograms.Bytes.Length, histograms.StepS,
            // Days on which nothing happened would make up most of a long report.
            total.Busy == 0 ? [] : [.. days]);
    }

    private static CampaignModel[] Campaigns(Study study, ChannelInfo[] channels) => study.Campaigns.Groups.Count < 2 ? [] :
    [
        .. study.Campaigns.Groups.Select(group => new CampaignModel(
            UtcTime.UnixS(group.Key), UtcTime.UnixS(study.Timeline.CampaignAt(group.Key).EndUtc), Share.Of(study.Campaigns.Sum(group.Key, study.Traffic.Select(each => each.Channel))),
            [.. channels.Select(channel => Share.Of(group.Value[channel.Index]))])),
    ];

    private static ComplaintModel Locate(Complaint complaint, ChannelInfo[] channels)
    {
        var (place, nearest) = channels.Index().MinBy(each => Math.Abs(each.Item.FrequencyHz - complaint.FrequencyHz));
        return complaint.Concerns(nearest)
            ? new(place, [.. complaint.Periods.Select(period => new[] { UtcTime.UnixS(period.FromUtc), UtcTime.UnixS(period.ToUtc) })])
            : throw new InputException($"{Quantity.Hz(complaint.FrequencyHz)} was not measured; the nearest channel is {Quantity.Hz(nearest.FrequencyHz)}. Correct --channel.");
    }

    private static string ThresholdRule(Study study) => study.Timeline.ThresholdDb is not null ? "fixed, applied to the stored levels"
        : string.Join("; ", study.Seen.MarginsDb.Select(marginDb => double.IsNaN(marginDb) ? "fixed" : $"{marginDb} dB above the noise floor"));

    private static string Describe(Source source) => string.Join(", ", new[]
    {
        source.Receiver, source.OriginName is null ? null : $"file {source.OriginName}", source.SampleRateHz is { } rateHz ? $"{rateHz / 1e6:0.###} MS/s" : null,
        source.GainDb is { } gainDb ? $"gain {gainDb} dB" : null, source.Calibration is null ? null : $"calibration {source.Calibration}",
    }.OfType<string>());
}
