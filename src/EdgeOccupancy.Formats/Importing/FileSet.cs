using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>The files and folders that one command was given.</summary>
internal sealed class FileSet
{
    private const int MostNotes = 10;

    private readonly List<(string Path, bool IsFromFolder)> _files = [];
    private readonly string _name;
    private readonly Action<string> _warn;
    private readonly Action<string> _note;
    private int _notes;

    public FileSet(IReadOnlyList<string> paths, Action<string> warn, Action<string> note)
    {
        _name = paths.Count == 1 ? Path.TrimEndingDirectorySeparator(paths[0]) : $"{paths[0]} and others";
        _warn = warn;
        _note = note;
        foreach (string path in paths)
        {
            _files.AddRange(Directory.Exists(path) ? Within(path).Select(file => (file, true)) : [(path, false)]);
        }
    }

    public string Label =>
        _files.Count > 1 ? Quantity.Count(_files.Count, "file")
        : _files[0].Path is InputFile.StandardInput ? "standard input"
        : _files[0].Path;

    /// <param name="progress">Takes the share that is done, or null when it cannot be known.</param>
    public void Import(ImportOptions options, IReadOnlyList<ImportTarget> targets, Action<double?> progress)
    {
        List<TraceFile> traces = [];
        int read = ForEach(
            progress,
            () => targets[0].Added,
            (file, step) => Importer.Import(file, options, targets, step, traces.Add)
        );
        if (options.Iq.StartUtc is not null && read > 1 && read > traces.Count)
        {
            throw new InputException(
                "--start would put all the files at the same time. "
                    + "Analyze them one by one into the same --data directory."
            );
        }
        foreach (var alike in traces.GroupBy(trace => trace.LevelUnit))
        {
            using InputFile all = StandIn();
            LogImport.Run(all, TraceLog.Of(all, [.. alike], options.Log), options, targets, () => { });
        }
    }

    /// <summary>One log, or one made of a folder's traces.</summary>
    public void UseAsLog(LogOptions options, Action<InputFile, SweepLog> use)
    {
        if (_files is [var (path, _)])
        {
            using InputFile only = Open(path);
            use(only, Importer.OpenLog(only, options));
            return;
        }
        List<TraceFile> traces = [];
        ForEach(
            _ => { },
            () => 0,
            (file, _) =>
            {
                file.DecodeAsText();
                traces.Add(
                    TraceFile.TryRead(file, options)
                        ?? throw file.Error(
                            "only an analyser's traces can be joined into one log. Convert it by itself."
                        )
                );
            }
        );
        if (traces.DistinctBy(trace => trace.LevelUnit).Count() > 1)
        {
            throw new InputException($"{_name} has traces in different units. Put each kind in a folder of its own.");
        }
        using InputFile all = StandIn();
        use(all, TraceLog.Of(all, traces, options));
    }

    /// <summary>A SigMF description stands for its samples.</summary>
    private static IEnumerable<string> Within(string folder)
    {
        List<string> files = Folders.FilesIn(folder);
        return files.Except(files.Select(SigmfFile.SamplesOf).OfType<string>());
    }

    private static double WeightOf(string path) =>
        1.0 + (new FileInfo(SigmfFile.SamplesOf(path) ?? path) is { Exists: true } file ? file.Length : 0);

    /// <summary>
    /// A folder holds notes and audio too, so a file of it that is refused is only left out. That cannot be once some
    /// of it has been counted.
    /// </summary>
    /// <returns>How many were read.</returns>
    private int ForEach(Action<double?> progress, Func<long> counted, Action<InputFile, Action> read)
    {
        double[] weights = _files.Count == 1 ? [1] : [.. _files.Select(file => WeightOf(file.Path))];
        double total = weights.Sum();
        double done = 0;
        int leftOut = 0;
        foreach (var (k, (path, isFromFolder)) in _files.Index())
        {
            long before = counted();
            try
            {
                using InputFile file = Open(path);
                read(file, () => progress((done + (weights[k] * file.ReadShare)) / total));
            }
            catch (InputException error) when (isFromFolder && counted() == before)
            {
                leftOut++;
                _warn($"left out: {error.Message}");
            }
            done += weights[k];
            progress(done / total);
        }
        if (leftOut == _files.Count)
        {
            throw new InputException($"{_name} has no file that can be read. The warnings say why.");
        }
        if (leftOut > 0 || _notes > MostNotes)
        {
            _note($"{_files.Count - leftOut:N0} of {Quantity.Count(_files.Count, "file")} were read.");
        }
        return _files.Count - leftOut;
    }

    private InputFile Open(string path) => new(path, _warn) { Note = NoteAmongMany };

    private InputFile StandIn() => new(_name, Stream.Null, _warn) { Note = _note };

    private void NoteAmongMany(string line)
    {
        _notes++;
        if (_notes <= MostNotes)
        {
            _note(line);
        }
    }
}
