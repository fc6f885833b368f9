using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>
/// Finds the emitters in a stretch of adjoining channels, from the spectrum that an interval added up.
/// </summary>
internal sealed class EmitterFinder
{
    private const double ValleyDb = 6;

    /// <summary>How much deeper a valley in a single look must be, in which a signal is ragged.</summary>
    private const double RaggedDb = 16;

    /// <summary>Humps closer than this are a carrier and its sidebands.</summary>
    private const double ClosestHz = 5000;

    /// <summary>
    /// The two tones of a pager lie closer together than two channels, and no deeper valley parts them.
    /// </summary>
    private const double TonesApartHz = 11_000;
    private const double TonesValleyDb = 20;

    /// <summary>The same for wide FSK, and for the horns of wide FM.</summary>
    private const double HornsApartHz = 160_000;
    private const double HornsValleyDb = 10;
    private const double TwinWithinDb = 3;

    /// <summary>
    /// In cells as wide as this, a single one is a whole station, and smoothing would join it to the next.
    /// </summary>
    public const double CoarseCellHz = 6000;

    /// <summary>A user and a neighbour on each side. After smoothing, a hump and its valley take four cells.</summary>
    private const int CellsOfThreeUsers = 12;
    private const double RippleUnderDb = 25;
    private const double SidebandUnderDb = 8;
    private const double SidebandWithinDb = 5;

    /// <summary>Midway between a side lobe's half of the main lobe's width, and a like neighbour's whole.</summary>
    private const double SideLobeShare = 0.75;

    /// <summary>The ghosts that come for a look or two, from clipping and from keying, are seldom stronger.</summary>
    private const double LoneOverNoiseDb = 20;

    private readonly ChannelTrace[] _channels;
    private readonly bool _isSweep;
    private readonly int _cells;
    private readonly double _cellHz;
    private readonly double[] _own;
    private readonly double[] _all;
    private readonly double[] _levelsDb;
    private readonly Humps _humps;

    /// <summary>The humps before any were joined.</summary>
    private readonly List<Hump> _parts;

    public EmitterFinder(ChannelTrace[] channels, bool isSweep)
    {
        _channels = channels;
        _isSweep = isSweep;
        _cells = channels.Min(each => each.Shapes.Cells);
        _cellHz = channels[0].Channel.BandwidthHz / _cells;
        _own = PerCell((each, cell) => each.Shapes.Own(each.Place, cell));
        _all = PerCell((each, cell) => each.Shapes.Own(each.Place, cell) + each.Shapes.Spill(each.Place, cell));
        double leftOfNoise = channels.Max(each => each.Noise / _cells * Math.Sqrt(each.Looks));
        _levelsDb = [.. _own.Select((_, cell) => Decibels.FromPower(Math.Max(Smoothed(_own, cell), leftOfNoise)))];
        _humps = new(
            _levelsDb,
            [.. _own.Select((_, cell) => ValleyDb + (RaggedDb / Math.Max(1, ChannelOf(cell).Looks)))]
        );
        _parts = _humps.Find();
    }

    public IEnumerable<EmitterRecord> Find(DateTime startUtc)
    {
        List<Hump> humps = WithSidebands([.. _parts]);
        MoveBoundaries(humps);
        return humps.Select(hump => Measure(hump, humps, startUtc)).OfType<EmitterRecord>();
    }

    private double Smoothed(double[] powers, int cell) =>
        _cells == 1 && _cellHz > CoarseCellHz
            ? powers[cell]
            : (powers[Math.Max(0, cell - 1)] + (2 * powers[cell]) + powers[Math.Min(powers.Length - 1, cell + 1)]) / 4;

    /// <summary>
    /// Hops with other channels beside these may have had finer cells, which are then taken together.
    /// </summary>
    private double[] PerCell(Func<ChannelTrace, int, double> sumIn)
    {
        double[] sums = new double[_channels.Length * _cells];
        foreach (var (index, each) in _channels.Index())
        {
            for (int cell = 0; cell < each.Shapes.Cells; cell++)
            {
                sums[(index * _cells) + (cell * _cells / each.Shapes.Cells)] += each.Weight * sumIn(each, cell);
            }
        }
        return sums;
    }

