using EdgeOccupancy.Core.Analysis.RollUps;

namespace EdgeOccupancy.UnitTests;

/// <summary>Records whose time has expired when they arrive, by a slow link or by a false date.</summary>
[Trait("Needs", "Servers")]
public class LateRecordTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly TimeSpan GpsRollOver = 1024 * 7 * Day;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_transmission_counts_once_in_whatever_order_its_records_arrive(int seed)
    {
        // Five transmissions of 3,000 s. Each begins on the half hour, and the first at 21:30.
        DateTime startUtc = Logs.Start.AddHours(21);
        IntervalRecord[] records =
        [
            .. Recorded
                .OneChannel(21_600, 10, s => s % 3600 is < 1200 or >= 1800 && s is >= 1800 and < 19_200 ? -20 : -60)
                .Records.Select(
                    (record, k) =>
                        record with
                        {
                            Id = new(Archive.Node, Past.Stream, k + 1),
                            StartUtc = startUtc.AddSeconds(900 * k),
                        }
                ),
        ];
        new Random(seed).Shuffle(records);
        using Archive hub = new() { Retention = new(Day, null) };

        foreach (IntervalRecord[] batch in records.Chunk(seed))
        {
            hub.Add(batch);
            hub.Upkeep(Logs.Start.AddDays(5));
            Assert.Equal(0, hub.CountStored());
        }

        Tally total = hub.Total(Logs.Start, Logs.Start.AddDays(2));
        Assert.Equal(5, total.Transmissions);
        Assert.Equal(3000, total.MeanTransmissionS, 0.01);
        // The transmission that is on the air at midnight begins a period that starts then.
        Assert.Equal(3, hub.Total(Logs.Start.AddDays(1), Logs.Start.AddDays(2)).Transmissions);
    }

    [Fact]
    public void The_busy_hour_of_an_expired_hour_has_its_late_records_too()
    {
        IntervalRecord Quarter(int k, int busyTenths) =>
            Past.Record(Archive.Node, k + 1, Logs.Start.AddSeconds(900 * k), busyTenths);
        using Archive hub = new() { Retention = new(Day, null) };
        hub.Add([Quarter(0, 10), Quarter(1, 10), Quarter(3, 10)]);
        hub.Upkeep(Logs.Start.AddDays(5));

        hub.Add([Quarter(2, 0)]);
        hub.Upkeep(Logs.Start.AddDays(5));

        Figures day = hub.Pieces(Logs.Start, Logs.Start + Day).Single().Channels[0].Figures;
        Assert.Equal(75, day.HourAlone.Hour.Occupancy.Percent, 0.01);
        Assert.Equal(75, day.HourFollowing.Hour.Occupancy.Percent, 0.01);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void Records_with_a_false_date_in_the_past_wait_for_their_correction(bool onPostgres, bool limitsRollUps)
    {
        using Archive hub = new(onPostgres) { Retention = new(730 * Day, limitsRollUps ? 3650 * Day : null) };
        hub.Add(Boot(ClockSource.Gps, Logs.Start - GpsRollOver));
        hub.Upkeep(Logs.Start.AddHours(2));
        hub.Upkeep(Logs.Start.AddDays(30));

        hub.Add([Correction(9, Logs.Start)]);
        hub.Upkeep(Logs.Start.AddDays(30));

        AssertAreOnlyAtTheirTrueTime(hub);
    }

    [Fact]
    public void Records_that_a_false_correction_moves_into_the_past_wait_for_the_right_one()
    {
        using Archive hub = new() { Retention = new(730 * Day, null) };
        hub.Add([.. Boot(ClockSource.Unsynchronised, DateTime.UnixEpoch), Correction(9, Logs.Start)]);
        hub.Upkeep(Logs.Start.AddHours(2));
        hub.Add([Correction(10, Logs.Start - GpsRollOver)]);
        hub.Upkeep(Logs.Start.AddHours(3));

        hub.Add([Correction(11, Logs.Start)]);
        hub.Upkeep(Logs.Start.AddHours(4));

        AssertAreOnlyAtTheirTrueTime(hub);
    }

    [Fact]
    public void Records_that_arrive_expired_go_when_they_have_been_kept_as_long_as_any_other()
    {
        using Archive hub = new() { Retention = new(10 * Day, null) };
        hub.Add(Boot(ClockSource.Gps, Logs.Start - GpsRollOver));

        hub.Upkeep(Logs.Start);
        hub.Upkeep(Logs.Start.AddDays(9.9));
        Assert.Equal(8, hub.CountStored());

        hub.Upkeep(Logs.Start.AddDays(11));
        Assert.Equal(0, hub.CountStored());
    }

    /// <summary>Two hours, busy for 30 %.</summary>
    private static IEnumerable<IntervalRecord> Boot(ClockSource source, DateTime zeroUtc) =>
        Enumerable
            .Range(0, 8)
            .Select(k =>
                Past.Record(Archive.Node, k + 1, zeroUtc.AddSeconds(900 * k), busyTenths: 3) with
                {
                    Clock = new(source, "boot", 900 * k),
                }
            );

    private static ClockCorrection Correction(int sequence, DateTime zeroUtc) =>
        new("boot", zeroUtc, MadeAtS: 900 * sequence, Trusted: true, Overrules: true)
        {
            Id = new(Archive.Node, Past.Stream, sequence),
        };

    private static void AssertAreOnlyAtTheirTrueTime(Archive hub)
    {
        Assert.Equal(Logs.Every(900, 8), hub.History.Records().Select(record => record.StartUtc));
        Occupancy total = hub.Total(Logs.Start, Logs.Start + Day).Occupancy;
        Assert.Equal((7200, 30), (Math.Round(total.CoveredS), Math.Round(total.Percent)));
        Assert.Equal(0, hub.Total(DateTime.UnixEpoch, Logs.Start).Observations);
    }
}
