namespace EdgeOccupancy.EndToEndTests;

/// <summary>Both sides trust only the root, and have their certificates from an intermediate authority.</summary>
public sealed class CertificateChainTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private readonly Bench _bench = new();
    private readonly Mosquitto _broker;

    public CertificateChainTests()
    {
        Scratch files = _bench.Files;
        using Authority root = new(files, "root");
        using Authority intermediate = new(files, "intermediate", root);
        foreach (string name in new[] { "broker", "node" })
        {
            intermediate.Issue(name);
            string[] chain = [File.ReadAllText(files[$"{name}.crt"]), File.ReadAllText(files["intermediate.crt"])];
            files.Write($"{name}-chain.crt", string.Join('\n', chain));
        }
        _broker = _bench.Own(new Mosquitto(files));
        _broker.Start(
            $"cafile {files["root.crt"]}\ncertfile {files["broker-chain.crt"]}\nkeyfile {files["broker.key"]}\n"
                + "require_certificate true\nallow_anonymous true"
        );
    }

    private string Table => _broker.Table.Replace("mqtt://", "mqtts://") + "ca_file = \"root.crt\"\n";

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void The_whole_chain_in_cert_file_is_sent()
    {
        Child node = _bench.Run(Node + Table + "cert_file = \"node-chain.crt\"\nkey_file = \"node.key\"\n");

        Wait.Until(() => _broker.Summaries.Length > 0, () => $"a summary:\n{node.Errors}");
    }

    [Theory]
    [InlineData("cert_file = \"node.crt\"\nkey_file = \"node.key\"\n", "intermediate certificates")]
    [InlineData("", "asks for a client certificate")]
    public void A_certificate_that_the_broker_refuses_is_named_as_the_cause(string settings, string cause) =>
        _bench.Run(Node + Table + settings).Says(cause);
}
