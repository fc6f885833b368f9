namespace EdgeOccupancy.Scoring;

/// <summary>Notes when each channel was looked at, in the scene's time.</summary>
internal sealed class LookTimes : IMarker
{
    private readonly Dictionary<RecordedGroup, List<(double FromS, double ToS)>> _byGroup = [];

    public List<(double FromS, double ToS)> Of(int channel) =>
        _byGroup.Single(each => each.Key.Channels.Any(held => held.FrequencyHz == (long)AirScene.Hz(channel))).Value;

    public void Examine(Look look)
    {
        double fromS = (look.Time - Logs.Start).TotalSeconds;
        foreach (GroupLevels levels in look.Groups)
        {
            _byGroup.TryAdd(levels.Group, []);
            _byGroup[levels.Group].Add((fromS, fromS + look.DwellS));
        }
    }
}