    private ChannelTrace ChannelOf(int cell) => _channels[cell / _cells];

    /// <param name="place">In cells, where cell k reaches from k to k + 1.</param>
    private double HzAt(double place)
    {
        int index = Math.Min((int)place / _cells, _channels.Length - 1);
        return _channels[index].Channel.LowHz + ((place - (index * _cells)) * _cellHz);
    }

    private List<Hump> WithSidebands(List<Hump> humps)
    {
        int k = 0;
        while (k + 1 < humps.Count)
        {
            if (AreOneSignal(humps[k], humps[k + 1]))
            {
                humps[k] = _humps.Join(humps[k], humps[k + 1]);
                humps.RemoveAt(k + 1);
                k = Math.Max(0, k - 1);
            }
            else
            {
                k++;
            }
        }
        return humps;
    }

    /// <summary>
    /// Humps are found without the spill. Each takes its own skirts back, as far as the valley to the next.
    /// </summary>
    private void MoveBoundaries(List<Hump> humps)
    {
        for (int k = 0; k + 1 < humps.Count; k++)
        {
            int boundary = Enumerable
                .Range(humps[k].Peak + 1, humps[k + 1].Peak - humps[k].Peak)
                .MinBy(cell => Smoothed(_all, cell));
            humps[k] = humps[k] with { End = boundary };
            humps[k + 1] = humps[k + 1] with { First = boundary };
        }
    }

    private bool AreOneSignal(Hump below, Hump above)
    {
        double closestHz = _cells == 1 ? ClosestHz : Math.Min(ClosestHz, 0.8 * _cells * _cellHz);
        if ((above.Peak - below.Peak) * _cellHz < closestHz)
        {
            return true;
        }
        var (weak, strong) = _levelsDb[below.Peak] < _levelsDb[above.Peak] ? (below, above) : (above, below);
        double underDb = _levelsDb[strong.Peak] - _levelsDb[weak.Peak];
        int weakLooks = ChannelOf(weak.Peak).Counts.Busy;
        int strongLooks = ChannelOf(strong.Peak).Counts.Busy;
        double apartHz = (above.Peak - below.Peak) * _cellHz;
        double depthDb = _humps.DepthDb(below, above);
        bool areKeyedAlike = Math.Abs(weakLooks - strongLooks) <= 0.1 * strongLooks;
        bool areTones = apartHz < TonesApartHz && underDb < 2 * TwinWithinDb && depthDb < TonesValleyDb;
        bool areHorns = apartHz < HornsApartHz && underDb < TwinWithinDb && depthDb < HornsValleyDb && areKeyedAlike;
        if (ChannelOf(weak.Peak).KeepsOwnTimesFrom(ChannelOf(strong.Peak)))
        {
            return false;
        }
        if (areTones || areHorns)
        {
            return !AreOnOwnChannels(below, above);
        }
        return apartHz < HornsApartHz
            && underDb > SidebandUnderDb
            && weakLooks <= 1.05 * strongLooks
            && !ChannelOf(weak.Peak).ComesWithout(ChannelOf(strong.Peak))
            && HasMirrorTwin(weak, strong)
            && (ChannelOf(weak.Peak).IsKeyedWith(ChannelOf(strong.Peak)) || IsSideLobe(weak, strong, apartHz));
    }

    /// <summary>
    /// The side lobes of a modulation are half as wide as its main lobe, and only a notch parts them from it. Between
    /// two users lies a guard band, or they are of like width.
    /// </summary>
    private bool IsSideLobe(Hump weak, Hump strong, double apartHz)
    {
        double weakHz = WidthHz(_own, weak);
        double strongHz = WidthHz(_own, strong);
        double gapHz = apartHz - ((weakHz + strongHz) / 2);
        return weakHz < SideLobeShare * strongHz && gapHz < weakHz;
    }

