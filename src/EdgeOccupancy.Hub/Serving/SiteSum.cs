using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>One band or frequency at one site, added up from records or from roll-ups.</summary>
internal sealed class SiteSum
{
    private readonly HashSet<string> _units = [];
    private readonly HashSet<double> _bandwidthsHz = [];
    private readonly HashSet<(long Hz, double BandwidthHz, string Unit, string? Calibration)> _channels = [];
    private FrequencySet _frequencies = FrequencySet.Empty;
    private Tally _total;
    private HourCandidate _busiest;

    public Tally Total => _total;

    public FrequencySet Frequencies => _frequencies;

    /// <summary>Only a single channel has one.</summary>
    public BusyHour BusyHour => _channels.Count == 1 ? _busiest.Hour : default;

    /// <summary>Null where there are several.</summary>
    public string? Unit => _units.Count == 1 ? _units.Single() : null;

    public double BandwidthHz => _bandwidthsHz.Count == 1 ? _bandwidthsHz.Single() : double.NaN;

    /// <summary>Null where nothing was added.</summary>
    public Whereabouts? Where { get; private set; }

    public void Add(Whereabouts later) => Where = Where?.Then(later) ?? later;

    public void Add(BandFigures band, bool isAlone) =>
        Add(band.Figures.Total(isAlone), band.Frequencies, band.LevelUnit, band.BandwidthHz);

    public void Add(ChannelInfo channel, in Tally total, in HourCandidate busiest)
    {
        _channels.Add((channel.FrequencyHz, channel.BandwidthHz, channel.LevelUnit, channel.Calibration));
        _busiest = _busiest.Or(busiest);
        _total.Add(total);
        _units.Add(channel.LevelUnit);
        _bandwidthsHz.Add(channel.BandwidthHz);
    }

    public int ChannelCount(bool isOfBand) =>
        isOfBand
            ? Math.Max(_frequencies.Count, _channels.DistinctBy(channel => channel.Hz).Count())
            : Math.Min(1, _channels.Count);

    private void Add(in Tally total, FrequencySet frequencies, string unit, double bandwidthHz)
    {
        _total.Add(total);
        _frequencies = _frequencies.With(frequencies);
        _units.Add(unit);
        _bandwidthsHz.Add(bandwidthHz);
    }
}
