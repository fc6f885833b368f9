using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.UnitTests;

public sealed class CardFileTests : IDisposable
{
    private const string Band = "[[band]]\npreset = \"PMR446\"\n";
    private static readonly string Shipped = File.ReadAllText(Repository.PathOf("image/card/edgeocc.toml"));
    private static readonly string Key = $"ssh-ed25519 AAAA{new string('C', 64)} a comment";

    private readonly Scratch _card = new();

    public void Dispose() => _card.Dispose();

    [Fact]
    public void Unedited_it_measures_under_the_boards_id_with_no_Wi_Fi_and_no_SSH()
    {
        var files = Read(Shipped);

        NodeConfig node = ConfigurationTests.Read(files["edgeocc.toml"]);
        Assert.Equal(("pi-1a2b", "/var/lib/edgeocc", 16), (node.Id, node.DataDirectory, node.Plan.ChannelCount));
        Assert.Equal(["edgeocc.toml", "hostname"], files.Keys);
    }

    [Fact]
    public void Every_commented_setting_works_and_the_pins_are_those_of_the_wiring_table()
    {
        string edited = Regex
            .Replace(Shipped, @"^# (?=\[|[a-z_0-9]+ = )", "", RegexOptions.Multiline)
            .Replace("ssh-ed25519 AAAA... the line in your .pub file", Key);

        var files = Read(edited, Encoding.Unicode);

        Assert.Equal($"{Key}\n", files["authorized_keys"]);
        Assert.DoesNotContain("the Wi-Fi password", string.Concat(files.Values));
        var board = ConfigurationTests.Read(files["edgeocc.toml"]).Board;
        string table = File.ReadAllText(Repository.PathOf("hw/README.md"));
        Assert.All(
            [
                ("led_pin", board.LedPin),
                ("button_pin", board.ButtonPin),
                ("dongle_power_pin", board.DonglePowerPin),
                .. board.AntennaPins.Select(pin => ("antenna_pins", (int?)pin)),
            ],
            each => Assert.Matches($@"\| GPIO {each.Item2} \|.*`{each.Item1}`", table)
        );
    }

    [Fact]
    public void The_Wi_Fi_key_is_that_of_the_standards_test_vector() =>
        Assert.Contains(
            "ssid=49454545\n  scan_ssid=1\n  psk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e",
            Read(Band + "[wifi]\nssid = \"IEEE\"\npassword = \"password\"\ncountry = \"de\"")["wpa_supplicant.conf"]
        );

    [Fact]
    public void Named_files_come_along_and_the_hardware_guides_examples_are_valid()
    {
        Array.ForEach(["offsets.csv", "antenna-factor.csv"], name =>
            File.Copy(Repository.PathOf($"hw/examples/{name}"), _card[name])
        );

        var files = Read(Band + File.ReadAllText(Repository.PathOf("hw/examples/calibration.toml")));

        Assert.Equal(File.ReadAllText(_card["offsets.csv"]), files["offsets.csv"]);
        Assert.Contains("antenna-factor.csv", files.Keys);
    }

    [Theory]
    [InlineData("[wifi]\nssid = \"a\"\ncountry = \"DE\"\n[node]\nid = \"a\"\n[[band]]\npreset = \"PMR466\"", "line 7")]
    [InlineData(
        Band + "[wifi]\nssid = \"a\"\npassword = \"short\"\ncountry = \"DE\"",
        "line 5: password = ...: A Wi-Fi password has 8"
    )]
    [InlineData(Band + "[wifi]\nssid = \"a\"", "needs country")]
    [InlineData(Band + "[ssh]\nkey = \"ssh-ed25519 AAAAC3\"", "not a whole public key")]
    [InlineData(Band + "[node]\ndata_dir = \"data\"", "Remove this line")]
    public void A_mistake_is_explained(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(text)).Message);

    private Dictionary<string, string> Read(string text, Encoding? encoding = null)
    {
        File.WriteAllText(_card["edgeocc.toml"], text.ReplaceLineEndings("\r\n"), encoding ?? Encoding.UTF8);
        return CardFile
            .Read(_card["edgeocc.toml"], "pi-1a2b", Assert.Fail)
            .ToDictionary(file => file.Key, file => Encoding.UTF8.GetString(file.Value));
    }
}
