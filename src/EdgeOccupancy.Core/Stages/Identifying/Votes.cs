using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>Counts the readings of an access code within one transmission.</summary>
internal sealed class Votes
{
    private readonly (AccessCode Code, int Count)[] _codes = new (AccessCode, int)[8];

    public int Total { get; private set; }

    public (AccessCode Code, int Count) Leader
    {
        get
        {
            (AccessCode Code, int Count) leader = default;
            foreach (var each in _codes)
            {
                leader = each.Count > leader.Count ? each : leader;
            }
            return leader;
        }
    }

    public void Add(AccessCode code, int weight = 1)
    {
        Total += weight;
        foreach (ref var each in _codes.AsSpan())
        {
            if (each.Count == 0 || each.Code == code)
            {
                each = (code, each.Count + weight);
                return;
            }
        }
    }

    public void Clear()
    {
        Total = 0;
        Array.Clear(_codes);
    }
}
