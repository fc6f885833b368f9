using System.IO.Pipelines;
using System.Net.Security;
using System.Security.Authentication;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>
/// Puts <see cref="SslStream"/> between a socket and Kestrel. Kestrel's own HTTPS needs the services of a host, which
/// <see cref="Web.Serving.WebServer"/> leaves out.
/// </summary>
internal sealed class TlsLayer(CertificateFiles certificate)
{
    private static readonly TimeSpan HandshakeMayTake = TimeSpan.FromSeconds(10);

    private static readonly byte[] UseHttps =
    [
        .. "HTTP/1.1 400 Bad Request\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n"u8,
        .. "{\"error\":\"This port speaks HTTPS. Begin the address with https://\"}\n"u8,
    ];

    public ConnectionDelegate Before(ConnectionDelegate http) => connection => ServeAsync(connection, http);

    /// <summary>HTTP begins with a method's name, and TLS with a control character.</summary>
    private static async Task<bool> IsPlainHttpAsync(PipeReader input, CancellationToken cancel)
    {
        ReadResult first = await input.ReadAsync(cancel);
        bool isPlain = first.Buffer.FirstSpan is [>= (byte)'A' and <= (byte)'Z', ..];
        input.AdvanceTo(first.Buffer.Start);
        return isPlain;
    }

    private async Task ServeAsync(ConnectionContext connection, ConnectionDelegate http)
    {
        IDuplexPipe socket = connection.Transport;
        await using SslStream tls = new(new PipeStream(socket));
        if (!await ShakeHandsAsync(socket, tls))
        {
            return;
        }
        Pipes decrypted = new(
            PipeReader.Create(tls, new(leaveOpen: true)),
            PipeWriter.Create(tls, new(leaveOpen: true))
        );
        // By this feature Kestrel knows that the scheme is https.
        connection.Features.Set<ITlsConnectionFeature>(new TlsConnectionFeature());
        connection.Transport = decrypted;
        try
        {
            await http(connection);
        }
        finally
        {
            connection.Transport = socket;
            await decrypted.Input.CompleteAsync();
            await decrypted.Output.CompleteAsync();
        }
    }

    private async Task<bool> ShakeHandsAsync(IDuplexPipe socket, SslStream tls)
    {
        using CancellationTokenSource deadline = new(HandshakeMayTake);
        try
        {
            if (await IsPlainHttpAsync(socket.Input, deadline.Token))
            {
                await socket.Output.WriteAsync(UseHttps, deadline.Token);
                return false;
            }
            SslServerAuthenticationOptions options = new()
            {
                ServerCertificateContext = certificate.Current,
                AllowRenegotiation = false,
            };
            await tls.AuthenticateAsServerAsync(options, deadline.Token);
            return true;
        }
        catch (Exception error) when (error is AuthenticationException or IOException or OperationCanceledException)
        {
            // The client shows the reason, and port scans would fill the log.
            return false;
        }
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    /// <summary>Both directions as one stream. The pipes stay Kestrel's to close.</summary>
    private sealed class PipeStream(IDuplexPipe pipes) : Stream
    {
        private readonly Stream _input = pipes.Input.AsStream(leaveOpen: true);
        private readonly Stream _output = pipes.Output.AsStream(leaveOpen: true);

        public override bool CanRead => true;

        public override bool CanWrite => true;

        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override int Read(byte[] buffer, int offset, int count) => _input.Read(buffer, offset, count);

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            _input.ReadAsync(buffer, cancellationToken);

        public override void Write(byte[] buffer, int offset, int count) => _output.Write(buffer, offset, count);

        public override ValueTask WriteAsync(
            ReadOnlyMemory<byte> buffer,
            CancellationToken cancellationToken = default
        ) => _output.WriteAsync(buffer, cancellationToken);

        public override void Flush() => _output.Flush();

        public override Task FlushAsync(CancellationToken cancellationToken) => _output.FlushAsync(cancellationToken);

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
