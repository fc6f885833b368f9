using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>
/// Ranks what was on the air at the times complained of, and not otherwise. docs/emitters.md has the method.
/// </summary>
internal sealed class Inquiry
{
    private const int MostCauses = 5;

    /// <summary>From the channel's edge to a neighbour's.</summary>
    private const double SpillReachChannels = 3;

    /// <summary>
    /// Less than would spill or mix here, since the disturbed receiver may be nearer to it than this one.
    /// </summary>
    private const double NeighbourOverNoiseDb = 15;
    private const double SpillFallDbPerChannel = 8;
    private const double ParentOverNoiseDb = 12;

    /// <summary>Only strong signals mix, and the products of more would take too long to try.</summary>
    private const int MostParents = 300;

    /// <summary>Users, neighbours and products each get a third of the chance that is allowed.</summary>
    private const int Families = 3;

    private const int MostSpells = 40;

    private readonly TimeBins _bins;
    private readonly Suspects _suspects;
    private readonly int _complainedOf;
    private BinRange[] _periods;
    private readonly Dictionary<EmitterSum, Suspect> _wholes = [];

    /// <param name="complaint">With at least one period.</param>
    public Inquiry(Timeline timeline, Complaint complaint)
    {
        _bins = new(timeline, complaint);
        _suspects = new(_bins, shortestS: complaint.Periods.Min(period => period.DurationS));
        _complainedOf = complaint.Periods.Joined().Count;
        _periods = [.. complaint.Periods.Joined().Select(_bins.Of).Where(range => range.Count > 0)];
    }

    public void Add(Slice slice) => _suspects.Add(slice);

    /// <param name="noiseDb">In the channel. With NaN, no cause is ruled out for being too weak.</param>
    public Verdict Judge(ChannelInfo channel, double noiseDb)
    {
        _periods =
        [
            .. _periods
                .Select(range => ObservedPart(range, _suspects.ObservedIn(channel.Band.Name)))
                .Where(range => range.Count > 0),
        ];
        ILookup<CauseKind?, EmitterSum> emitters = _suspects.Emitters.ToLookup(each => KindOf(each, channel, noiseDb));
        Suspect[] users = [.. emitters[CauseKind.User].SelectMany(_suspects.ByCode)];
        Suspect[] neighbours = [.. emitters[CauseKind.Neighbour].SelectMany(_suspects.ByCode)];
        var strongest = _suspects
            .Emitters.Except(emitters[CauseKind.User])
            .Where(each => !(each.On.LevelDb < noiseDb + ParentOverNoiseDb))
            .OrderByDescending(each => each.On.LevelDb)
            .Take(MostParents);
        MixingProduct[] products = [.. MixingProduct.Into(channel, [.. strongest.OrderBy(each => each.FrequencyHz)])];

        Cause[] direct = [.. Fitting(CauseKind.User, users), .. Fitting(CauseKind.Neighbour, neighbours)];
        MixingProduct[] possible = Possible(products);
        Cause[] explained = [.. direct.Select(cause => AsProduct(cause, possible, products.Length) ?? cause)];
        Cause[] unseen = [.. possible.Select(product => AsCause(product, products.Length)).Where(Fits)];
        IEnumerable<Cause> worthNaming = unseen.Where(cause =>
            !explained.Concat(unseen).Any(other => Covers(other, cause))
        );
        Cause[] ranked =
        [
            .. explained
                .Concat(worthNaming)
                .OrderBy(cause => (explained.Any(seen => Outweighs(seen, cause)), cause.Chance))
                .Take(MostCauses),
        ];

        Coincidence best = BestPossible(channel);
        bool canTell = Adjusted(best, candidates: 1) < Cause.WeakChance;
        return new(
            channel,
            ranked,
            users.Length + neighbours.Length + products.Length,
            best.Periods,
            canTell,
            _suspects.IsLogged(channel.Band)
        )
        {
            UnobservedPeriods = _complainedOf - best.Periods,
        };
    }

    private static CauseKind? KindOf(EmitterSum emitter, ChannelInfo channel, double noiseDb)
    {
        double beyondEdgeHz = Math.Abs(emitter.FrequencyHz - channel.FrequencyHz) - (channel.BandwidthHz / 2);
        if (beyondEdgeHz <= 0)
        {
            return CauseKind.User;
        }
        double gapHz = Math.Max(0, beyondEdgeHz - (emitter.BandwidthHz / 2));
        double gapChannels = gapHz / Math.Max(channel.BandwidthHz, emitter.BandwidthHz / 2);
        bool isTooWeak = emitter.On.LevelDb < noiseDb + NeighbourOverNoiseDb + (SpillFallDbPerChannel * gapChannels);
        return gapChannels < SpillReachChannels && !isTooWeak ? CauseKind.Neighbour : null;
    }

    /// <summary>Bonferroni's correction.</summary>
    private static double Adjusted(Coincidence fit, int candidates) =>
        Math.Min(1, Math.Exp(fit.LogChance) * candidates * Families);

