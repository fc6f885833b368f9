using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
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
        var places = infos.Index().ToDictionary(each => each.Item.Index, each => each.Index);
        int histogramsAt = 0;
        ChannelModel[] channels =
        [
            .. summary.Channels.Select(each =>
            {
                ChannelModel model = Channel(
                    figures,
                    each,
                    bandIndexes[(each.Channel.Band.Name, each.Channel.LevelUnit)],
                    histogramsAt
                );
                histogramsAt += model.HistogramsBytes;
                return model;
            }),
        ];
        Share?[] Profile(Grouping<int> grouping, int first, int count, IEnumerable<ChannelInfo> band) =>
            [.. Enumerable.Range(first, count).Select(key => Share.Of(grouping.Sum(key, band)))];
        return new(
            software,
            question.Zone.Id == "Etc/UTC" ? "UTC" : question.Zone.Id,
            ZoneOffsetsS(question.Zone, timeline),
            UtcTime.UnixS(summary.StartUtc),
            UtcTime.UnixS(summary.EndUtc.AddSeconds(0.999)),
            summary.DurationS,
            site ?? figures.Seen.LatestSite,
            [.. figures.Seen.Nodes.Except(["", "import"])],
            [.. figures.Seen.Sources.Select(Describe).Distinct()],
            ThresholdRule(figures),
            new Findings(figures).Sentences(),
            [.. Cautions.For(timeline, summary, figures.Seen, channels.Select(channel => channel.UserType))],
            channels,
            [
                .. bands.Select(band => new BandModel(
                    band.Key.Name,
                    band.First().Band.Beacon,
                    figures.Map.NoiseDb(band.Key.Name, band.Key.LevelUnit),
                    Profile(figures.Hours, 0, 24, band),
                    Profile(figures.Weekdays, 1, 7, band)
                )),
            ],
            figures.Map.Finish(infos),
            timeline.StepS,
            Packing.Deflate(infos.Select(channel => figures.Histograms[channel.Index].Bytes)),
            [.. figures.Days.Groups.Keys.Select(day => $"{day:yyyy-MM-dd}")],
            Campaigns(figures, infos),
            figures
                .Matches?.Select(match => new AssignmentModel(
                    match.FrequencyHz,
                    match.Assignment?.Channel.Name ?? "",
                    match.Assignment?.UserType,
                    match.State.Name(),
                    Share.Of(match.Channel?.Total.Occupancy ?? default),
                    match.Channel is null ? null : places[match.Channel.Channel.Index]
                ))
                .ToArray(),
            complaint is null ? null : Locate(complaint, infos)
        );
    }

    private static double? Known(double value, int decimals) =>
        double.IsFinite(value) ? Math.Round(value, decimals) : null;

    private static long[][] ZoneOffsetsS(TimeZoneInfo zone, Timeline timeline)
    {
        List<long[]> changes = [];
        foreach (Campaign campaign in timeline.Campaigns)
        {
            for (
                DateTime utc = UtcTime.Floor(campaign.StartUtc, 1800);
                utc <= campaign.EndUtc;
                utc = utc.AddMinutes(30)
            )
            {
                long offsetS = (long)zone.GetUtcOffset(utc).TotalSeconds;
                changes.AddRange(
                    changes.LastOrDefault()?[1] == offsetS
                        ? []
                        :
                        [
                            [UtcTime.UnixS(utc), offsetS],
                        ]
                );
            }
        }
        return [.. changes];
    }

    private static long? StartS(in BusyHour hour) => hour.Found ? UtcTime.UnixS(hour.StartUtc) : null;

    private static ChannelModel Channel(ReportFigures figures, ChannelSummary each, int band, int histogramsAt)
    {
        var (channel, total, busyHour, coveredPct) = each;
        LevelSums levelsS = figures.Levels[channel.Index].AllS;
        HistogramSeries histograms = figures.Histograms[channel.Index];
        IEnumerable<DayModel?> days = figures.Days.Groups.Select(day =>
        {
            BusyHour hour = figures.Summary.BusyHours.OfDay(day.Key, channel.Index);
            return Known(day.Value[channel.Index].Percent, 2) is { } pct
                ? new DayModel((float)pct, (float?)Known(hour.Occupancy.Percent, 2), StartS(hour))
                : (DayModel?)null;
        });
        return new(
            channel.FrequencyHz,
            channel.BandwidthHz,
            figures.NameOf(channel),
            band,
            figures.UserTypeOf(channel),
            channel.LevelUnit,
            total.Observations,
            Known(Math.Pow(total.Occupancy.CoveredS, 2) / total.Occupancy.WeightS2, 1) ?? 0,
            Share.Of(total.Occupancy),
            Share.Of(busyHour.Occupancy),
            StartS(busyHour),
            Known(total.ThresholdDb, 2),
            Known(total.LevelMaxDb, 2),
            Known(total.RevisitS, 6),
            Known(total.MeanTransmissionS, 4),
            Math.Round(coveredPct, 2),
            each.Flags.Names(),
            [
                .. figures
                    .Users[channel.Index]
                    .Select(user => new UserModel(
                        user.Range.AboveDb,
                        user.Range.UpToDb,
                        Known(user.LevelDb, 1),
                        Share.Of(user.Occupancy)
                    )),
            ],
            levelsS.FirstClassDb,
            [.. levelsS.Sums.ToArray().Select(seconds => (float)seconds)],
            histogramsAt,
            histograms.Bytes.Length,
            histograms.StepS,
            // Days on which nothing happened would make up most of a long report.
            total.Busy == 0
                ? []
                : [.. days]
        );
    }

    private static CampaignModel[] Campaigns(ReportFigures figures, ChannelInfo[] channels) =>
        figures.Campaigns.Groups.Count < 2
            ? []
            :
            [
                .. figures.Campaigns.Groups.Select(group => new CampaignModel(
                    UtcTime.UnixS(group.Key),
                    UtcTime.UnixS(figures.Timeline.CampaignAt(group.Key).EndUtc),
                    Share.Of(figures.Campaigns.Sum(group.Key, figures.Traffic.Select(each => each.Channel))),
                    [.. channels.Select(channel => Share.Of(group.Value[channel.Index]))]
                )),
            ];

    private static ComplaintModel Locate(Complaint complaint, ChannelInfo[] channels)
    {
        var (place, nearest) = channels.Index().MinBy(each => Math.Abs(each.Item.FrequencyHz - complaint.FrequencyHz));
        if (!complaint.Concerns(nearest))
        {
            throw new InputException(
                $"{Quantity.Hz(complaint.FrequencyHz)} was not measured; "
                    + $"the nearest channel is {Quantity.Hz(nearest.FrequencyHz)}. Correct --channel."
            );
        }

        return new(
            place,
            [
                .. complaint.Periods.Select(period =>
                    new[] { UtcTime.UnixS(period.FromUtc), UtcTime.UnixS(period.ToUtc) }
                ),
            ]
        );
    }

    private static string ThresholdRule(ReportFigures figures) =>
        figures.Timeline.ThresholdDb is not null
            ? "fixed, applied to the stored levels"
            : string.Join(
                "; ",
                figures.Seen.MarginsDb.Select(marginDb =>
                    double.IsNaN(marginDb) ? "fixed" : $"{marginDb} dB above the noise floor"
                )
            );

    private static string Describe(Source source) =>
        string.Join(
            ", ",
            new[]
            {
                source.Receiver,
                source.OriginName is null ? null : $"file {source.OriginName}",
                source.SampleRateHz is { } rateHz ? $"{rateHz / 1e6:0.###} MS/s" : null,
                source.GainDb is { } gainDb ? $"gain {gainDb} dB" : null,
                source.Calibration is null ? null : $"calibration {source.Calibration}",
            }.OfType<string>()
        );
}
