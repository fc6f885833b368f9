using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.History;

/// <summary>How long the hub keeps what. Null is for ever.</summary>
internal sealed record Retention(TimeSpan? Records, TimeSpan? RollUps)
{
    public static Retention Read(SettingsTable hub)
    {
        Retention kept = new(hub.Value("keep", Parse), hub.Value("keep_rollups", Parse));
        if (kept.RollUps is not null && !(kept.RollUps >= kept.Records))
        {
            throw hub.Error(
                "keep_rollups",
                "Roll-ups must be kept at least as long as records. Set keep to no more than this."
            );
        }
        return kept;
    }

    public DateTime? RecordsFromUtc(DateTime nowUtc) =>
        Records is { } kept ? UtcTime.Floor(nowUtc - kept, RollUp.HourS) : null;

    /// <summary>
    /// A node's clock may have leapt back, and a correction may yet follow. So a record that arrives expired, or is
    /// moved into expired time, stays on the disk for as long as a new one would.
    /// </summary>
    /// <param name="changed">The hours that have just got records.</param>
    public List<Reprieve>? WithReprieve(
        List<Reprieve>? reprieves,
        FleetReader records,
        IEnumerable<DateTime> changed,
        DateTime nowUtc
    )
    {
        // One that was made from a file has no boot, and no clock that could leap.
        List<SequenceRange> entries = changed
            .Where(hour => hour < RecordsFromUtc(nowUtc))
            .Select(hour => new Period(hour, hour.AddHours(1)))
            .Joined()
            .SelectMany(period => records.Records(period.StartUtc, period.EndUtc))
            .Select(packed => packed.TryUnpack())
            .Where(record => record?.Clock.BootId is not null)
            .Select(record => new SequenceRange(record!.Id.Stream, record.Id.Sequence, record.Id.Sequence))
            .Joined();
        if (entries is [])
        {
            return reprieves;
        }
        // Whole days keep the list short.
        DateTime untilUtc = (nowUtc + Records!.Value).Date.AddDays(1);
        return
        [
            .. (reprieves ?? [])
                .Append(new(untilUtc, entries))
                .GroupBy(each => each.UntilUtc)
                .Select(same => new Reprieve(same.Key, same.SelectMany(each => each.Entries).Joined())),
        ];
    }

    /// <summary>
    /// First each node's state says what has expired, so that readers pass it over. Only then is anything deleted, and
    /// only what the roll-ups hold.
    /// </summary>
    /// <param name="nowUtc">By the <see cref="SureClock"/>.</param>
    /// <param name="runningStream">Of a node, if it is known.</param>
    public void Apply(IFleetStore store, DateTime nowUtc, Func<string, string?> runningStream)
    {
        if (RecordsFromUtc(nowUtc) is not { } recordsFromUtc)
        {
            return;
        }
        DateTime? rollUpsFromUtc = (nowUtc - RollUps)?.Date;
        Dictionary<string, List<SequenceRange>> mayGo = [];
        foreach (var (node, holding) in store.Holdings().ToList())
        {
            RollUpState state = store.RollUps.StateOf(node);
            if (state.Entries.Count == 0)
            {
                continue;
            }
            RollUpState later = state with
            {
                RecordsFromUtc = new[] { state.RecordsFromUtc, recordsFromUtc }.Max(),
                RollUpsFromUtc = new[] { state.RollUpsFromUtc, rollUpsFromUtc }.Max(),
            };
            if (state.Reprieves?.Exists(each => each.UntilUtc <= nowUtc) == true)
            {
                later = later with { Reprieves = state.Reprieves.FindAll(each => each.UntilUtc > nowUtc) };
            }
            if (later != state)
            {
                store.RollUps.SetState(node, state, later);
            }
            if (later.RollUpsFromUtc is { } fromUtc)
            {
                store.RollUps.Remove(node, new(DateTime.MinValue, fromUtc));
            }
            var needed = StillNeeded(new(store, node, holding, state), state, recordsFromUtc, runningStream(node));
            mayGo[node] = [.. state.Entries.Without(needed.Concat(later.Reprieved()))];
        }
        store.Expire(recordsFromUtc, mayGo);
    }

    private static TimeSpan Parse(string text)
    {
        // A duration ends at about a year.
        bool isInDays = text.EndsWith('d') && int.TryParse(text[..^1], out int days) && days is > 0 and <= 18_250;
        TimeSpan kept = isInDays ? TimeSpan.FromDays(int.Parse(text[..^1], null)) : Quantity.ParseDuration(text);
        return kept.TotalHours >= 1
            ? kept
            : throw new InputException("It must be an hour or more. Write it like \"90d\".");
    }

    /// <summary>The old stamps that a correction has moved to the present, or still may.</summary>
    private IEnumerable<SequenceRange> StillNeeded(
        FleetReader records,
        RollUpState state,
        DateTime fromUtc,
        string? runningStream
    )
    {
        bool hasNewCorrection = !records.CorrectionEntries.All(state.Holds);
        long runningLast = records
            .Holding.Ranges.Where(range => range.Stream == runningStream)
            .Select(range => range.Last)
            .DefaultIfEmpty()
            .Max();
        bool IsNeeded(FleetEntry entry)
        {
            PackedRecord placed = records.Place(entry);
            // A node that has gone so long without the true time is not waited for.
            double leastAgeS =
                (double)(runningLast - entry.Sequence) * entry.DurationS / Math.Max(1, records.Holding.Bands.Count);
            bool mayYetMove =
                entry.Kind == EntryKind.Doubtful
                && placed.Correction?.Trusted != true
                && entry.Stream == runningStream
                && leastAgeS < Records!.Value.TotalSeconds;
            return hasNewCorrection || mayYetMove || placed.StartUtc >= fromUtc;
        }
        EntryKind[] kinds = records.Corrections.MayMove(doubtful: false)
            ? [EntryKind.Doubtful, EntryKind.Trusted]
            : [EntryKind.Doubtful];
        return kinds
            .SelectMany(kind => records.Entries(kind, DateTime.MinValue, fromUtc))
            .Where(IsNeeded)
            .Select(entry => entry.Range);
    }
}
