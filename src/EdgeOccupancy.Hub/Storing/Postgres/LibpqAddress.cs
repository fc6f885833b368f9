using System.Text.RegularExpressions;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>
/// Splits the two forms of address that psql takes into libpq's parameters. No message quotes the address, since a
/// mistake can put part of the password anywhere in it.
/// </summary>
internal static partial class LibpqAddress
{
    /// <summary>Null when the text has neither form.</summary>
    public static Dictionary<string, string>? Split(string text)
    {
        if (Url().Match(text) is { Success: true } url)
        {
            return FromUrl(url);
        }
        return Pairs().Match(text) is { Success: true } pairs ? FromPairs(pairs) : null;
    }

    private static Dictionary<string, string> FromUrl(Match url)
    {
        string Part(string name) => url.Groups[name].Value;
        string[][] query =
        [
            .. Part("query").Split('&', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)),
        ];
        // An @ may be in a value, as in user=hub@example, but else it is the end of a login that was cut short.
        bool hasStrayAt = Part("hosts").Contains('@') || Part("dbname").Contains('@');
        Match[] hosts = [.. Part("hosts").Split(',').Select(host => HostAndPort().Match(host))];
        if (hasStrayAt || hosts.Any(host => !host.Success) || query.Any(pair => pair.Length < 2))
        {
            throw Malformed();
        }
        Dictionary<string, string> parameters = [];
        void Set(string key, string value) => parameters[Uri.UnescapeDataString(key)] = Uri.UnescapeDataString(value);
        Set("user", Part("user"));
        Set("password", Part("password"));
        Set("dbname", Part("dbname"));
        Set("host", string.Join(',', hosts.Select(host => host.Groups["host"].Value)));
        Set("port", string.Join(',', hosts.Select(host => host.Groups["port"].Value)));
        foreach (string[] pair in query)
        {
            if (pair[0].Contains('@') || (pair[1].StartsWith('@') && pair[0] is not ("password" or "sslpassword")))
            {
                throw Malformed();
            }
            Set(pair[0], pair[1]);
        }
        return parameters;
    }

    private static Dictionary<string, string> FromPairs(Match pairs)
    {
        Dictionary<string, string> parameters = [];
        foreach (var (key, value) in pairs.Groups["key"].Captures.Zip(pairs.Groups["value"].Captures))
        {
            parameters[key.Value] = Escape().Replace(value.Value, "$1");
        }
        return parameters;
    }

    private static InputException Malformed() =>
        new(
            "This URL cannot be read. Write it like postgresql://user:password@host:5432/edgeocc?sslmode=verify-full, "
                + "and in the user and the password write @ as %40, / as %2F and % as %25."
        );

    [GeneratedRegex(
        @"^\s*(?i:postgres(ql)?)://((?<user>[^:@/]*)(:(?<password>[^@/]*))?@)?"
            + @"(?<hosts>[^/?]*)(/(?<dbname>[^?]*?))?(\?(?<query>.*?))?\s*$"
    )]
    private static partial Regex Url();

    [GeneratedRegex(@"^(\[(?<host>[^\]]+)\]|(?<host>[^:\[\]]*))(:(?<port>[0-9]*))?$")]
    private static partial Regex HostAndPort();

    /// <summary>Like <c>host=db password='a b'</c>. A semicolon outside quotes marks Npgsql's own form.</summary>
    [GeneratedRegex(@"^(?>\s*(?<key>[a-z_]+)\s*=\s*('(?<value>(\\.|[^'\\])*)'|(?<value>(\\.|[^\s;'\\])+)))+\s*$")]
    private static partial Regex Pairs();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
