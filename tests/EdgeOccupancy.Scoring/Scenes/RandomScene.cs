namespace EdgeOccupancy.Scoring;

/// <summary>A band, its users, strong masts beside it and a receiver, all drawn from one seed.</summary>
internal sealed class RandomScene
{
    public const int IntervalS = 10;

    /// <summary>Over the noise in a channel. That is 10 dB over the usual threshold.</summary>
    private const double WeakestDb = 15;

    /// <summary>It leaves the converter room for a second signal as strong.</summary>
    private const double StrongestDbfs = -10;

    /// <summary>What one hop holds at 2.4 MS/s.</summary>
    private const int ChannelsInHop = 150;

    /// <summary>Every user of a plan of one hop is worked out in every sample, so there are fewer.</summary>
    private const int MostUsersInOneHop = 16;
    private const int MostUsersInSweep = 100;

    /// <summary>The cross-check and the crystal have settled by then, and as many sweeps again are judged.</summary>
    private const int LearningSweeps = 50;

    private static readonly (string Kind, double WidthHz)[] Kinds =
    [
        ("voice", 12_500),
        ("voice", 12_500),
        ("speech:120", 12_500),
        ("ctcss:88.5", 12_500),
        ("fsk", 12_500),
        ("fsk", 6_250),
        ("dmr:3", 12_500),
        ("psk", 12_500),
        ("am", 12_500),
        ("carrier", 12_500),
        ("pager", 12_500),
        ("voice", 25_000),
        ("psk", 25_000),
        ("psk", 100_000),
    ];

    private readonly Random _random;

    /// <param name="clips">About half of the users are drawn from these, where there are any.</param>
    public RandomScene(int seed, Clip[] clips)
    {
        // Neighbouring seeds give .NET's generator like first numbers, so the seed is spread first.
        _random = new(unchecked(seed * -1_640_531_535) >>> 1);
        bool isOneHop = _random.OneIn(4);
        Channels = isOneHop ? _random.Next(24, ChannelsInHop) : (int)_random.Across(2 * ChannelsInHop, 2000);
        Equipment = new(_random, mayBeOffFrequency: !isOneHop);
        double sweepS = Math.Ceiling((double)Channels / ChannelsInHop) * (Equipment.RetuneS + 0.008);
        LearningS = WholeIntervalsS(isOneHop ? 10 : Math.Max(20, LearningSweeps * sweepS));
        Seconds = 2 * LearningS;
        Users = DrawUsers(isOneHop ? MostUsersInOneHop : MostUsersInSweep, clips);
        Transmitter[] masts = [.. Enumerable.Range(0, _random.OneOf(0, 0, 2, 3, 4)).Select(_ => DrawMast())];
        Air = new([
            $"seed {_random.Next(1 << 16)}",
            .. Equipment.Lines,
            .. Users.Concat(masts).SelectMany(each => each.Lines()),
        ]);
    }

    public int Channels { get; }

    public Equipment Equipment { get; }

    /// <summary>What comes before this is not judged.</summary>
    public int LearningS { get; }

    public int Seconds { get; }

    public List<Transmitter> Users { get; }

    public AirScene Air { get; }

    private static int WholeIntervalsS(double seconds) => IntervalS * (int)Math.Ceiling(seconds / IntervalS);

    /// <summary>They take from a fiftieth to three quarters of the channels in one part of the band.</summary>
    private List<Transmitter> DrawUsers(int mostUsers, Clip[] clips)
    {
        double density = _random.Across(0.02, 0.75);
        int span = Math.Min(Channels, (int)(mostUsers / density));
        int first = _random.Next(Channels - span + 1);
        int wanted = Math.Max(3, (int)(density * span));
        double strongestDb = _random.Between(30, Math.Min(55, StrongestDbfs - Equipment.NoiseDbfs));
        List<Transmitter> users = [];
        for (int attempt = 0; attempt < 20 * wanted && users.Count < wanted; attempt++)
        {
            Transmitter user = DrawUser(first + _random.Next(span), strongestDb, clips);
            bool isInBand = user.Channel >= user.Reach && user.Channel + user.Reach < Channels;
            if (
                isInBand && users.TrueForAll(other => Math.Abs(other.Channel - user.Channel) > other.Reach + user.Reach)
            )
            {
                users.Add(user);
            }
        }
        return [.. users.OrderBy(user => user.Channel)];
    }

    private Transmitter DrawUser(int channel, double strongestDb, Clip[] clips)
    {
        Clip? clip = clips.Length > 0 && _random.OneIn(2) ? _random.OneOf(clips) : null;
        var (kind, widthHz) = clip is null ? _random.OneOf(Kinds) : (clip.Name, clip.WidthHz);
        double weakestDb = WeakestDb + Math.Max(0, 10 * Math.Log10(widthHz / AirScene.StepHz));

        // Weak users are more common than strong ones.
        double overNoiseDb = double.Lerp(weakestDb, strongestDb, Math.Pow(_random.NextDouble(), 2));

        // The stand-in's fades are seldom deeper than 10 dB, so these stay well over the threshold.
        bool mayFade = overNoiseDb > weakestDb + 10;
        double hz = AirScene.Hz(channel) * (1 + (0.4e-6 * _random.Gaussian()));
        return new(kind, channel, hz, widthHz, Equipment.NoiseDbfs + overNoiseDb, Rhythm.Draw(_random, Seconds))
        {
            FadingHz = mayFade && _random.OneIn(3) ? _random.Between(1, 40) : 0,
            Clip = clip,
        };
    }

    /// <summary>From 1.5 to 6 MHz above the band, where it is not measured but mixes, aliases and leaves images.</summary>
    private Transmitter DrawMast()
    {
        int channel = Channels + _random.Next(120, 480);
        double dbfs = Equipment.NoiseDbfs + _random.Between(68, 81);
        Rhythm rhythm = Rhythm.Draw(_random, Seconds);
        return new(_random.OneOf("voice", "fsk"), channel, AirScene.Hz(channel), AirScene.StepHz, dbfs, rhythm);
    }
}
