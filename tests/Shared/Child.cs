using System.Collections.Concurrent;
using System.Diagnostics;

namespace EdgeOccupancy.Testing;

/// <summary>A process that the test started, and ends.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = [];
    private readonly ConcurrentQueue<string> _errors = [];

    public Child(
        string program,
        IEnumerable<object> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        string? directory = null,
        byte[]? input = null
    )
    {
        ProcessStartInfo start = new(program, arguments.Select(argument => $"{argument}"))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory,
            Environment = { ["TZ"] = "UTC" },
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }
        _process = Process.Start(start)!;
        Reading = Task.WhenAll(Collect(_process.StandardOutput, _output), Collect(_process.StandardError, _errors));
        _process.StandardInput.BaseStream.Write(input);
        _process.StandardInput.Close();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string[] Lines => [.. _output];

    public string Output => string.Join('\n', _output);

    public string Errors => string.Join('\n', _errors);

    public int ExitCode
    {
        get
        {
            Assert.True(
                _process.WaitForExit(TimeSpan.FromMinutes(3)) && Reading.Wait(TimeSpan.FromSeconds(10)),
                $"It did not end:\n{Errors}"
            );
            return _process.ExitCode;
        }
    }

    private Task Reading { get; }

    public Child Succeeds()
    {
        Assert.True(ExitCode == 0, $"Exit {ExitCode}:\n{Errors}\n{Output}");
        return this;
    }

    /// <summary>Exit 2, a message, and no result or stack trace.</summary>
    public string Refuses()
    {
        Assert.Equal((2, ""), (ExitCode, Output));
        Assert.DoesNotContain("   at ", Errors);
        return Errors;
    }

    public Child Says(string text)
    {
        Wait.Until(() => Errors.Contains(text, StringComparison.Ordinal), () => $"\"{text}\" in:\n{Errors}");
        return this;
    }

    public Child Signal(string name)
    {
        new Child("sh", ["-c", $"kill -{name} {Id}"]).Succeeds();
        return this;
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
    }

    private static Task Collect(StreamReader from, ConcurrentQueue<string> lines) =>
        Task.Factory.StartNew(
            () =>
            {
                while (from.ReadLine() is { } line)
                {
                    lines.Enqueue(line);
                }
            },
            TaskCreationOptions.LongRunning
        );
}
