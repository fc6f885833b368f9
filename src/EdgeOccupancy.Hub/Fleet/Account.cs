using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace EdgeOccupancy.Hub.Fleet;

internal enum Role
{
    Viewer,
    Operator,
}

/// <summary>
/// A person's login, a script's token, or a browser's session. The last two have a colon in their names, which basic
/// authentication cannot send, so a hub of version 0.1 admits nobody by them.
/// </summary>
/// <param name="Hash">Null removes the account.</param>
internal sealed record Account(string Name, Role Role, string? Hash)
{
    public const string TokenPrefix = "token:";
    public const string SessionPrefix = "session:";

    /// <summary>Null is never.</summary>
    public DateTime? ExpiresUtc { get; init; }

    /// <summary>Of a session: who signed in.</summary>
    public string? User { get; init; }

    /// <summary>Of a session: a digest of the user's <see cref="Hash"/>, so that a new password ends it.</summary>
    public string? PasswordDigest { get; init; }

    internal bool IsPerson => !Name.Contains(':');

    internal bool IsToken => Name.StartsWith(TokenPrefix, StringComparison.Ordinal);

    internal bool IsSession => Name.StartsWith(SessionPrefix, StringComparison.Ordinal);

    internal string RoleName => Role.Word();

    public static void RequireSoundName(string name)
    {
        if (name.Length is 0 or > 64 || name.Any(letter => letter == ':' || char.IsControl(letter)))
        {
            throw new InputException("A name has 1 to 64 characters, and no colon. Choose another.");
        }
    }

    public bool HasExpired(DateTime nowUtc) => ExpiresUtc <= nowUtc;
}

/// <summary>PBKDF2 with SHA-512, written as Mosquitto's password file has it.</summary>
internal static class Passwords
{
    /// <summary>
    /// For a password that a person may have chosen. One from <see cref="Invent"/> cannot be guessed, and needs few.
    /// </summary>
    public const int SlowIterations = 210_000;
    public const int QuickIterations = 101;

    public static string Invent() =>
        RandomNumberGenerator.GetString("abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789", 24);

    /// <summary>Enough for a secret from <see cref="Invent"/>, and quick enough for every request.</summary>
    public static string Digest(string secret) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    public static string Hash(string password, int iterations)
    {
        byte[] salt = RandomNumberGenerator.GetBytes(12);
        byte[] derived = Derive(password, salt, iterations);
        return $"$7${iterations}${Convert.ToBase64String(salt)}${Convert.ToBase64String(derived)}";
    }

    public static bool Matches(string password, string hash)
    {
        if (hash.Split('$') is not ["", "7", var iterationsText, var saltBase64, var derivedBase64])
        {
            return false;
        }
        byte[] salt = Convert.FromBase64String(saltBase64);
        int iterations = int.Parse(iterationsText, CultureInfo.InvariantCulture);
        byte[] derived = Derive(password, salt, iterations);
        return CryptographicOperations.FixedTimeEquals(derived, Convert.FromBase64String(derivedBase64));
    }

    private static byte[] Derive(string password, byte[] salt, int iterations) =>
        Rfc2898DeriveBytes.Pbkdf2(password, salt, iterations, HashAlgorithmName.SHA512, 64);
}
