namespace EdgeOccupancy.Core.Text;

internal static class Spelling
{
    /// <summary>The known word that was probably meant, or null when none is close.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        string lower = typed.ToLowerInvariant();
        return known
            .Select(word => (Word: word, Edits: Edits(lower, word.ToLowerInvariant())))
            .Where(near =>
                near.Edits <= Math.Max(2, lower.Length / 3)
                || (lower.Length >= 3 && near.Word.Contains(lower, StringComparison.Ordinal))
            )
            .OrderBy(near => near.Edits)
            .Select(near => near.Word)
            .FirstOrDefault();
    }

    /// <summary>A choice among the names of an enumeration, in any letter case.</summary>
    public static T Choice<T>(string text)
        where T : struct, Enum
    {
        if (!Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase))
        {
            string choices = string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant();
            throw new InputException($"\"{text}\" is not one of {choices}.");
        }

        return Enum.Parse<T>(text, ignoreCase: true);
    }

    private static int Edits(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0];
            row[0]++;
            for (int j = 1; j <= to.Length; j++)
            {
                int byReplacing = diagonal + (letter == to[j - 1] ? 0 : 1);
                int byAddingOrDropping = Math.Min(row[j], row[j - 1]) + 1;
                diagonal = row[j];
                row[j] = Math.Min(byReplacing, byAddingOrDropping);
            }
        }
        return row[^1];
    }
}
