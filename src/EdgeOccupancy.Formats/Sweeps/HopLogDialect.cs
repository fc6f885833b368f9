using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// The cells before the levels in a row of <c>date, time, low Hz, high Hz, step Hz, count, levels...</c>
/// </summary>
internal readonly record struct HopHeader(double LowHz, double HighHz, double StepHz, double Count)
{
    public double ImpliedSteps => Math.Round((HighHz - LowHz) / StepHz);

    public bool IsPlausible => LowHz >= 0 && HighHz < 1e12 && StepHz >= 1 && ImpliedSteps >= 1 && Count >= 0;

    public static HopHeader Read(ref Cells cells)
    {
        double lowHz = Cells.Number(cells.Next());
        double highHz = Cells.Number(cells.Next());
        double stepHz = Cells.Number(cells.Next());
        double count = Cells.Number(cells.Next());
        return new(lowHz, highHz, stepHz, count);
    }
}

internal enum HopTool
{
    RtlPower,
    RtlPowerFork,
    SoapyPower,
    HackrfSweep,
}

/// <summary>
/// Several programs write rows that look alike and mean different things. docs/files.md lists how they differ.
/// </summary>
internal sealed record HopLogDialect(HopTool Tool, byte Separator, DateOrder DateOrder)
{
    private const double HackrfRowHz = 5e6;

    /// <summary>Cropping leaves up to three more values than the header implies.</summary>
    private const int MostExtraValues = 3;

    public string ToolName =>
        Tool switch
        {
            HopTool.SoapyPower => "soapy_power",
            HopTool.HackrfSweep => "hackrf_sweep",
            _ => "rtl_power",
        };

    /// <summary>Null when the file's beginning has no such row.</summary>
    public static HopLogDialect? Recognise(InputFile file, DateOrder? dateOrder)
    {
        foreach (byte separator in Cells.Separators)
        {
            List<SampleRow> rows = Sample(file, separator)
                .FindAll(row =>
                    row.Values >= row.Header.ImpliedSteps && row.Values <= row.Header.ImpliedSteps + MostExtraValues
                );
            if (rows.Count > 0)
            {
                DateOrder order = dateOrder
                    ?? LogDates.OrderOf(rows.Select(row => row.Date))
                    ?? throw file.Error(LogDates.Ambiguity(rows[0].Date), rows[0].Line);
                return new(ToolOf(rows), separator, order);
            }
        }
        return null;
    }

    /// <summary>For a file that is not recognised. Null unless it has the beginning of such rows.</summary>
    public static string? WrongCount(InputFile file)
    {
        foreach (byte separator in Cells.Separators)
        {
            if (
                Sample(file, separator)
                    .Find(row =>
                        LogDates.Date(row.Date, DateOrder.Dmy) is not null
                        || LogDates.Date(row.Date, DateOrder.Mdy) is not null
                    ) is
                { } row
            )
            {
                return "its rows are those of rtl_power or its kin, "
                    + $"but line {row.Line} has {row.Values:N0} of the {row.Header.ImpliedSteps:N0} values that its "
                    + "range and step call for. "
                    + "A spreadsheet may have cut or split the columns: use the file as it was written.";
            }
        }
        return null;
    }

    /// <summary>Where the steps of a row lie. Null when it cannot have this many values.</summary>
    public SweepRow? Layout(HopHeader header, int values)
    {
        double extra = values - header.ImpliedSteps;
        int fewestExtra = Tool == HopTool.RtlPower ? 1 : 0;
        int mostExtra = Tool is HopTool.RtlPower or HopTool.RtlPowerFork ? MostExtraValues : 0;
        if (extra < fewestExtra || extra > mostExtra)
        {
            return null;
        }
        int steps = Tool == HopTool.RtlPower ? values - 1 : values;
        double middleHz = (header.LowHz + header.HighHz) / 2;
        if (Tool == HopTool.HackrfSweep)
        {
            return new(header.LowHz + (header.StepHz / 2), header.StepHz, steps, RolledOffSteps: 0, Averages: 1);
        }
        if (steps == 1)
        {
            return new(middleHz, header.HighHz - header.LowHz, Steps: 1, RolledOffSteps: 0, Averages: 1000);
        }
        double firstHz = middleHz - (steps / 2.0 * header.StepHz);
        // A row as long as its FFT was not cropped, so it still has the tuner's sloping edges.
        int rolledOffSteps = int.IsPow2(steps) ? steps / 10 : 0;
        double averages = Tool == HopTool.SoapyPower ? header.Count / steps : header.Count;
        return new(firstHz, header.StepHz, steps, rolledOffSteps, Math.Max(1, averages));
    }

    private static HopTool ToolOf(List<SampleRow> rows)
    {
        bool Most(Func<SampleRow, bool> test) => 2 * rows.Count(test) > rows.Count;

        if (Most(LooksLikeRtlPower))
        {
            return HopTool.RtlPower;
        }
        if (Most(LooksLikeHackrfSweep))
        {
            return HopTool.HackrfSweep;
        }
        return Most(LooksLikeSoapyPower) ? HopTool.SoapyPower : HopTool.RtlPowerFork;
    }

    /// <summary>
    /// An FFT has an even number of bins, even when cropped, so an odd count also betrays the last bin printed twice.
    /// </summary>
    private static bool LooksLikeRtlPower(SampleRow row) =>
        row.Values > row.Header.ImpliedSteps && (row.LastRepeats || row.Values % 2 == 1);

    private static bool LooksLikeHackrfSweep(SampleRow row) =>
        row.Header.HighHz - row.Header.LowHz == HackrfRowHz && row.Values == row.Header.ImpliedSteps && !row.HasFloats;

    private static bool LooksLikeSoapyPower(SampleRow row) => row.HasFloats && row.Values == row.Header.ImpliedSteps;

    private static List<SampleRow> Sample(InputFile file, byte separator)
    {
        List<SampleRow> rows = [];
        LineReader lines = new(file, file.Content.OpenHead());
        while (lines.Next(out var line))
        {
            Cells cells = new(line, separator);
            ReadOnlySpan<byte> date = cells.Next();
            cells.Next();
            Cells ahead = cells;
            bool floatHz = Cells.Decimals(ahead.Next()) == 1;
            var header = HopHeader.Read(ref cells);
            ReadOnlySpan<byte> beforeLast = [];
            ReadOnlySpan<byte> last = [];
            int values = 0;
            while (header.IsPlausible && !cells.AtEnd)
            {
                beforeLast = last;
                last = cells.Next();
                values++;
            }
            if (values > 0)
            {
                bool lastRepeats = last.SequenceEqual(beforeLast);
                bool hasFloats = floatHz || Cells.Decimals(last) > 3;
                rows.Add(new(lines.Number, TextFile.Decode(date), header, values, lastRepeats, hasFloats));
            }
        }
        return rows;
    }

    /// <param name="HasFloats">Numbers are printed as Python prints floats.</param>
    private sealed record SampleRow(
        long Line,
        string Date,
        HopHeader Header,
        int Values,
        bool LastRepeats,
        bool HasFloats
    );
}
