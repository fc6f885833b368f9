namespace EdgeOccupancy.Scoring;

/// <summary>When a transmitter is on the air.</summary>
/// <param name="SwitchesS">On, off, on and so on. With none it is always on.</param>
/// <param name="Slots">Within those times it sends only in these.</param>
internal sealed record Rhythm(double[] SwitchesS, Slots? Slots)
{
    /// <summary>The stand-in's keying takes this long, half of it on each side of a switch.</summary>
    private const double RampS = 0.001;

    /// <summary>The stand-in holds no more.</summary>
    private const int MostSwitches = 500;

    /// <summary>Steady, calls of seconds, or bursts of a fraction of one. One in five also has TDMA slots.</summary>
    public static Rhythm Draw(Random random, double seconds)
    {
        double[] switchesS = random.Next(4) switch
        {
            0 => [],
            1 => Keying(random, seconds, onS: random.Across(0.02, 0.3), offS: random.Across(0.5, 5)),
            _ => Keying(random, seconds, onS: random.Across(1, 8), offS: random.Across(1, 15)),
        };
        return new(switchesS, random.OneIn(5) ? Slots.Draw(random) : null);
    }

    /// <summary>Whether it was on for all of a look, and for any of it. Between the two, busy and idle are both right.</summary>
    public (bool Wholly, bool Partly) During(double fromS, double toS)
    {
        double onS = OnS(fromS - (RampS / 2), toS + (RampS / 2));
        return (onS > toS - fromS + RampS - 1e-9, onS > 0);
    }

    public double OnS(double fromS, double toS)
    {
        double InSlotsS(double startS, double endS) => endS <= startS ? 0 : Slots?.OnS(startS, endS) ?? endS - startS;

        double onS = SwitchesS is [] ? InSlotsS(fromS, toS) : 0;
        for (int on = 0; on < SwitchesS.Length && SwitchesS[on] < toS; on += 2)
        {
            onS += InSlotsS(Math.Max(fromS, SwitchesS[on]), Math.Min(toS, SwitchesS[on + 1]));
        }
        return onS;
    }

    private static double[] Keying(Random random, double seconds, double onS, double offS)
    {
        List<double> switchesS = [];
        double startS = Math.Round(random.Between(0, offS), 3);
        while (startS < seconds && switchesS.Count < MostSwitches)
        {
            double endS = Math.Round(startS + (onS * random.Between(0.5, 1.5)), 3);
            switchesS.AddRange(startS, endS);
            startS = Math.Round(endS + (offS * random.Between(0.2, 1.8)), 3);
        }
        return [.. switchesS];
    }
}

/// <param name="FirstS">The start of one burst.</param>
internal sealed record Slots(double FrameS, double BurstS, double FirstS)
{
    /// <summary>DMR's, TETRA's, or those of no standard.</summary>
    public static Slots Draw(Random random)
    {
        double anyFrameS = random.Across(0.02, 0.4);
        var (frameS, burstS) = random.OneOf(
            (0.060, 0.0275),
            (0.05667, 0.01417),
            (anyFrameS, anyFrameS * random.Between(0.2, 0.9))
        );
        return new(Math.Round(frameS, 5), Math.Round(burstS, 5), Math.Round(-random.Between(0, frameS), 5));
    }

    public double OnS(double fromS, double toS) => OnUntilS(toS) - OnUntilS(fromS);

    private double OnUntilS(double timeS)
    {
        double frames = Math.Floor((timeS - FirstS) / FrameS);
        return (frames * BurstS) + Math.Min(BurstS, timeS - FirstS - (frames * FrameS));
    }
}
