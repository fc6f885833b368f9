using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;

namespace EdgeOccupancy.Messaging;

/// <summary>
/// TCP and TLS to a broker. MQTTnet's own sets the socket's buffers, which stops the kernel from fitting them to the
/// link: its 8 kB let one record through in each round trip. It also sends no intermediate certificates.
/// </summary>
internal sealed class BrokerTransport(BrokerSettings broker) : IMqttClientStreamProvider
{
    private string? _certificateProblem;

    public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken)
    {
        Socket socket = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(brokerEndPoint, cancellationToken);
            NetworkStream plain = new(socket, ownsSocket: true);
            return broker.UsesTls ? await SecureAsync(plain, cancellationToken) : plain;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <returns>Null unless a certificate, the broker's or ours, is the cause of the error.</returns>
    public string? CertificateProblemBehind(Exception error)
    {
        if (_certificateProblem is not null)
        {
            return _certificateProblem;
        }
        // OpenSSL's words for the broker's alert. With TLS 1.3 it comes after the handshake, at the first read.
        string text = error.GetBaseException().Message;
        string[] alerts =
        [
            "certificate required",
            "unknown ca",
            "bad certificate",
            "unsupported certificate",
            "certificate expired",
            "certificate revoked",
            "certificate unknown",
        ];
        string? alert = Array.Find(alerts, each => text.Contains($"alert {each}", StringComparison.Ordinal));
        if (alert is null)
        {
            return null;
        }
        return broker.ClientCertificate is null
            ? "the broker asks for a client certificate; set cert_file and key_file under [mqtt]"
            : $"the broker refused the client certificate ({alert}); cert_file needs a valid one from an authority "
                + "that the broker trusts, followed by any intermediate certificates";
    }

    private async Task<SslStream> SecureAsync(NetworkStream plain, CancellationToken cancel)
    {
        // Private authorities rarely publish revocation lists, and a node may reach nothing but its broker.
        SslClientAuthenticationOptions options = new()
        {
            TargetHost = broker.Host,
            CertificateRevocationCheckMode = X509RevocationMode.NoCheck,
            ClientCertificateContext = broker.ClientCertificate,
            RemoteCertificateValidationCallback = (_, _, chain, errors) =>
            {
                _certificateProblem = ProblemOf(chain, errors);
                return _certificateProblem is null;
            },
        };
        if (broker.Authorities is not null)
        {
            options.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(broker.Authorities);
        }
        SslStream secure = new(plain);
        try
        {
            await secure.AuthenticateAsClientAsync(options, cancel);
            return secure;
        }
        catch
        {
            await secure.DisposeAsync();
            throw;
        }
    }

    private string? ProblemOf(X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors == SslPolicyErrors.None)
        {
            return null;
        }
        if (errors == SslPolicyErrors.RemoteCertificateNameMismatch)
        {
            return $"the broker's certificate is not for \"{broker.Host}\"; use the name that it was issued for";
        }
        string reasons = string.Join(", ", chain?.ChainStatus.Select(each => each.Status) ?? []);
        return $"the broker's certificate is not trusted ({reasons}); check ca_file and this machine's clock";
    }
}
