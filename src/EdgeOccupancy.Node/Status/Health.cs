namespace EdgeOccupancy.Node.Status;

/// <summary>Events carry these names in snake case, so they never change.</summary>
internal enum Part
{
    Receiver,
    Overload,
    SamplesLost,
    UsbReset,
    Store,
    RecordsLost,
    Link,
    Clock,
    Gpio,
    Rtc,
    Gps,
    SupplyMonitor,
    EnclosureSensor,
    Supply,
    Shutdown,
    BrokerLimit,
    Crystal,
    Revisit,
}

/// <summary>
/// What is wrong with each part of the node. A fault is one event when it starts and one when it clears, however often
/// it is met.
/// </summary>
internal sealed class Health(Action<string> warn, Action<string> inform)
{
    private const int MostCausesLogged = 8;
    private readonly Lock _gate = new();
    private readonly string?[] _problems = new string?[Enum.GetValues<Part>().Length];
    private readonly HashSet<(Part, string)> _logged = [];

    /// <summary>
    /// Raised on the reporting thread, which may be the measuring one, so handlers must not wait. Null: the fault has
    /// cleared.
    /// </summary>
    public event Action<Part, string?>? Changed;

    public Dictionary<string, string> Problems =>
        Enum.GetValues<Part>()
            .Select(part => (part, Problem: this[part]))
            .Where(each => each.Problem is not null)
            .ToDictionary(each => NameOf(each.part), each => each.Problem!);

    public string? this[Part part] => Volatile.Read(ref _problems[(int)part]);

    public static string NameOf(Part part) =>
        System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(part.ToString());

    public void Report(Part part, string? problem)
    {
        if (this[part] != problem)
        {
            Change(part, problem);
        }
    }

    /// <summary>For optional parts: whatever their drivers throw becomes a fault of that part alone.</summary>
    public void Attempt(Part part, string failure, Action work)
    {
        try
        {
            work();
            Report(part, null);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Report(part, $"{failure} ({error.GetBaseException().Message.TrimEnd('.')}).");
        }
    }

    private void Change(Part part, string? problem)
    {
        lock (_gate)
        {
            bool wasWell = this[part] is null;
            Volatile.Write(ref _problems[(int)part], problem);
            if (problem is null && _logged.RemoveWhere(each => each.Item1 == part) > 0)
            {
                inform(
                    part
                        is Part.Overload
                            or Part.SamplesLost
                            or Part.RecordsLost
                            or Part.Clock
                            or Part.BrokerLimit
                            or Part.Crystal
                            or Part.Revisit
                        ? $"Cleared: {NameOf(part)}."
                        : $"The {NameOf(part).Replace('_', ' ')} works again."
                );
            }
            else if (
                problem is not null
                && _logged.Count(each => each.Item1 == part) < MostCausesLogged
                && _logged.Add((part, problem))
            )
            {
                warn(problem);
            }
            if (wasWell != problem is null)
            {
                Changed?.Invoke(part, problem);
            }
        }
    }
}
