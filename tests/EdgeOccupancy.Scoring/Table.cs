using System.Security.Cryptography;

namespace EdgeOccupancy.Scoring;

/// <summary>Prints the rows as they come, and holds them against the list of those that are known to fail.</summary>
internal sealed class Table
{
    private const string KnownFile = "tests/EdgeOccupancy.Scoring/known.txt";

    private readonly TextWriter _output;
    private readonly bool _showsDetails;
    private readonly HashSet<string> _known;
    private readonly List<(string Row, Verdict Verdict)> _rows = [];
    private readonly List<(string Name, SceneFigures Figures)> _scenes = [];

    public Table(TextWriter output, bool showsDetails)
    {
        _output = output;
        _showsDetails = showsDetails;
        _known = [.. File.ReadLines(Repository.PathOf(KnownFile)).Where(line => line is not (['#', ..] or ""))];
        Print("trial", "row", "", "truth", "result");
    }

    private enum Verdict
    {
        Passes,
        Known,

        /// <summary>A scene of another seed than the usual ones fails it.</summary>
        Fails,

        FellBack,

        /// <summary>It is listed as known, and passes.</summary>
        Mended,
    }

    /// <summary>For each trial a hash of its records' bytes, by which a change of code is shown to change no result.</summary>
    public List<string> Digests { get; } = [];

    public void Add(string trial, Outcome outcome)
    {
        foreach (Check check in outcome.Checks)
        {
            string row = $"{trial} {check.Subject}";
            Verdict verdict = VerdictOf(check.Passes, _known.Contains(row), Trials.IsUsual(trial));
            _rows.Add((row, verdict));
            Print(trial, check.Subject, WordFor(verdict), check.Truth, check.Result);
        }
        if (outcome.Scene is { } figures)
        {
            _scenes.Add((trial, figures));
        }
        if (_showsDetails)
        {
            _output.WriteLine(string.Join('\n', ["", .. outcome.Details]));
        }
        byte[] bytes = [.. outcome.Records.SelectMany(record => PackedRecord.Of(record).Bytes)];
        Digests.Add($"{trial} {outcome.Records.Count} {Convert.ToHexStringLower(SHA256.HashData(bytes))}");
    }

    /// <returns>The exit code: 1 where the list of known failures is no longer true.</returns>
    public int Finish()
    {
        _output.WriteLine();
        foreach (string line in SceneFigures.Totals(_scenes))
        {
            _output.WriteLine(line);
        }
        string[] fellBack = RowsWith(Verdict.FellBack);
        string[] mended = RowsWith(Verdict.Mended);
        int passing = RowsWith(Verdict.Passes).Length + mended.Length;
        _output.WriteLine(
            $"Of {_rows.Count} rows, {passing} pass. {RowsWith(Verdict.Known).Length} are known to fail."
        );
        List("These rows passed before, and fail now:", fellBack);
        List($"These rows pass now. Take them out of {KnownFile}, so that they cannot fall back:", mended);
        return fellBack.Length + mended.Length == 0 ? 0 : 1;
    }

    private static Verdict VerdictOf(bool passes, bool isKnown, bool isUsual) =>
        (passes, isKnown) switch
        {
            (true, false) => Verdict.Passes,
            (true, true) => Verdict.Mended,
            (false, true) => Verdict.Known,
            (false, false) => isUsual ? Verdict.FellBack : Verdict.Fails,
        };

    private static string WordFor(Verdict verdict) =>
        verdict switch
        {
            Verdict.Passes or Verdict.Mended => "pass",
            Verdict.Known => "known",
            _ => "FAIL",
        };

    private string[] RowsWith(Verdict verdict) =>
        [.. _rows.Where(each => each.Verdict == verdict).Select(each => each.Row)];

    private void List(string heading, string[] rows)
    {
        if (rows.Length > 0)
        {
            _output.WriteLine(string.Join('\n', [heading, .. rows]));
        }
    }

    private void Print(string trial, string subject, string verdict, string truth, string result) =>
        _output.WriteLine($"{trial, -34} {subject, -9} {verdict, -5} {truth, -44} {result}");
}
