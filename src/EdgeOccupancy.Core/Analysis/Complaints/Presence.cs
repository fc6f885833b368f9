namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>When something was on the air. Both are shares of each bin.</summary>
internal sealed record Presence(float[] On, float[] Observed)
{
    /// <summary>Within a bin the two are taken to be independent.</summary>
    public Presence Together(Presence other)
    {
        float[] on = new float[On.Length];
        float[] observed = new float[On.Length];
        for (int bin = 0; bin < on.Length; bin++)
        {
            observed[bin] = Math.Min(Observed[bin], other.Observed[bin]);
            on[bin] = observed[bin] * ShareAt(bin) * other.ShareAt(bin);
        }
        return new(on, observed);
    }

    /// <summary>Of the time in which it was observed.</summary>
    public float ShareAt(int bin) => Observed[bin] > 0 ? Math.Min(1, On[bin] / Observed[bin]) : 0;

    /// <summary>The share of its time on the air for which the other was on too.</summary>
    public double ShareWith(Presence other)
    {
        double both = 0;
        double own = 0;
        for (int bin = 0; bin < On.Length; bin++)
        {
            both += Math.Min(On[bin], other.On[bin]);
            own += On[bin];
        }
        return both / own;
    }

    /// <summary>The longest runs of bins in which it was on.</summary>
    public BinRange[] LongestSpells(int count)
    {
        List<BinRange> spells = [];
        int first = 0;
        for (int bin = 0; bin <= On.Length; bin++)
        {
            if (bin == On.Length || On[bin] == 0)
            {
                spells.Add(new(first, bin));
                first = bin + 1;
            }
        }
        return [.. spells.Where(spell => spell.Count > 0).OrderByDescending(spell => spell.Count).Take(count)];
    }
}
