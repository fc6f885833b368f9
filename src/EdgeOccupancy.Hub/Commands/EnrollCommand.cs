using System.CommandLine;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class EnrollCommand : HubCommand
{
    private readonly Argument<string> _node = new("NODE") { Description = "The node's id" };
    private readonly Option<string> _url;
    private readonly Option<string> _mosquitto;
    private readonly Option<bool> _replace;

    public EnrollCommand()
        : base("enroll", "Give a new node's settings, and its password and access rules for Mosquitto")
    {
        Add(_node);
        _url = this.Option(
            "--url",
            "mqtts://HOST:8883",
            "The broker as the node reaches it (default: as the hub does)"
        );
        _mosquitto = this.Option(
            "--mosquitto",
            "DIR",
            "Add the node, and the hub's own login, to the files passwd and acl there, rather than print their lines"
        );
        _replace = this.Switch("--replace", "Give a node that is in those files a new password");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string node = Topics.ParseNodeId(parsed.GetRequiredValue(_node));
        string password = Passwords.Invent();
        BrokerSettings broker = parsed.Get(_url, text => new BrokerSettings(BrokerSettings.ParseUrl(text)))
            ?? config.Broker;
        if (node == config.Broker.Username)
        {
            throw new InputException($"\"{node}\" is the hub's own login at the broker. Choose another id.");
        }
        using IFleetStore store = Open(config, mayBeNew: true);
        if (new Ledger(store).Refresh().Forgotten.Contains(node) && store.Nodes().Contains(node))
        {
            throw new InputException(
                $"{node} is still being forgotten. Run `edgeocc-hub forget {node} --yes` to finish that first."
            );
        }
        MosquittoLogin login = MosquittoLogin.ForNode(node, password);
        MosquittoLogin? hub = config.Broker is { Username: { } name, Password: { } secret }
            ? MosquittoLogin.ForHub(name, secret)
            : null;
        string? directory = parsed.GetValue(_mosquitto);
        if (directory is not null)
        {
            AddToMosquitto(directory, login, hub, mayReplace: parsed.GetValue(_replace));
        }
        new Ledger(store).Append(new() { Enrolled = node });
        Screen.Line(
            $"""
            [node]
            id = "{node}"
            data_dir = "/var/lib/edgeocc"

            [mqtt]
            url = "{broker}"
            username = "{node}"
            password = "{password}"
            """
        );
        if (broker.UsesTls && config.Broker.Authorities is not null)
        {
            Screen.Line("# Copy the broker's authority to the node, beside this file.\nca_file = \"ca.crt\"");
        }
        if (directory is null)
        {
            PrintForMosquitto(login, hub);
        }
        if (new Uri($"{broker}").IsLoopback)
        {
            Screen.Warn(
                "A node on another machine cannot reach this url. "
                    + "Correct it, or give the broker's public address with --url."
            );
        }
        Screen.Note(
            "Put these settings in the node's configuration, and let Mosquitto read its files again: "
                + "systemctl reload mosquitto"
        );
        return 0;
    }

    private static void AddToMosquitto(string directory, MosquittoLogin node, MosquittoLogin? hub, bool mayReplace)
    {
        MosquittoFiles files = new(directory);
        if (files.Has(node.User) && !mayReplace)
        {
            throw new InputException(
                $"{node.User} has a password in {directory} already, and a new one would lock it out. "
                    + "Add --replace if that is meant."
            );
        }
        if (hub is not null)
        {
            files.Add(hub, replace: false);
        }
        files.Add(node, replace: true);
    }

    private static void PrintForMosquitto(MosquittoLogin node, MosquittoLogin? hub)
    {
        string nodeRules = string.Join("\n#   ", node.AccessLines);
        Screen.Line(
            $"\n# For Mosquitto's password_file:\n#   {node.PasswordLine}\n# For its acl_file:\n#   {nodeRules}"
        );
        if (hub is null)
        {
            Screen.Note("The hub needs a login too: add username and password under [mqtt].");
            return;
        }
        string hubRules = string.Join("\n  ", hub.AccessLines);
        Screen.Note($"Once, the acl_file also needs the hub's rules:\n  {hubRules}");
    }
}
