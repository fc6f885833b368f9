using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The hub's certificate, as its two PEM files last held a usable one.</summary>
internal sealed partial class CertificateFiles
{
    private const int LargestFileBytes = 1 << 20;

    /// <summary>Reading the files, unlike watching them, also notices a link that points elsewhere now.</summary>
    private static readonly TimeSpan ReadEvery = TimeSpan.FromSeconds(2);

    private readonly string _certificatePath;
    private readonly string _keyPath;
    private readonly ILogger _log;
    private (string Chain, string Key) _inUse;

    public CertificateFiles(string certificatePath, string keyPath, ILogger log)
    {
        _certificatePath = certificatePath;
        _keyPath = keyPath;
        _log = log;
        _inUse = ReadBoth();
        Current = Parse(_inUse.Chain, _inUse.Key);
    }

    public SslStreamCertificateContext Current { get; private set; }

    public async Task WatchAsync(CancellationToken stop)
    {
        string? lastProblem = null;
        while (!stop.IsCancellationRequested)
        {
            string? problem = Renew() ?? ExpiryOf(Current);
            if (problem is not null && problem != lastProblem)
            {
                _log.Warn(problem);
            }
            lastProblem = problem;
            await Task.Delay(ReadEvery, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static string Read(string setting, string path)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            if (!file.CanSeek || file.Length is 0 or > LargestFileBytes)
            {
                throw new InputException($"{path} is empty, or is not a PEM file. Check {setting}.");
            }
            using StreamReader text = new(file);
            return text.ReadToEnd();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path} cannot be read ({error.Message.TrimEnd('.')}). "
                    + $"Check {setting}, and that the hub's user may read the file."
            );
        }
    }

    private static string EndOf(SslStreamCertificateContext context) =>
        UtcTime.Iso(context.TargetCertificate.NotAfter.ToUniversalTime());

    [LoggerMessage(LogLevel.Information, "The renewed certificate is in use. It lasts until {EndUtc}.")]
    private static partial void Renewed(ILogger log, string endUtc);

    private (string Chain, string Key) ReadBoth() => (Read("cert_file", _certificatePath), Read("key_file", _keyPath));

    /// <summary>Only a warning at the start, since a page is no reason to stop collecting.</summary>
    private string? ExpiryOf(SslStreamCertificateContext context) =>
        context.TargetCertificate.NotAfter.ToUniversalTime() < DateTime.UtcNow
            ? $"The certificate in {_certificatePath} expired at {EndOf(context)}. Renew it."
            : null;

    /// <returns>Why the files cannot be used, if so.</returns>
    private string? Renew()
    {
        try
        {
            var files = ReadBoth();
            if (files == _inUse)
            {
                return null;
            }
            SslStreamCertificateContext renewed = Parse(files.Chain, files.Key);
            if (ExpiryOf(renewed) is { } expiry)
            {
                throw new InputException(expiry);
            }
            // Open connections may still use the old one, so it is left to the garbage collector.
            Current = renewed;
            _inUse = files;
            string endUtc = EndOf(renewed);
            Renewed(_log, endUtc);
            return null;
        }
        catch (InputException error)
        {
            return $"{error.Message} The earlier certificate stays in use.";
        }
    }

    private SslStreamCertificateContext Parse(string chainPem, string keyPem)
    {
        X509Certificate2Collection chain = ParseChain(chainPem);
        if (keyPem.Contains("ENCRYPTED", StringComparison.Ordinal))
        {
            throw new InputException($"{_keyPath} is locked by a password. Take that off with `openssl pkey`.");
        }
        try
        {
            var own = X509Certificate2.CreateFromPem(chainPem, keyPem);
            return SslStreamCertificateContext.Create(own, [.. chain.Skip(1)], offline: true);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{_keyPath} does not hold the key of the first certificate in {_certificatePath}. "
                    + "Give its RSA or ECDSA key as PEM, and put the hub's own certificate first."
            );
        }
    }

    private X509Certificate2Collection ParseChain(string pem)
    {
        X509Certificate2Collection chain = [];
        try
        {
            chain.ImportFromPem(pem);
        }
        catch (CryptographicException)
        {
            chain.Clear();
        }
        // The import passes over a certificate that is cut off.
        int begun = pem.AsSpan().Count("-----BEGIN CERTIFICATE");
        if (chain.Count == 0 || chain.Count != begun)
        {
            throw new InputException(
                $"{_certificatePath} is cut off, or holds no certificate. Give the whole chain as PEM in cert_file."
            );
        }
        return chain;
    }
}
