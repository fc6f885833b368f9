using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Cli;

/// <summary>The [mqtt] table.</summary>
internal static class BrokerConfig
{
    public static TableSchema Schema { get; } =
        new("mqtt", ["url", "username", "password", "password_file", "ca_file", "cert_file", "key_file", "summary"]);

    public static BrokerSettings? Read(SettingsTable table)
    {
        if (!table.Exists)
        {
            return null;
        }
        Uri url = table.Require("url", BrokerSettings.ParseUrl, "\"mqtt://127.0.0.1:1883\"");
        string Content(string path) => TextFile.Read(table.Resolve(path), _ => { });
        table.RequireAtMostOne("password", "password_file");
        if (url.Scheme != "mqtts" && Array.Find(["ca_file", "cert_file", "key_file"], table.Has) is { } tlsKey)
        {
            throw table.Error(tlsKey, "It has no effect without TLS. Begin url with mqtts://, or remove it.");
        }
        string? password = table.Text("password") ?? table.Get("password_file", path => Content(path).TrimEnd('\n'));
        string? key = table.Has("cert_file") ? table.Require("key_file", Content, "\"node.key\"") : null;
        SslStreamCertificateContext Certificate(string path) => Pem(() => Chain(Content(path), key));
        return new(url)
        {
            Username = password is null
                ? table.Text("username")
                : table.Require("username", text => text, "\"site-07\""),
            Password = password,
            Authorities = table.Get("ca_file", path => Authorities(Content(path))),
            ClientCertificate = table.Has("key_file") ? table.Require("cert_file", Certificate, "\"node.crt\"") : null,
            SendsSummaries = table.Flag("summary") ?? true,
        };
    }

    /// <summary>The first certificate is the client's own. The others lead from it toward the root.</summary>
    private static SslStreamCertificateContext Chain(string pem, string? key)
    {
        var own = X509Certificate2.CreateFromPem(pem, key);
        X509Certificate2Collection intermediates = [];
        intermediates.ImportFromPem(pem);
        intermediates.RemoveAt(0);
        return SslStreamCertificateContext.Create(own, intermediates, offline: true);
    }

    private static X509Certificate2Collection Authorities(string pem) =>
        Pem(() =>
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPem(pem);
            if (authorities.Count <= 0)
            {
                throw new CryptographicException("it holds no certificate");
            }

            return authorities;
        });

    private static T Pem<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"It cannot be used ({error.Message.TrimEnd('.')}). Certificates are in PEM form; "
                    + "a key is unencrypted and belongs to its certificate."
            );
        }
    }
}
