namespace EdgeOccupancy.Formats.Tables;

/// <summary>Takes a table cell by cell, in the order of its columns. Null and NaN are what was not observed.</summary>
internal interface IRowWriter : IDisposable
{
    void Text(string? value);

    void Number(double value, int decimals = 0);

    void Words(IReadOnlyList<string> values);

    void EndRow();
}

/// <summary>Starts a table with these columns.</summary>
internal delegate IRowWriter TableOutput(string[] columns);
