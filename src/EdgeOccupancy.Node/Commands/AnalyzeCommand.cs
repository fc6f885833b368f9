using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Importing;
using EdgeOccupancy.Formats.Sweeps;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class AnalyzeCommand : Command
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "Sweep logs, analysers' exports or IQ recordings, or folders of them; - is standard input",
    };
    private readonly Option<string[]> _bands;
    private readonly Option<string> _threshold;
    private readonly Option<string> _margin;
    private readonly Option<string> _interval;
    private readonly Option<string> _observation;
    private readonly Option<string> _channels;
    private readonly Option<string> _report;
    private readonly Option<string> _dateOrder;
    private readonly Option<string> _center;
    private readonly Option<string> _rate;
    private readonly Option<string> _iqFormat;
    private readonly Option<string> _start;
    private readonly Option<string> _sweepTime;
    private readonly Option<string> _data;
    private readonly Option<bool> _identify;
    private readonly ResultOptions _results;
    private readonly QuestionOptions _questions;
    private readonly ReportOptions _reportOptions;

    public AnalyzeCommand()
        : base("analyze", "Occupancy from sweep logs or IQ recordings")
    {
        Add(_files);
        _bands = this.Repeatable(
            "--band",
            "NAME|FIRST:LAST[:STEP]",
            $"Channel centres, a range to search for emitters, or a preset: {Preset.Names}. "
                + "Without it each step of a log is a channel"
        );
        _channels = this.Option(
            "--channels",
            "LIST",
            "Channels from a CSV file, a workbook, bookmarks or a licence register"
        );
        _threshold = this.Option("--threshold", "DB", "Busy means above this level");
        _margin = this.Option("--margin", "DB", "Busy means this far above the noise floor (default: 5)");
        _interval = this.Option("--interval", "15m", "The length of one record");
        _observation = this.Option("--observation", "4ms", "IQ: the length of one observation");
        _dateOrder = this.Option("--date-order", "dmy|mdy", "How to read a date like 03/04/2026");
        _center = this.Option("--center", "HZ", "IQ: the tuned frequency, like 433.92M");
        _rate = this.Option("--rate", "HZ", "IQ: the sample rate, like 250k");
        _iqFormat = this.Option(
            "--iq-format",
            "cu8|cs8|cs16|cf32",
            "IQ: the sample type, where the name does not end in it"
        );
        _start = this.Option("--start", "TIME", "IQ and traces: when it began, like 2026-03-01T14:30:00Z");
        _sweepTime = this.Option("--sweep-time", "2s", "Traces with no times: how long each sweep took");
        _identify = this.Switch("--identify", "IQ: find each signal's kind and access code");
        _data = this.Option("--data", "DIR", "Also store the records here");
        _report = this.Option("--report", "FILE.html", "Also write a report");
        _results = new(this, ResultFormat.Table);
        _questions = new(this, ofStore: false);
        _reportOptions = new(this);
        SetAction(Run);
    }

    private static void Store(StoreWriter store, List<PackedRecord> records, string directory)
    {
        records.ForEach(record => store.Add(record.Unpack()));
        store.Flush();
        Screen.Note($"Stored {Quantity.Count(records.Count, "record")} in {directory}.");
    }

    private static void RememberStored(ImportTarget target, string directory)
    {
        var records = new StoreReader(directory, Screen.Warn).Records();
        foreach (IntervalRecord stored in records.Select(packed => packed.TryUnpack()).OfType<IntervalRecord>())
        {
            target.Remember(stored);
        }
    }

    private void Run(ParseResult parsed)
    {
        ResultPrinter printer = _results.Parse(parsed);
        List<ListedChannel>? listed = _questions.List(parsed, _channels);
        ImportOptions options = Parse(parsed, listed);
        Question question = _questions.Parse(
            parsed,
            new() { TimeZone = options.Site?.TimeZone ?? TimeZoneInfo.Local.Id }
        );
        question = question with { Assignments = question.Assignments ?? listed };
        var complaint = _reportOptions.Complaint(parsed, question.Zone);
        bool wantsLog = printer.Per == ResultRows.Transmission || complaint is not null;
        options = options with { LogsTransmissions = wantsLog || options.Identifies };
        FileSet files = new(parsed.GetRequiredValue(_files), Screen.Warn, Screen.Tell);

        List<PackedRecord> shown = [];
        List<PackedRecord> toStore = [];
        List<ImportTarget> targets = [new(record => shown.Add(PackedRecord.Of(record)))];
        string? directory = parsed.GetValue(_data);
        using StoreWriter? store = directory is null ? null : StoreWriter.ForImport(new(directory));
        if (directory is not null)
        {
            ImportTarget forStore = new(record => toStore.Add(PackedRecord.Of(record)));
            RememberStored(forStore, directory);
            targets.Add(forStore);
        }
        Screen.WithProgress($"Reading {files.Label}", progress => files.Import(options, targets, progress));
        // Nothing is stored until every file has been read, so a mistake in the last one leaves no half import.
        if (store is not null)
        {
            Store(store, toStore, directory!);
        }
        bool IsOutsidePeriod(PackedRecord record) =>
            record.StartUtc < question.FromUtc || record.StartUtc >= question.ToUtc;
        Timeline timeline = question.Over([
            .. shown.Where(record => !IsOutsidePeriod(record)).OrderBy(record => record.StartUtc),
        ]);
        if (parsed.GetValue(_report) is { } reportPath)
        {
            ReportOptions.Write(reportPath, timeline, question, complaint);
        }
        printer.Print(timeline, question);
    }

    private ImportOptions Parse(ParseResult parsed, List<ListedChannel>? listed)
    {
        ThresholdRule? level = parsed.Value(_threshold, ThresholdRule.ParseFixed);
        ThresholdRule? margin = parsed.Value(_margin, ThresholdRule.ParseMargin);
        if (level is not null && margin is not null)
        {
            throw new InputException("--threshold and --margin both say what is busy. Give one of them.");
        }

        ThresholdRule threshold = level ?? margin ?? ThresholdRule.Default;
        TimeZoneInfo? zone = parsed.Get(_questions.Zone, UtcTime.ParseZone);
        Band[] bands =
        [
            .. parsed.All(_bands, text => Band.Parse(text, threshold)),
            .. ListedChannel.ToBands(listed ?? [], new(Path.GetFileName(parsed.GetValue(_channels)) ?? ""), threshold),
        ];
        DateTime? startUtc = parsed.Value(_start, text => UtcTime.Parse(text, zone ?? TimeZoneInfo.Local));
        var (site, calibration) = _reportOptions.Config(parsed);
        return new(bands, threshold, parsed.Value(_interval, Quantity.ParseIntervalS) ?? 900)
        {
            ObservationS = parsed.Value(_observation, Quantity.ParseDuration)?.TotalSeconds,
            Log = new(zone, parsed.Choice<DateOrder>(_dateOrder))
            {
                StartUtc = startUtc,
                SweepS = parsed.Value(_sweepTime, Quantity.ParseDuration)?.TotalSeconds,
            },
            Iq = new(
                parsed.Choice<IqFormat>(_iqFormat),
                parsed.Value(_center, Quantity.ParseRadioHz),
                parsed.Value(_rate, Quantity.ParseRadioHz),
                startUtc
            ),
            Site = site,
            Calibration = calibration,
            Software = Product.Software,
            Identifies = parsed.GetValue(_identify),
        };
    }
}
