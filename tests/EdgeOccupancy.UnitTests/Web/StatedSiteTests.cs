namespace EdgeOccupancy.UnitTests;

public class StatedSiteTests
{
    private static readonly Site Harbour = new()
    {
        Name = "Harbour",
        LatitudeDeg = 53.5,
        LongitudeDeg = 9.9,
    };

    private static readonly Asked AtHarbour = new([EmitterListTests.With(0) with { Site = Harbour }]);

    [Fact]
    public void A_report_says_what_the_records_stated_before_their_site_was_replaced()
    {
        Site hill = new()
        {
            Name = "Hill",
            LatitudeDeg = 48.1,
            LongitudeDeg = 11.5,
        };

        var report = AtHarbour.Reported(hill);

        Assert.Equal(hill, report.Site);
        Caution caution = Assert.Single(report.Cautions, each => each.Key == "site_replaced");
        Assert.Contains("name \"Harbour\"", caution.Text);
        Assert.Contains("position \"53.5, 9.9\"", caution.Text);
    }

    [Fact]
    public void A_survey_that_only_adds_keeps_what_was_recorded()
    {
        var report = AtHarbour.Reported(new() { Name = "Harbour", Antenna = "Discone" });

        Assert.Equal(Harbour with { Antenna = "Discone" }, report.Site);
        Assert.DoesNotContain(report.Cautions, each => each.Key == "site_replaced");
    }
}