    private double WidthHz(double[] powers, Hump hump)
    {
        GroupShapes shapes = ChannelOf(hump.Peak).Shapes;
        Hump core = Core(powers, hump);
        bool isBlurred = shapes.IsWindowed && _cellHz < 1.5 * shapes.ResolutionHz;
        return _cellHz * OccupiedWidth.Of(powers[core.First..core.End], isBlurred);
    }

    private bool AreOnOwnChannels(Hump below, Hump above)
    {
        bool IsCentred(Hump hump) =>
            Math.Abs(HzAt(CentreOf(_own, hump)) - ChannelOf(hump.Peak).Channel.FrequencyHz) < _cells * _cellHz / 8;
        return _cells > 1 && !_channels[0].Parts.Group.Band.IsSearch && IsCentred(below) && IsCentred(above);
    }

    /// <summary>A sideband has its like on the other side of its signal. A neighbour seldom has.</summary>
    private bool HasMirrorTwin(Hump weak, Hump strong)
    {
        int twin = (int)Math.Round((2 * CentreOf(_own, strong)) - weak.Peak - 1);
        if (twin < 0 || twin >= _all.Length || AreOnOwnChannels(weak, strong))
        {
            return false;
        }
        return Math.Abs(Decibels.FromPower(Smoothed(_all, twin)) - Decibels.FromPower(Smoothed(_all, weak.Peak)))
            < SidebandWithinDb;
    }

    private double CentreOf(double[] powers, Hump hump)
    {
        Hump core = Core(powers, hump);
        double sum = 0;
        double moment = 0;
        for (int cell = core.First; cell < core.End; cell++)
        {
            sum += Math.Max(0, powers[cell]);
            moment += Math.Max(0, powers[cell]) * (cell + 0.5);
        }
        return sum > 0 ? moment / sum : hump.Peak + 0.5;
    }

    /// <summary>Without the tails that are lost in the noise, or lie 35 dB down, and so would only add error.</summary>
    private Hump Core(double[] powers, Hump hump)
    {
        ChannelTrace atPeak = ChannelOf(hump.Peak);
        double ofNoise = 1.5 * atPeak.Noise / _cells * Math.Sqrt(atPeak.Looks);
        double least = Math.Max(ofNoise, Smoothed(powers, hump.Peak) / 3000);
        int first = hump.First;
        while (first < hump.Peak && Smoothed(powers, first) < least)
        {
            first++;
        }
        int end = hump.End;
        while (end > hump.Peak + 1 && Smoothed(powers, end - 1) < least)
        {
            end--;
        }
        return new(first, hump.Peak, end);
    }

