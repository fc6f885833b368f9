using System.Globalization;
using Npgsql;

namespace EdgeOccupancy.Hub.Storing.Postgres;

/// <summary>Gives Npgsql the settings that do what libpq does with its parameters.</summary>
internal static class LibpqParameters
{
    private const int LongestTimeoutS = 1024;

    /// <param name="resolve">Makes a file's name a full path.</param>
    public static NpgsqlConnectionStringBuilder ToNpgsql(
        Dictionary<string, string> parameters,
        Func<string, string> resolve
    )
    {
        NpgsqlConnectionStringBuilder address = new();
        foreach (var (key, value) in parameters.Where(each => each.Value != ""))
        {
            try
            {
                Apply(address, key, value, resolve);
            }
            catch (Exception error)
                when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
            {
                string subject = key.All(letter => char.IsAsciiLetter(letter) || letter == '_') ? key : "A parameter";
                throw new InputException(
                    $"{subject} is unknown, or has a value that the hub does not support. Correct it, or leave it out."
                );
            }
        }
        SetHosts(address, parameters.GetValueOrDefault("host", ""), parameters.GetValueOrDefault("port", ""));
        if (parameters.GetValueOrDefault("keepalives") == "0")
        {
            address.TcpKeepAliveTime = 0;
            address.TcpKeepAliveInterval = 0;
        }
        else if (address is { TcpKeepAliveInterval: > 0, TcpKeepAliveTime: 0 })
        {
            // Npgsql takes no interval alone. This is the default of Linux.
            address.TcpKeepAliveTime = 7200;
        }
        SetTrust(address, resolve);
        return address;
    }

    private static void Apply(
        NpgsqlConnectionStringBuilder address,
        string key,
        string value,
        Func<string, string> resolve
    )
    {
        int Whole() => int.Parse(value, CultureInfo.InvariantCulture);
        switch (key, value)
        {
            case ("host" or "port", _):
                break;
            // These only tune the link, or ask for what holds anyway.
            case ("keepalives_count" or "tcp_user_timeout" or "sslcompression" or "client_encoding", _):
            case ("gssencmode", "disable" or "prefer") or ("sslsni", "1") or ("requiressl", "0"):
            case ("ssl_min_protocol_version", "TLSv1" or "TLSv1.1" or "TLSv1.2"):
                break;
            case ("user", _):
                address.Username = value;
                break;
            case ("dbname", _):
                address.Database = value;
                break;
            case ("application_name", _):
                address.ApplicationName = value;
                break;
            case ("fallback_application_name", _):
                address.ApplicationName ??= value;
                break;
            case ("connect_timeout", _):
                // For both, zero is no limit.
                address.Timeout = Math.Clamp(Whole(), 0, LongestTimeoutS);
                break;
            case ("keepalives", _):
                address.TcpKeepAlive = Whole() != 0;
                break;
            case ("keepalives_idle", _):
                address.TcpKeepAliveTime = Whole();
                break;
            case ("keepalives_interval", _):
                address.TcpKeepAliveInterval = Whole();
                break;
            case ("target_session_attrs", _):
                address.TargetSessionAttributes = value;
                break;
            case ("load_balance_hosts", "random" or "disable"):
                address.LoadBalanceHosts = value == "random";
                break;
            case ("channel_binding", _):
                address["Channel Binding"] = value;
                break;
            case ("require_auth", _):
                address.RequireAuth = value.Replace("-", "", StringComparison.Ordinal);
                break;
            case ("ssl", "true") or ("requiressl", "1"):
                address.SslMode = address.SslMode > SslMode.Require ? address.SslMode : SslMode.Require;
                break;
            case ("sslmode", _):
                address["SSL Mode"] = value.Replace("-", "", StringComparison.Ordinal);
                break;
            case ("sslrootcert", _):
                address.RootCertificate = value;
                break;
            case ("sslcert", _):
                address.SslCertificate = Existing(key, value, resolve);
                break;
            case ("sslkey", _):
                address.SslKey = Existing(key, value, resolve);
                break;
            // Npgsql knows the rest by the same name, like password and options, or they are its own keys.
            default:
                address[key] = value;
                break;
        }
    }

    /// <summary>Both are lists. One port holds for every host.</summary>
    private static void SetHosts(NpgsqlConnectionStringBuilder address, string hostList, string portList)
    {
        string[] hosts = hostList.Split(',');
        int[] ports = [.. portList.Split(',').Select(ParsePort)];
        if (hosts.Contains("") || (ports.Length > 1 && ports.Length != hosts.Length))
        {
            throw new InputException("Name the host, like postgresql://user@host/edgeocc, with at most one port each.");
        }
        if (hosts is [var only])
        {
            address.Host = only;
            address.Port = ports[0];
            return;
        }
        string WithPort(string host, int index)
        {
            int port = ports[Math.Min(index, ports.Length - 1)];
            return host.Contains(':') ? $"[{host}]:{port}" : $"{host}:{port}";
        }
        address.Host = string.Join(',', hosts.Select(WithPort));
    }

    private static int ParsePort(string text)
    {
        if (text == "")
        {
            return NpgsqlConnection.DefaultPort;
        }
        if (!ushort.TryParse(text, CultureInfo.InvariantCulture, out ushort port) || port == 0)
        {
            throw new InputException("A port is a number from 1 to 65535.");
        }
        return port;
    }

    private static void SetTrust(NpgsqlConnectionStringBuilder address, Func<string, string> resolve)
    {
        string? root = address.RootCertificate;
        if (root == "system")
        {
            if (address.ShouldSerialize("SSL Mode") && address.SslMode != SslMode.VerifyFull)
            {
                throw new InputException(
                    "sslrootcert=system needs sslmode=verify-full, since anyone can get a certificate for some name."
                );
            }
            address.RootCertificate = null;
            address.SslMode = SslMode.VerifyFull;
            return;
        }
        if (root is not null && address.SslMode >= SslMode.Require)
        {
            // Where libpq would go on without checking, a mistyped name is refused.
            address.RootCertificate = Existing("sslrootcert", root, resolve);
        }
        // Npgsql looks in the same usual places as libpq, but checks nothing under "require".
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string usualRoot = Environment.GetEnvironmentVariable("PGSSLROOTCERT") ?? $"{home}/.postgresql/root.crt";
        if (address.SslMode == SslMode.Require && (root is not null || File.Exists(usualRoot)))
        {
            address.SslMode = SslMode.VerifyCA;
        }
    }

    /// <summary>Beside the configuration, like its other files, or else from the working directory.</summary>
    private static string Existing(string key, string path, Func<string, string> resolve) =>
        Array.Find([resolve(path), Path.GetFullPath(path)], File.Exists)
        ?? throw new InputException($"{key} names {resolve(path)}, which is not there. Check the path and its rights.");
}
