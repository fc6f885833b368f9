namespace EdgeOccupancy.Node.Service;

internal enum Part
{
    Receiver,
    Store,
    Link,
}

/// <summary>What is wrong with each part of the node. A fault is announced when it starts and when it clears, not each time it is met.</summary>
internal sealed class Health
{
    private readonly string?[] _problems = new string?[Enum.GetValues<Part>().Length];

    /// <summary>Raised on the reporting thread, which may be the measuring one, so handlers must not wait. Null: the part works again.</summary>
    public event Action<Part, string?>? Changed;

    public string? this[Part part] => Volatile.Read(ref _problems[(int)part]);

    public void Report(Part part, string? problem)
    {
        if (this[part] != problem)
        {
            Volatile.Write(ref _problems[(int)part], problem);
            Changed?.Invoke(part, problem);
        }
    }
}
