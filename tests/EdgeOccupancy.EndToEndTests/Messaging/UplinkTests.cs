using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

public sealed class UplinkTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private readonly Bench _bench = new();
    private readonly Mosquitto _broker;

    public UplinkTests() => _broker = _bench.Own(new Mosquitto(_bench.Files));

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void With_the_broker_down_and_then_up_every_stored_record_arrives()
    {
        _bench.Run(Node + _broker.Table, "--for", "2s").Succeeds().Says("will be sent at the next start");
        Child node = _bench.Run(Node + _broker.Table).Says("Cannot send");
        _bench.WaitForIntervals(8);

        _broker.Start().WaitForSummaries(8);
        node.Signal("TERM").Succeeds();

        Wait.Until(() => _broker.Status?.GetProperty("online").GetBoolean() == false, () => "the goodbye");
        JsonElement status = _broker.Retained("status");
        Assert.Equal(0, status.GetProperty("backlog").GetInt32());
        int ofFirstRun = _broker
            .Summaries.Where(summary => $"{summary.GetProperty("stream")}" != $"{status.GetProperty("stream")}")
            .Max(summary => summary.GetProperty("sequence").GetInt32());
        Assert.Equal(
            ofFirstRun + status.GetProperty("sequence").GetInt32(),
            _broker.Payloads("record").DistinctBy(Convert.ToHexString).Count()
        );
        var sent = _broker.Summaries.ToLookup(summary => summary.GetProperty("start_utc").GetString());
        Assert.All(_bench.Intervals().Where(row => row["observations"] > 0), row =>
            Assert.NotEmpty(sent[row.Text["start_utc"]])
        );
        JsonElement first = _broker.Summaries[0];
        Assert.Equal(
            ("site-07", "PMR446", 1),
            (
                first.GetProperty("node").GetString(),
                first.GetProperty("band").GetString(),
                first.GetProperty("duration_s").GetInt32()
            )
        );
        Assert.Equal(
            (446_131_250, 100),
            (first.GetProperty("frequency_hz")[10].GetInt64(), first.GetProperty("occupancy_pct")[10].GetDouble())
        );
    }

    [Fact]
    public void The_last_will_marks_a_killed_node_offline_and_summaries_can_be_turned_off()
    {
        Child node = _bench.Run(Node + _broker.Start().Table + "summary = false\n");
        Wait.Until(() => _broker.Payloads("record").Length > 1, () => "records");
        Assert.True(_broker.Retained("status").GetProperty("online").GetBoolean());

        node.Dispose();

        Wait.Until(() => !_broker.Retained("status").GetProperty("online").GetBoolean(), () => "the last will");
        Assert.Empty(_broker.Summaries);
    }

    [Fact]
    public void TLS_with_a_client_certificate_and_a_password_works()
    {
        string table = Secure();
        _bench.Run(Node + table).Says("Measuring");
        _broker.WaitForSummaries(1);
        Assert.Contains("u'site-07'", _broker.Broker.Errors);
    }

    [Theory]
    [InlineData("ca_file = \"ca.crt\"", "ca_file = \"other.crt\"", "127.0.0.1", 1, "certificate is not trusted")]
    [InlineData("ca_file = \"ca.crt\"", "", "127.0.0.1", 1, "certificate is not trusted")]
    [InlineData("[mqtt]", "[mqtt]", "127.0.0.9", 1, "is not for \"127.0.0.1\"")]
    [InlineData("[mqtt]", "[mqtt]", "127.0.0.1", -1, "NotTimeValid")]
    [InlineData("s3cret", "wrong", "127.0.0.1", 1, "refused the login")]
    public void A_broker_that_cannot_be_trusted_or_entered_gets_nothing_and_the_cause_is_named(
        string setting,
        string changedTo,
        string certifiedAddress,
        int daysLeft,
        string cause
    )
    {
        Child node = _bench
            .Run(Node + Secure(certifiedAddress, daysLeft).Replace(setting, changedTo))
            .Says(cause)
            .Says("Measuring");
        node.Signal("TERM").Succeeds().Says("will be sent at the next start");
        Assert.Empty(_broker.Payloads("record"));
    }

    [Fact]
    public void A_flapping_link_and_a_half_open_connection_lose_nothing()
    {
        Child node = _bench.Run(Node + _broker.Start().Table);
        for (int flap = 1; flap <= 4; flap++)
        {
            _broker.WaitForSummaries(2 * flap);
            _broker.Relay!.Cut();
        }
        _broker.WaitForSummaries(10);

        _broker.Relay!.Silence();
        node.Says("no answer within");
        _broker.WaitForSummaries(_bench.Intervals().Count);
        node.Signal("TERM").Succeeds();

        RequireEveryRecord();
    }

    [Fact]
    public void A_denied_publish_is_not_sent_until_it_is_allowed()
    {
        string rules = _bench.Files.Write("acl", "topic write edgeocc/v1/site-07/status\n");
        Child node = _bench
            .Run(Node + _broker.Start($"allow_anonymous true\nacl_file {rules}").Table)
            .Says("refused a message to edgeocc/v1/site-07/record");
        Assert.Matches(
            "link +Cannot send.*access rules",
            Edgeocc.Run("status", "--data", _bench.Data).Succeeds().Output
        );

        File.WriteAllText(rules, "topic write edgeocc/v1/site-07/#\n");
        _broker.Broker.Signal("HUP");
        node.Says("The link works again").Signal("TERM").Succeeds();

        RequireEveryRecord();
    }

    [Fact]
    [Trait("Suite", "Release")]
    public void A_month_of_backlog_drains()
    {
        Edgeocc.Analyze(
            _bench.Files.Write(
                "month.csv",
                Logs.RtlPower(Logs.Every(900, 2880, Logs.Start.AddYears(-1)), (_, _) => -50)
            ),
            "--data",
            _bench.Data
        );

        _bench.Run(Node + _broker.Start().Table);

        Wait.Until(() => _broker.Status?.GetProperty("backlog").GetInt32() == 0, () => "an empty backlog");
        Assert.Equal(
            2880,
            _broker
                .Summaries.Where(summary => summary.GetProperty("duration_s").GetInt32() == 900)
                .DistinctBy(summary => summary.ToString())
                .Count()
        );
    }

    private void RequireEveryRecord()
    {
        Wait.Until(
            () =>
                _broker.Status is { } status
                && status.TryGetProperty("sequence", out _)
                && !status.GetProperty("online").GetBoolean(),
            () => "the goodbye"
        );
        Assert.Equal(
            Enumerable.Range(1, _bench.Intervals().Count).Select(sequence => (long)sequence),
            _broker.Sequences()
        );
    }

    private string Secure(string certifiedAddress = "127.0.0.1", int daysLeft = 1)
    {
        Scratch files = _bench.Files;
        using Authority authority = new(files, "ca");
        using Authority other = new(files, "other");
        authority.Issue("broker", certifiedAddress, daysLeft);
        authority.Issue("node");
        _bench.Start("mosquitto_passwd", "-b", "-c", files["passwords"], "site-07", "s3cret").Succeeds();
        _broker.Start(
            $"cafile {files["ca.crt"]}\ncertfile {files["broker.crt"]}\nkeyfile {files["broker.key"]}\n"
                + $"require_certificate true\npassword_file {files["passwords"]}"
        );
        return _broker.Table.Replace("mqtt://", "mqtts://")
            + "ca_file = \"ca.crt\"\ncert_file = \"node.crt\"\nkey_file = \"node.key\"\n"
            + "username = \"site-07\"\npassword = \"s3cret\"\n";
    }
}
