using System.Diagnostics;
using Spectre.Console;

namespace EdgeOccupancy.Cli;

/// <summary>Results go to standard output, and everything else to standard error.</summary>
internal static class Screen
{
    /// <summary>Wide enough that a table sent to a file is never wrapped.</summary>
    private const int UnlimitedWidth = 4000;
    private static readonly TimeSpan PlainProgressEvery = TimeSpan.FromSeconds(5);
    private static List<string>? s_heldBack;

    public static int Width => Console.IsOutputRedirected || Console.WindowWidth <= 0 ? 120 : Console.WindowWidth;

    public static void Line(string text) => Console.Out.WriteLine(Printable(text));

    public static void Tell(string message) => Note($"note: {message}");

    public static void Warn(string message) => Note($"warning: {message}");

    public static void Error(string message) => Note($"error: {message}");

    public static void Note(string message)
    {
        if (s_heldBack is null)
        {
            Console.Error.WriteLine(Printable(message));
        }
        s_heldBack?.Add(message);
    }

    /// <summary>
    /// Names come from files and brokers, and a control character in one must not steer the terminal.
    /// </summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));

    public static void Table(string[] columns, IEnumerable<string[]> rows)
    {
        List<string[]> cells = [.. rows];
        Table table = new() { Border = TableBorder.None };
        foreach (var (k, name) in columns.Index())
        {
            bool numeric = cells.TrueForAll(row => row[k] is "" or [(>= '0' and <= '9') or '-' or '\u00B1', ..]);
            table.AddColumn(Column(name, numeric));
        }
        foreach (string[] row in cells)
        {
            table.AddRow(row.Select(cell => new Text(Printable(cell).Replace('\n', ' '))));
        }
        IAnsiConsole console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(Console.Out),
                Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = UnlimitedWidth;
        console.Write(table);
        console.WriteLine();
    }

    /// <param name="work">Reports the share that is done, or null when it cannot know.</param>
    public static void WithProgress(string label, Action<Action<double?>> work)
    {
        if (Console.IsErrorRedirected)
        {
            WithProgressLines(label, work);
        }
        else
        {
            WithProgressBar(label, work);
        }
    }

    private static TableColumn Column(string name, bool numeric) =>
        new(new Text(name, new(decoration: Decoration.Bold)))
        {
            Alignment = numeric ? Justify.Right : Justify.Left,
            NoWrap = true,
            Padding = new(left: 0, top: 0, right: 2, bottom: 0),
        };

    private static void WithProgressLines(string label, Action<Action<double?>> work)
    {
        var sinceShown = Stopwatch.StartNew();
        work(share =>
        {
            if (sinceShown.Elapsed > PlainProgressEvery)
            {
                Note(share is null ? $"{label}..." : $"{label}: {100 * share:0} %");
                sinceShown.Restart();
            }
        });
    }

    private static void WithProgressBar(string label, Action<Action<double?>> work)
    {
        // A line written under a live bar would be wiped with it.
        List<string> notes = [];
        s_heldBack = notes;
        try
        {
            IAnsiConsole console = AnsiConsole.Create(
                new() { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
            );
            Progress progress = console.Progress().AutoClear(true);
            progress.Start(context =>
            {
                ProgressTask bar = context.AddTask(Markup.Escape(Printable(label)), maxValue: 1);
                work(share =>
                {
                    bar.IsIndeterminate = share is null;
                    bar.Value = share ?? 0;
                });
            });
        }
        finally
        {
            s_heldBack = null;
            notes.ForEach(Note);
        }
    }
}
