using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>Every query in monitoring/, run by the real PostgreSQL or Prometheus.</summary>
public sealed class MonitoringTests
{
    private const string Well = """
        "online":true,"clock":"ntp","backlog":0,"supply_v":5.1,"cpu_c":45,"version":"1\u0000a","faults":{},
        "latitude_deg":47.5,"longitude_deg":7.5
        """;
    private const string Ill = """
        "online":true,"clock":"unset","backlog":250,"supply_v":4.5,"cpu_c":85,"version":"2","faults":{"supply":"Low."}
        """;

    /// <summary>Two hours and their day at "well", a row before the period, and a node that is not chosen.</summary>
    private const string Rollups = """
        insert into edgeocc.rollups (node, span_s, start_utc, head, steps, records, chunks, chunk_low_hz, chunk_high_hz,
          band, frequency_hz, occupancy_pct, own_pct, covered_s, emitters)
        select node, span_s, start::timestamptz, '', '', '', '{}', '{}', '{}', '{pmr,pmr,air}',
          '{446006250,446018750,121500000}', pct::real[], pct::real[], covered::real[], emitters::jsonb
        from (values
          ('well', 3600, '2026-03-16 10:00Z', '{10,50,99}', '{3600,1200,3600}',
            '[{"frequency_hz":446100100,"level_db":-70,"level_unit":"dBm","kind":"fm","code":"88.5",
               "first_seen_utc":"2026-03-16T10:05:00Z","last_seen_utc":"2026-03-16T10:50:00Z"}]'),
          ('well', 3600, '2026-03-16 11:00Z', '{40,NaN,99}', '{1800,0,3600}',
            '[{"frequency_hz":446099900,"level_db":-60,"level_unit":"dBm","kind":"fm","code":"88.5",
               "first_seen_utc":"2026-03-16T11:00:00Z","last_seen_utc":"2026-03-16T11:30:00Z"}]'),
          ('well', 86400, '2026-03-16 00:00Z', '{20,50,99}', '{5400,2700,7200}', '[]'),
          ('well', 3600, '2026-03-01 10:00Z', '{90,90,90}', '{3600,3600,3600}', '[{"frequency_hz":1}]'),
          ('other', 3600, '2026-03-16 10:00Z', '{90,90,90}', '{3600,3600,3600}', '[{"frequency_hz":1}]')
        ) as given (node, span_s, start, pct, covered, emitters)
        """;

    [Fact]
    public void Every_query_of_the_dashboard_gives_the_known_figures_to_a_user_who_may_read_only_the_views()
    {
        using Headquarters fleet = new(onPostgres: true);
        Postgres database = fleet.Database!;
        fleet.Broker();
        Retain(fleet, "well", Well);
        Retain(fleet, "ill", Ill);
        fleet.Command("enroll", "new").Succeeds();
        database.Query(
            "insert into edgeocc.node_statuses (node, state, alerts, groups, updated_utc) "
                + "values ('forgotten', 'online', '{}', '{}', now())"
        );
        Child hub = fleet.CollectingHub();
        string Health() => string.Join(' ', database.Query("select node, alerts from edgeocc.node_health order by 1"));
        Wait.Until(() => Health() == "ill,{supply} new,{} well,{}", () => $"three nodes in {Health()}\n{fleet.Logs}");
        hub.Signal("TERM").Succeeds();
        database.Query(Rollups);
        database.Query(Regex.Match(Read("docs/monitoring.md"), "```sql\n(create user[^`]+)").Groups[1].Value);
        string Run(string sql) =>
            string.Join('\n', database.Query($"set role grafana; set time zone 'UTC'; {WithoutMacros(sql)}"));

        var results = DashboardQueries().ToDictionary(query => query.Title, query => Run(query.Sql));

        // The first hour is (10 * 3600 + 50 * 1200) / 4800, and its first channel (10 * 3600 + 40 * 1800) / 5400.
        Dictionary<string, string> expected = new()
        {
            ["Node"] = "ill\nnew\nwell",
            ["Band"] = "air\npmr",
            ["Nodes online"] = "2",
            ["Nodes that need attention"] = "2",
            ["Sites"] = "well,47.5,7.5,online",
            ["Occupancy by hour"] = "2026-03-16 10:00:00+00,well,20\n2026-03-16 11:00:00+00,well,40",
            ["Occupancy by day"] = "2026-03-16 00:00:00+00,well,30",
            ["Busiest channels"] = "well,446.018750,50\nwell,446.006250,20",
            ["Emitters"] = "well,446.100,fm,88.5,-60,dBm,2026-03-16 10:05:00+00,2026-03-16 11:30:00+00",
            ["Node health"] =
                "new,,enrolled,,,,,,,,\nill,,online,,unset,,250,4.5,85,supply,2\nwell,,online,,ntp,,0,5.1,45,,1 a",
        };
        Assert.Equal(expected.Keys, results.Keys);
        Assert.All(expected, each => Assert.Equal(each.Value, results[each.Key]));
        database.Query("update edgeocc.node_statuses set updated_utc = now() - interval '6 minutes'");
        Assert.Equal("unknown", Run("select distinct state from edgeocc.node_health"));
    }

