using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Formats.Sm1809;

/// <summary>
/// Writes scans as SM.1809, in UTC. Rows that continue one another become one band, and the rest a multiscan.
/// </summary>
internal sealed class Sm1809Writer
{
    public const string Unknown = "Unknown";
    private readonly TextWriter _text;
    private readonly List<List<SweepRow>> _bands = [];
    private DateTime _previous;

    public Sm1809Writer(
        TextWriter text,
        IEnumerable<SweepRow> layout,
        Source source,
        Site site,
        DateTime firstUtc,
        double scanTimeS
    )
    {
        _text = text;
        _previous = firstUtc.Date;
        foreach (SweepRow row in layout.OrderBy(row => row.FirstHz))
        {
            if (_bands.Count == 0 || !Continues(_bands[^1], row))
            {
                _bands.Add([]);
            }
            _bands[^1].Add(row);
        }
        WriteHeader(source, site, firstUtc, scanTimeS);
    }

    private void WriteHeader(Source source, Site site, DateTime firstUtc, double scanTimeS)
    {
        string PerBand(Func<List<SweepRow>, object> value) => string.Join(';', _bands.Select(value));
        bool calibrated = Calibration.Recognise(source.LevelUnit) is not null;
        bool averaged = source.Kind == SourceKind.AveragedLog;
        Field("FileType", "Standard Data exchange Format 2.0");
        Field("LocationName", site.Name ?? Unknown);
        Field("Latitude", Angle(site.LatitudeDeg, "00", "NS"));
        Field("Longitude", Angle(site.LongitudeDeg, "000", "EW"));
        Field("FreqStart", PerBand(band => Khz(band[0].FirstHz)));
        Field("FreqStop", PerBand(band => Khz(band[^1].StepCenterHz(band[^1].Steps - 1))));
        Field("AntennaType", site.Antenna ?? Unknown);
        Field("FilterBandwidth", PerBand(band => Khz(band[0].FilterHz > 0 ? band[0].FilterHz : band[0].StepHz)));
        Field("LevelUnits", source.LevelUnit);
        Field("Date", $"{firstUtc:yyyy-MM-dd}");
        Field("DataPoints", PerBand(band => band.Sum(row => row.Steps)));
        Field("ScanTime", $"{scanTimeS:0.###}");
        Field("Detector", DetectorOf(source.Kind));
        Field("Note", "Times are UTC. NaN was not observed." + (calibrated ? "" : " Levels are NOT calibrated."));
        Field("Multiscan", _bands.Count > 1 ? "Y" : null);
        Field("TimeZone", "UTC");
        Field("Receiver", source.Receiver);
        Field("Calibration", source.Calibration);
        Field("Integration", averaged ? "Continuous" : null);
        Field("HopLayout", HopLayout());
        _text.Write('\n');
    }

    /// <param name="levelsOf">A row's levels in this scan; empty where it is missing.</param>
    public void Write(DateTime utc, Func<SweepRow, ReadOnlyMemory<float>> levelsOf)
    {
        // Where a reader could not work out the day from the time alone, the row says it.
        DateTime inferred = _previous.Date + utc.TimeOfDay;
        if (inferred < _previous - Sm1809Reader.NewDayAfter)
        {
            inferred = inferred.AddDays(1);
        }
        string stampLayout = inferred == utc ? "HH:mm:ss" : "yyyy-MM-dd HH:mm:ss";
        _text.Write(utc.ToString(stampLayout, null));
        _previous = utc;
        Span<char> number = stackalloc char[32];
        foreach (List<SweepRow> band in _bands)
        {
            _text.Write(band == _bands[0] ? "" : "; ");
            foreach (SweepRow row in band)
            {
                ReadOnlySpan<float> levelsDb = levelsOf(row).Span;
                for (int step = 0; step < row.Steps; step++)
                {
                    float levelDb = levelsDb.IsEmpty ? float.NaN : levelsDb[step];
                    levelDb.TryFormat(number, out int length, "F2", null);
                    _text.Write(',');
                    _text.Write(number[..length]);
                }
            }
        }
        _text.Write('\n');
    }

    private static bool Continues(List<SweepRow> band, SweepRow row)
    {
        double nextHz = band[^1].StepCenterHz(band[^1].Steps);
        // Steps are printed rounded, so a long band is allowed to stray by a small part of one.
        bool strays = Math.Abs(nextHz - row.FirstHz) > 0.001 * row.StepHz;
        return band[0].StepHz == row.StepHz && !strays;
    }

    private static string DetectorOf(SourceKind kind) =>
        kind switch
        {
            SourceKind.AveragedLog => "Average",
            SourceKind.IqReceiver or SourceKind.Simulator => "RMS",
            _ => "Sample",
        };

    private static string Khz(double hz) => $"{hz / 1000:0.000###}";

    private static string Angle(double? degrees, string digits, string sides)
    {
        if (degrees is not { } known)
        {
            return Unknown;
        }
        long totalSeconds = (long)Math.Round(3600 * Math.Abs(known));
        string wholeDegrees = (totalSeconds / 3600).ToString(digits, null);
        long minutes = totalSeconds / 60 % 60;
        long seconds = totalSeconds % 60;
        char side = known < 0 ? sides[1] : sides[0];
        return $"{wholeDegrees}.{minutes:00}.{seconds:00}{side}";
    }

    /// <summary>Runs of COUNT x STEPS / ROLLED-OFF STEPS / AVERAGES.</summary>
    private string HopLayout()
    {
        List<string> runs = [];
        string[] hops =
        [
            .. _bands
                .SelectMany(band => band)
                .Select(row => $"{row.Steps}/{row.RolledOffSteps}/{Math.Min(row.Averages, 1e8):0}"),
        ];
        int first = 0;
        for (int end = 1; end <= hops.Length; end++)
        {
            if (end == hops.Length || hops[end] != hops[first])
            {
                runs.Add($"{end - first}x{hops[first]}");
                first = end;
            }
        }
        return string.Join(' ', runs);
    }

    private void Field(string name, string? value) =>
        _text.Write(value is null ? "" : $"{name} {value.ReplaceLineEndings(" ")}\n");
}
