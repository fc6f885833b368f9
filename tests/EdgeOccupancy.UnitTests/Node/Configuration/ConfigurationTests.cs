using System.Text.RegularExpressions;
using EdgeOccupancy.Node.Commands;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.UnitTests;

public partial class ConfigurationTests
{
    private const string Start = "[node]\nid = \"n\"\ndata_dir = \"d\"\n[[band]]\npreset = \"PMR446\"\n";

    [Theory]
    [InlineData("[receiver]\ngain = 30", 7, "\"gain\"", "Did you mean gain_db?")]
    [InlineData("[reciever]", 6, "[reciever]", "Did you mean [receiver]?")]
    [InlineData("[measurement]\nppm = 3", 7, "\"ppm\"", "belongs under [receiver]")]
    [InlineData("[measurement]\ninterval = \"7m\"", 7, "\"7m\"", "divides an hour")]
    [InlineData("[measurement]\ninterval = 15m", 7, "15m", "in quotes")]
    [InlineData("[measurement]\ninterval = \u201C15m\u201D", 7, "15m", "curly quotes")]
    [InlineData("[measurement]\nmargin_db = 5\nthreshold_db = -50", 8, "-50", "Remove one")]
    [InlineData("[measurement]\nmargin_db = 5\nmargin_db = 6", 8, "margin_db", "set twice")]
    [InlineData("[measurement]\nobservation = \"1ms\"", 7, "\"1ms\"", "or more")]
    [InlineData("[[band]]\nfirst = 446.1\nlast = \"447M\"\nstep = \"25k\"", 7, "446.1", "\"446.1M\"")]
    [InlineData("[[band]]\nfirst = \"447M\"\nlast = \"446M\"\nstep = \"25k\"", 8, "\"446M\"", "Swap them")]
    [InlineData("[[band]]\nfirst = \"446M\"\nlast = \"447M\"\nbandwidth = \"25k\"", 6, "step", "Add a line")]
    [InlineData("[[band]]\npreset = \"PMR466\"", 7, "PMR466", "Did you mean PMR446?")]
    [InlineData("[measurement]\nthreshold_db = 30", 7, "30", "dBFS")]
    [InlineData("[site]\nlatitude = 95\nlongitude = 1", 7, "95", "from -90 to 90")]
    [InlineData("[web]\nlisten = \"0.0.0.0:8073\"", 7, "0.0.0.0", "needs a password")]
    [InlineData("[mqtt]\nurl = \"http://x\"", 7, "http://x", "mqtt://host:1883")]
    [InlineData("[mqtt]\nurl = \"mqtt://x\"\nca_file = \"ca.pem\"", 8, "ca.pem", "mqtts://")]
    public void A_mistake_names_file_line_value_and_remedy(string lines, int line, string value, string remedy)
    {
        string message = Assert.Throws<InputException>(() => Read(Start + lines)).Message;
        Assert.StartsWith($"/etc/node.toml, line {line}: ", message);
        Assert.Contains(value, message);
        Assert.Contains(remedy, message);
    }

    [Theory]
    [InlineData("[mqtt]\nurl = \"mqtt://me:hunter2@x\"")]
    [InlineData("[mqtt]\nurl = \"mqtt://x\"\npassword = hunter2")]
    public void A_mistake_does_not_repeat_a_password(string lines) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<InputException>(() => Read(Start + lines)).Message);

    [Theory]
    [InlineData("a/b")]
    [InlineData("#")]
    [InlineData("")]
    public void An_id_cannot_change_the_topic(string id) =>
        Assert.Contains(
            "line 2",
            Assert.Throws<InputException>(() => Read(Start.Replace("\"n\"", $"\"{id}\""))).Message
        );

    [Fact]
    public void Every_commented_setting_of_the_example_works_when_switched_on()
    {
        NodeConfig config = Read(
            CommentedSetting().Replace(InitCommand.Example().Replace("\nmargin_db = 5", "\n"), "")
        );
        Assert.Equal(
            (4, 16 + 79 + 801 + 1, "/etc/data", 8883),
            (config.Plan.Bands.Count, config.Plan.ChannelCount, config.DataDirectory, config.Broker?.Port)
        );
    }

    [Fact]
    public void Every_key_is_in_the_manual()
    {
        string manual = File.ReadAllText(Repository.PathOf("docs/configuration.md"));
        Assert.All(NodeConfig.Schema.SelectMany(table => table.Keys), key => Assert.Contains($"`{key}`", manual));
    }

    internal static NodeConfig Read(string text) => NodeConfig.Read(new("/etc/node.toml", text, NodeConfig.Schema));

    [GeneratedRegex(@"^# (?=\[|[a-z_]+ = )", RegexOptions.Multiline)]
    private static partial Regex CommentedSetting();
}