    private EmitterRecord? Measure(Hump hump, List<Hump> all, DateTime startUtc)
    {
        double centre = CentreOf(_own, hump);
        // The middle between two tones may itself never be busy.
        double place = ChannelOf((int)centre).Counts.Busy > 0 ? centre : hump.Peak + 0.5;
        ChannelTrace home = ChannelOf((int)place);
        ChannelTrace[] homes = HomesOf(place, hump, all);
        int looks = Math.Min(home.Counts.Busy, homes.Sum(each => each.Counts.Own));
        if (looks == 0)
        {
            return null;
        }

        // Where a neighbour often spills into the channel, only the emitter's own looks show its shape.
        bool isSpiltOn = home.Counts.Busy > 1.2 * looks;
        double[] powers = isSpiltOn ? _own : _all;
        Hump core = Core(powers, hump);
        double energy = powers[core.First..core.End].Sum(power => Math.Max(0, power));
        double summedLooks = home.Weight * Math.Max(1, isSpiltOn ? looks : home.Shapes.BusyLooks(home.Place));
        bool isFaint = energy / summedLooks < Decibels.ToPower(LoneOverNoiseDb) * home.Noise;
        Standing standing = TuningTest.Of(homes, looks, isFaint, _isSweep, startUtc);
        if (!IsMoreThanNoise(home, looks, energy / summedLooks, isFlagged: standing == Standing.Doubtful))
        {
            return null;
        }

        double widthHz = WidthHz(powers, hump);
        Quality flags = home.Flags | (MayBeSeveral(hump, widthHz) ? Quality.WidthUnsure : Quality.None);
        Activity[] active = [.. homes.Where(each => each.Counts.Own > 0).Select(each => each.Activity)];
        return new(
            FrequencyHz: (long)Math.Round(HzAt(CentreOf(powers, hump))),
            BandwidthHz: Math.Max(1, Math.Round(widthHz)),
            LevelDb: Math.Clamp(Decibels.FromPower(energy / summedLooks) + home.OffsetDb, -999, 999),
            OnS: looks * home.SecondsPerLook,
            Looks: looks,
            FirstS: (active.Min(each => each.FirstUtc) - startUtc).TotalSeconds,
            LastS: (active.Max(each => each.LastUtc) - startUtc).TotalSeconds,
            Flags: standing switch
            {
                Standing.Confirmed => flags & ~Quality.Ghost,
                Standing.Doubtful => flags | Quality.Unconfirmed,
                _ => flags,
            }
        );
    }

    /// <summary>
    /// Its width may be that of several users: it was joined from parts, or some of it comes without its peak, or a
    /// log's steps are too wide to show the valleys between users.
    /// </summary>
    private bool MayBeSeveral(Hump hump, double widthHz)
    {
        double centre = CentreOf(_own, hump);
        bool IsWithin(int cell) => Math.Abs(cell + 0.5 - centre) * _cellHz < widthHz / 2;
        ChannelTrace atPeak = ChannelOf(hump.Peak);
        bool isJoined =
            _parts.Count(part => part.Peak >= hump.First && part.Peak < hump.End && IsWithin(part.Peak)) > 1;
        bool comesInParts = Enumerable
            .Range(hump.First, hump.End - hump.First)
            .Any(cell => IsWithin(cell) && ChannelOf(cell).ComesWithout(atPeak));
        bool isCoarse = !atPeak.Shapes.IsWindowed && widthHz < CellsOfThreeUsers * _cellHz;
        return isJoined || comesInParts || isCoarse;
    }

    /// <summary>
    /// The channel that holds a centre, and the next one too where the emitter's looks fall now in one, now in the
    /// other.
    /// </summary>
    private ChannelTrace[] HomesOf(double centre, Hump hump, List<Hump> all)
    {
        int home = (int)centre / _cells;
        double offChannels = (centre / _cells) - home - 0.5;
        int next = home + Math.Sign(offChannels);
        bool straddles = Math.Abs(offChannels) > 0.2 && next >= 0 && next < _channels.Length;
        return
            straddles
            && !all.Exists(other =>
                other != hump
                && other.Peak / _cells == next
                && _levelsDb[other.Peak] > _levelsDb[hump.Peak] - RippleUnderDb
            )
            ? [_channels[home], _channels[next]]
            : [_channels[home]];
    }

    /// <summary>Noise crosses the threshold now and then, but only just, and seldom.</summary>
    /// <param name="isFlagged">It is listed as in doubt, so a look or two are enough where noise seldom reaches.</param>
    private static bool IsMoreThanNoise(ChannelTrace home, int looks, double power, bool isFlagged)
    {
        double overNoiseDb = Decibels.FromPower(power) - Decibels.FromPower(home.Noise);
        bool isOften = looks >= 0.05 * home.Counts.Observations && looks >= Math.Min(5, home.Counts.Observations);
        bool isClear = overNoiseDb > 12 || (overNoiseDb > 7 && (looks >= 3 || isFlagged));
        return power > 0 && (isClear || (isOften && overNoiseDb > 2));
    }
}
