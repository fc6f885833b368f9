using System.IO.Compression;
using System.Text;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Input;

/// <summary>A file or standard input, read once from start to end, and gunzipped when its content says so.</summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private readonly LookaheadStream _raw;
    private readonly Action<string> _warn;
    private readonly Unpacking _unpacking;
    private InputFile? _described;
    private bool _isOpenForSeeking;

    /// <summary>Without this switch .NET takes a cut-off gzip file for a whole one.</summary>
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <param name="freeBytes">See <see cref="Unpacking.FreeBytes"/>.</param>
    public InputFile(string path, Action<string> warn, long freeBytes = Unpacking.FreeBytesOfRecording)
        : this(path, Open(path), warn, freeBytes, archive: null) { }

    public InputFile(string path, Stream stream, Action<string> warn)
        : this(path, stream, warn, Unpacking.FreeBytesOfRecording, archive: null) { }

    private InputFile(string path, Stream stream, Action<string> warn, long freeBytes, InputFile? archive)
    {
        Path = path;
        _warn = warn;
        LengthBytes = stream.CanSeek ? stream.Length : null;
        _raw = new(stream);
        _unpacking = archive?._unpacking ?? new(Name, PackedBytes) { FreeBytes = freeBytes };
        Content = _raw;
        bool isGzip = _raw.Head is [0x1F, 0x8B, 8, ..];
        if (isGzip)
        {
            Content = new(new GunzipStream(_raw, _unpacking, Name, Warn));
        }
    }

    public string Path { get; }

    public string Name => Path == StandardInput ? "standard input" : Path;

    public LookaheadStream Content { get; private set; }

    /// <summary>Of the file as it lies on disk. Null for a pipe.</summary>
    public long? LengthBytes { get; }

    /// <summary>How much of it has been read. Null for a pipe.</summary>
    public double? ReadShare => _described?.ReadShare ?? (double)_raw.Position / LengthBytes;

    /// <summary>Takes the line that says what the file was taken to be.</summary>
    public Action<string> Note { get; init; } = _ => { };

    /// <summary>It lies on disk as it is read: it is no pipe, and not packed.</summary>
    public bool IsPlainFile => LengthBytes is not null && ReferenceEquals(Content, _raw) && File.Exists(Path);

    /// <summary>When it was last written. For a pipe, now.</summary>
    public DateTime WrittenUtc =>
        File.Exists(Path)
        && LengthBytes is not null
        && File.GetLastWriteTimeUtc(Path) is { Year: > 1970 and < 2200 } utc
            ? utc
            : DateTime.UtcNow;

    public static Stream Open(string path)
    {
        try
        {
            return path == StandardInput
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            if (Directory.Exists(path))
            {
                throw new InputException($"{path} is a directory. Name a file in it.");
            }
            if (error is UnauthorizedAccessException)
            {
                throw new InputException($"{path} may not be read by this user. Check its permissions.");
            }
            throw new InputException($"{path} cannot be found or opened. Check the name.");
        }
    }

    /// <summary>From here on, <see cref="Content"/> is free of UTF-16.</summary>
    public void DecodeAsText()
    {
        _unpacking.FreeBytes = Math.Min(_unpacking.FreeBytes, Unpacking.FreeBytesOfLog);
        if (TextFile.Utf16Of(Content.Head) is { } utf16)
        {
            Content = new(Encoding.CreateTranscodingStream(Content, utf16, Encoding.UTF8));
        }
    }

    /// <summary>Opens the file that this one only describes. Progress is then that file's.</summary>
    public InputFile Beside(string path)
    {
        _described = new(path, _warn) { Note = Note };
        return _described;
    }

    /// <summary>Opens a file of this archive. What it unpacks to counts toward this one's limit.</summary>
    public InputFile Member(string name, Stream stream) =>
        new($"{Name}/{name}", stream, _warn, _unpacking.FreeBytes, archive: this);

    /// <exception cref="InputException">It would inflate beyond the limit.</exception>
    public void CountUnpacked(ZipArchive zip) => _unpacking.Count(zip.Entries.Sum(entry => (double)entry.Length));

    public MemoryStream ReadWhole(SizeLimit limit)
    {
        limit.Require(Name, IsPlainFile ? LengthBytes : null);
        MemoryStream bytes = new();
        new SliceStream(Content, limit.MostBytes + 1).CopyTo(bytes);
        limit.Require(Name, bytes.Length);
        bytes.Position = 0;
        return bytes;
    }

    public Stream OpenForSeeking()
    {
        _isOpenForSeeking = true;
        return IsPlainFile ? Open(Path) : ReadWhole(SizeLimit.ArchiveInMemory);
    }

    public void ReadAs(string what) => Note($"{Name}: read as {what}.");

    public void Warn(string message) => _warn($"{Name}: {message}");

    public InputException Error(string message, long? line = null) =>
        new(line is null ? $"{Name}: {message}" : $"{Name}, line {line}: {message}");

    public void Dispose() => Content.Dispose();

    private long PackedBytes() => _isOpenForSeeking ? LengthBytes ?? _raw.Position : _raw.Position;

    private sealed class GunzipStream(LookaheadStream packed, Unpacking unpacking, string name, Action<string> warn)
        : ForwardStream
    {
        private readonly GZipStream _gzip = new(packed, CompressionMode.Decompress);
        private bool _cutOff;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                int count = _cutOff ? 0 : _gzip.Read(buffer);
                unpacking.Count(count);
                return count;
            }
            catch (InvalidDataException) when (packed.Ended)
            {
                warn("the gzip file is cut off, so only its beginning was read.");
                _cutOff = true;
                return 0;
            }
            catch (InvalidDataException)
            {
                throw new InputException($"{name}: the gzip data is damaged. Copy the file again.");
            }
        }

        protected override void Dispose(bool disposing)
        {
            _gzip.Dispose();
            base.Dispose(disposing);
        }
    }
}