    /// <summary>A signal on the channel itself is the better answer, where it explains about as much.</summary>
    private static bool Outweighs(Cause seen, Cause other)
    {
        static bool IsOnChannel(Cause cause) => cause.Kind == CauseKind.User || cause.SeenAs is not null;
        return IsOnChannel(seen)
            && !IsOnChannel(other)
            && seen.Fit.Then >= 0.8 * other.Fit.Then
            && seen.Fit.Otherwise <= other.Fit.Otherwise + 0.1;
    }

    private static BinRange ObservedPart(BinRange range, float[] observed)
    {
        ReadOnlySpan<float> shares = observed.AsSpan(range.First, range.Count);
        int first = shares.IndexOfAnyExcept(0);
        return first < 0 ? default : new(range.First + first, range.First + shares.LastIndexOfAnyExcept(0) + 1);
    }

    private static bool Fits(Cause cause) => cause.Fit.StandsOut && cause.Chance < Cause.WeakChance;

    /// <summary>A product of the true cause and any bystander fits too, but explains less, or nothing more.</summary>
    private static bool Covers(Cause named, Cause product)
    {
        bool sharesParty = named.Parties.Any(party => product.Parties.Any(parent => parent.Emitter == party.Emitter));
        bool isSimpler = named.Parties.Length < product.Parties.Length && named.Chance <= product.Chance;
        return sharesParty && (named.SeenAs is not null || isSimpler || named.Fit.Then > 1.2 * product.Fit.Then);
    }

    private IEnumerable<Cause> Fitting(CauseKind kind, Suspect[] suspects)
    {
        Cause Judged(Suspect suspect)
        {
            var fit = Coincidence.Of(suspect.Presence, _periods);
            return new(kind, [suspect], fit, Adjusted(fit, suspects.Length));
        }
        return suspects.Select(Judged).Where(Fits);
    }

    /// <summary>
    /// Those whose parents were all on in half of the periods. Of equals, the simplest and strongest is first.
    /// </summary>
    private MixingProduct[] Possible(MixingProduct[] products)
    {
        bool WasOn(EmitterSum emitter) =>
            2
                * _periods.Count(range =>
                    Whole(emitter).Presence.On.AsSpan(range.First, range.Count).ContainsAnyExcept(0)
                )
            >= _periods.Length;
        HashSet<EmitterSum> present = [.. products.SelectMany(product => product.Parents).Distinct().Where(WasOn)];
        return
        [
            .. products
                .Where(product => product.Parents.All(present.Contains))
                .OrderBy(product => product.Parents.Length)
                .ThenByDescending(product => product.StrengthDb),
        ];
    }

    private Suspect Whole(EmitterSum emitter)
    {
        if (!_wholes.TryGetValue(emitter, out Suspect? whole))
        {
            whole = _suspects.Whole(emitter);
            _wholes[emitter] = whole;
        }
        return whole;
    }

    private Presence PresenceOf(MixingProduct product) =>
        product.Parents.Select(parent => Whole(parent).Presence).Aggregate((a, b) => a.Together(b));

    private Cause AsCause(MixingProduct product, int candidates)
    {
        var fit = Coincidence.Of(PresenceOf(product), _periods);
        return new(CauseKind.Product, Array.ConvertAll(product.Parents, Whole), fit, Adjusted(fit, candidates));
    }

    /// <summary>A product that is on the air shows as a user, which is there whenever all its parents are.</summary>
    private Cause? AsProduct(Cause user, MixingProduct[] possible, int candidates)
    {
        const double LeastShare = 0.8;
        Suspect signal = user.Parties[0];
        bool IsNear(MixingProduct product) =>
            Math.Abs(product.FrequencyHz - signal.Emitter.FrequencyHz) < Math.Max(3000, signal.Emitter.BandwidthHz / 4);
        bool Explains(MixingProduct product)
        {
            Presence parents = PresenceOf(product);
            // Mixing loses power, so a product is hardly stronger than all its parents.
            bool isStrongEnough = product.Parents.Max(parent => parent.On.LevelDb) > signal.Emitter.On.LevelDb - 6;
            return isStrongEnough
                && parents.ShareWith(signal.Presence) >= LeastShare
                && Coincidence.Of(parents, _periods).Then >= LeastShare * user.Fit.Then
                && Adjusted(Coincidence.Of(signal.Presence, parents.LongestSpells(MostSpells)), candidates)
                    < Cause.WeakChance;
        }
        double ShareOfSignal(MixingProduct product) => Math.Round(signal.Presence.ShareWith(PresenceOf(product)), 2);

        MixingProduct? best =
            user.Kind == CauseKind.User ? possible.Where(IsNear).Where(Explains).MaxBy(ShareOfSignal) : null;
        return best is null
            ? null
            : user with
            {
                Kind = CauseKind.Product,
                Parties = Array.ConvertAll(best.Parents, Whole),
                SeenAs = signal,
                IsAllOfIt = ShareOfSignal(best) >= 0.9,
            };
    }

    /// <summary>The fit of something that was on at exactly those times.</summary>
    private Coincidence BestPossible(ChannelInfo channel)
    {
        float[] on = new float[_bins.Count];
        Array.ForEach(_periods, range => on.AsSpan(range.First, range.Count).Fill(1));
        return Coincidence.Of(new(on, _suspects.ObservedIn(channel.Band.Name)), _periods);
    }
}
