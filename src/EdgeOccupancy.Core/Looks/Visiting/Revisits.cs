using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Looks.Visiting;

/// <summary>How often a plan's bands will be revisited (SM.1793 2.3), found by trying its schedule out.</summary>
internal sealed class Revisits
{
    private const int SweepsTried = 400;
    private const int MostVisitsTried = 50_000;

    private readonly HopPlan _plan;
    private readonly Dictionary<double, double> _byNeedS;

    /// <param name="visitS">What a visit to a hop takes, with retuning and settling.</param>
    public Revisits(HopPlan plan, Func<Hop, double> visitS)
    {
        _plan = plan;

        // The time for the cross-check and for listening is told separately.
        HopPlan bare = plan with { Bands = [], OtherTunings = [], Reference = null };
        VisitSchedule visits = new(bare);
        Dictionary<int, List<double>> timesS = bare
            .Hops.Index()
            .DistinctBy(each => each.Item.NeedS)
            .ToDictionary(each => each.Index, _ => new List<double>());
        double[] visitsS = [.. bare.Hops.Select(visitS)];
        double nowS = 0;
        int sweeps = 0;
        for (int count = 0; sweeps < 3 || (sweeps < SweepsTried && count < MostVisitsTried); count++)
        {
            Visit visit = visits.Next(TimeSpan.FromSeconds(nowS));
            nowS += visit.WaitS + visitsS[visit.Hop];
            timesS.GetValueOrDefault(visit.Hop)?.Add(nowS);
            sweeps += visits.IsBetweenSweeps ? 1 : 0;
        }
        _byNeedS = timesS.ToDictionary(
            each => bare.Hops[each.Key].NeedS,
            each => (each.Value[^1] - each.Value[0]) / (each.Value.Count - 1)
        );
    }

    public double SlowestS => _byNeedS.Values.Max();

    public double Of(Band band) => _byNeedS[_plan.ListNeedS(band)];

    /// <summary>A sentence for each band that is revisited sooner than the rest. Empty where none is.</summary>
    public string Sooner() =>
        string.Join(
            ' ',
            _plan
                .Bands.Where(band => Of(band) < 0.95 * SlowestS)
                .Select(band => $"Band \"{band.Info.Name}\" is revisited sooner, every {Quantity.Duration(Of(band))}.")
        );
}
