using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>A private certificate authority, which writes NAME.crt and NAME.key.</summary>
internal sealed class Authority : IDisposable
{
    private readonly Scratch _files;
    private readonly X509Certificate2 _own;

    /// <param name="parent">Makes this an intermediate authority.</param>
    public Authority(Scratch files, string name, Authority? parent = null)
    {
        _files = files;
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _own = parent is null
            ? request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-9), DateTimeOffset.UtcNow.AddDays(9))
            : request.Create(parent._own, parent._own.NotBefore, parent._own.NotAfter, [1]).CopyWithPrivateKey(key);
        files.Write($"{name}.crt", _own.ExportCertificatePem());
    }

    public void Issue(string name, string address = "127.0.0.1", int daysLeft = 1)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        names.AddIpAddress(System.Net.IPAddress.Parse(address));
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 issued = request.Create(
            _own,
            DateTimeOffset.UtcNow.AddDays(-8),
            DateTimeOffset.UtcNow.AddDays(daysLeft),
            RandomNumberGenerator.GetBytes(8)
        );
        _files.Write($"{name}.crt", issued.ExportCertificatePem());
        _files.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem());
    }

    public void Dispose() => _own.Dispose();
}