    [Fact]
    public void Every_alert_rule_fires_in_Prometheus_for_its_cause_and_not_for_a_healthy_node()
    {
        using Headquarters fleet = new();
        // Its node "n" made its last record in March 2026.
        fleet.Start("cp", "-r", Repository.PathOf("tests/fixtures/hub-1"), fleet.Files["hub"]).Succeeds();
        fleet.Files.Write("edgeocc.token", fleet.Command("token", "prometheus").Succeeds().Output + "\n");
        Child broker = fleet.Broker();
        Retain(fleet, "well", Well);
        Retain(fleet, "gone", "\"online\":false");
        Child hub = fleet.CollectingHub();
        int port = StartPrometheus(fleet);
        using HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
        HashSet<string> fired = [];
        void Fire(string[] expected, Action? meanwhile = null)
        {
            string[] firing = [];
            Wait.Until(
                () =>
                {
                    meanwhile?.Invoke();
                    firing = Firing(http, port);
                    return firing.SequenceEqual(expected);
                },
                () => $"{string.Join('\n', expected)}\nbut got:\n{string.Join('\n', firing)}\n{fleet.Logs}"
            );
            fired.UnionWith(expected.Select(alert => alert.Split(':')[0]));
        }
        void Misbehave()
        {
            Retain(fleet, "n", Ill, clockError: TimeSpan.FromMinutes(-10));
            Retain(fleet, "well", Well);
            fleet.Publish("n/status", "[]"u8.ToArray());
        }
        string instance = $"127.0.0.1:{fleet.PagePorts[0]}";
        string rejected = $"EdgeoccMessagesRejected:{instance}";

        Fire(
            [
                rejected,
                "EdgeoccNodeBacklog:n",
                "EdgeoccNodeClockWrong:n",
                "EdgeoccNodeHasAlerts:n",
                "EdgeoccNodeHot:n",
                "EdgeoccNodeOffline:gone",
                "EdgeoccNodeSendsNoRecords:n",
            ],
            Misbehave
        );
        broker.Dispose();
        Fire([
            $"EdgeoccHubNotCollecting:{instance}",
            rejected,
            "EdgeoccNoHubLeads:",
            "EdgeoccNodeBacklog:n",
            "EdgeoccNodeClockWrong:n",
            "EdgeoccNodeHasAlerts:n",
            "EdgeoccNodeHot:n",
        ]);
        hub.Dispose();
        Fire([$"EdgeoccHubDown:{instance}", rejected]);

        var rules = Regex
            .Matches(Read("monitoring/alerts.yml"), @"- alert: (\w+)")
            .Select(rule => rule.Groups[1].Value);
        Assert.Equal(rules.Order(), fired.Order());
    }

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path));

    private static void Retain(Headquarters fleet, string node, string members, TimeSpan clockError = default)
    {
        string status = $$"""{"node":"{{node}}","time_utc":"{{DateTime.UtcNow + clockError:s}}Z",{{members}}}""";
        object[] broker = ["-h", "127.0.0.1", "-p", fleet.BrokerPort, "-q", 1];
        fleet.Start("mosquitto_pub", [.. broker, "-r", "-t", $"edgeocc/v1/{node}/status", "-m", status]).Succeeds();
    }

    private static IEnumerable<(string Title, string Sql)> DashboardQueries()
    {
        var dashboard = JsonElement.Parse(Read("monitoring/grafana-dashboard.json"));
        var variables =
            from variable in dashboard.GetProperty("templating").GetProperty("list").EnumerateArray()
            where variable.GetProperty("type").GetString() == "query"
            select ($"{variable.GetProperty("label")}", $"{variable.GetProperty("query")}");
        var panels =
            from panel in dashboard.GetProperty("panels").EnumerateArray()
            from target in panel.GetProperty("targets").EnumerateArray()
            select ($"{panel.GetProperty("title")}", $"{target.GetProperty("rawSql")}");
        return variables.Concat(panels);
    }

    /// <summary>As Grafana's PostgreSQL data source expands them.</summary>
    private static string WithoutMacros(string sql) =>
        new StringBuilder(sql)
            .Replace("$__timeFilter(time)", "time BETWEEN $__timeFrom() AND $__timeTo()")
            .Replace("$__timeFrom()", "'2026-03-15T12:00:00Z'")
            .Replace("$__timeTo()", "'2026-03-17T00:00:00Z'")
            .Replace("${node:sqlstring}", "'ill','new','well'")
            .Replace("${band:sqlstring}", "'pmr'")
            .ToString();

    /// <summary>With the files as they ship, but for the hub's port and the waiting times.</summary>
    private static int StartPrometheus(Headquarters fleet)
    {
        fleet.Start("promtool", "check", "rules", Repository.PathOf("monitoring/alerts.yml")).Succeeds();
        fleet.Files.Write("alerts.yml", Regex.Replace(Read("monitoring/alerts.yml"), @"for: \w+", "for: 0s"));
        string settings = Read("monitoring/prometheus.yml")
            .Replace(":8080", $":{fleet.PagePorts[0]}")
            .Replace("_interval: 1m", "_interval: 500ms");
        int port = Wait.FreePort();
        fleet
            .Start(
                "prometheus",
                $"--config.file={fleet.Files.Write("prometheus.yml", settings)}",
                $"--storage.tsdb.path={fleet.Files["prometheus"]}",
                $"--web.listen-address=127.0.0.1:{port}"
            )
            .Says("Server is ready");
        return port;
    }

    private static string[] Firing(HttpClient http, int port)
    {
        static string NameOf(JsonElement labels)
        {
            bool hasSubject =
                labels.TryGetProperty("node", out JsonElement subject)
                || labels.TryGetProperty("instance", out subject);
            return $"{labels.GetProperty("alertname")}:{(hasSubject ? subject.GetString() : "")}";
        }
        using HttpRequestMessage request = new(HttpMethod.Get, $"http://127.0.0.1:{port}/api/v1/alerts");
        using HttpResponseMessage response = http.Send(request);
        string body = new StreamReader(response.Content.ReadAsStream()).ReadToEnd();
        Assert.DoesNotContain("error expanding template", body);
        var firing =
            from alert in JsonElement.Parse(body).GetProperty("data").GetProperty("alerts").EnumerateArray()
            where alert.GetProperty("state").GetString() == "firing"
            select NameOf(alert.GetProperty("labels"));
        return [.. firing.Order(StringComparer.Ordinal)];
    }
}
