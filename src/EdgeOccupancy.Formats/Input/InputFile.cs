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
    private InputFile? _described;

    /// <summary>Without this switch .NET takes a cut-off gzip file for a whole one.</summary>
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    public InputFile(string path, Action<string> warn)
        : this(path, Open(path), warn) { }

    public InputFile(string path, Stream stream, Action<string> warn)
    {
        Path = path;
        _warn = warn;
        LengthBytes = stream.CanSeek ? stream.Length : null;
        _raw = new(stream);
        Content = _raw;
        bool isGzip = _raw.Head is [0x1F, 0x8B, 8, ..];
        if (isGzip)
        {
            Content = new(new GunzipStream(_raw, Name, Warn));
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

    public MemoryStream ReadWhole(int mostBytes)
    {
        MemoryStream bytes = new();
        new SliceStream(Content, mostBytes + 1L).CopyTo(bytes);
        bytes.Position = 0;
        return bytes.Length <= mostBytes
            ? bytes
            : throw new InputException($"{Name} is larger than {mostBytes >> 20} MB. Check that it is the right file.");
    }

    public Stream OpenForSeeking() => IsPlainFile ? Open(Path) : ReadWhole(TextFile.MostBytes);

    public void ReadAs(string what) => Note($"{Name}: read as {what}.");

    public void Warn(string message) => _warn($"{Name}: {message}");

    public InputException Error(string message, long? line = null) =>
        new(line is null ? $"{Name}: {message}" : $"{Name}, line {line}: {message}");

    public void Dispose() => Content.Dispose();

    private sealed class GunzipStream(LookaheadStream packed, string name, Action<string> warn) : ForwardStream
    {
        /// <summary>Real logs inflate by less than 20 times.</summary>
        private const long MostBytes = 256L << 30;
        private const long FreeBytes = 256 << 20;
        private const long MostRatio = 200;
        private readonly GZipStream _gzip = new(packed, CompressionMode.Decompress);
        private long _inflatedBytes;
        private bool _cutOff;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                int count = _cutOff ? 0 : _gzip.Read(buffer);
                _inflatedBytes += count;
                long allowedBytes = Math.Clamp(MostRatio * packed.Position, FreeBytes, MostBytes);
                if (_inflatedBytes > allowedBytes)
                {
                    throw new InputException(
                        $"{name}: it inflates to more than {MostRatio} times its size, "
                            + $"or beyond {MostBytes >> 30} GB. If it is a real recording, unpack it first."
                    );
                }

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
