using System.Globalization;
using System.Security.Cryptography;

namespace EdgeOccupancy.Hub.Fleet;

internal enum Role
{
    Viewer,
    Operator,
}

/// <param name="Hash">Null removes the account.</param>
internal sealed record Account(string Name, Role Role, string? Hash);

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
