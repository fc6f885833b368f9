namespace EdgeOccupancy.Core.Text;

/// <summary>
/// A state is sent, stored and shown as its name in lower case. So the members of such an enum are never renamed.
/// </summary>
internal static class EnumWords
{
    public static string Word<T>(this T state)
        where T : struct, Enum => state.ToString().ToLowerInvariant();

    /// <summary>Null for a word that this release does not know. A number or another case is such a word.</summary>
    public static T? Parse<T>(string? word)
        where T : struct, Enum => word is not null && Known<T>.ByWord.TryGetValue(word, out T state) ? state : null;

    private static class Known<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<string, T> ByWord = Enum.GetValues<T>().ToDictionary(state => state.Word());
    }
}
