using System.Runtime.InteropServices;

namespace EdgeOccupancy.Cli;

/// <summary>Turns SIGTERM and Ctrl-C into a request to stop.</summary>
internal sealed class StopSignal : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly PosixSignalRegistration[] _registrations;

    public StopSignal() => _registrations = [.. new[] { PosixSignal.SIGTERM, PosixSignal.SIGINT }.Select(each => PosixSignalRegistration.Create(each, signal =>
    {
        signal.Cancel = true;
        _stop.Cancel();
    }))];

    public CancellationToken Token => _stop.Token;

    public void Dispose()
    {
        Array.ForEach(_registrations, registration => registration.Dispose());
        _stop.Dispose();
    }
}
