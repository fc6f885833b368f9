using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Measuring;

/// <param name="Source">
/// With <paramref name="SetRateHz"/>, what it holds for. When either changes it is forgotten.
/// </param>
internal sealed record KeptReceiver(string Source, double? SetRateHz, ReceiverFit? Fit, double? RetuneS);

/// <summary>What was found out about the receiver, so that `plan` and the next start need not guess.</summary>
internal sealed class ReceiverMemory
{
    /// <summary>Smaller changes are not worth a write to the card.</summary>
    private const double KeptWithinShare = 0.25;

    private static readonly TimeSpan WriteAtMostEvery = TimeSpan.FromMinutes(10);

    private readonly StateFile<KeptReceiver> _file;
    private KeptReceiver _kept;
    private DateTime _timedUtc;

    public ReceiverMemory(NodeConfig config, Action<string> warn)
    {
        _file = new(new StoreDirectory(config.DataDirectory), "receiver", StateJson.Default.KeptReceiver, warn);
        KeptReceiver fresh = new(config.Receiver.Source, config.Receiver.SampleRateHz, null, null);
        KeptReceiver? kept = _file.Read();
        bool isSound =
            kept?.Fit is null or { SampleRateHz: > 1e3 and < 1e9, SpanHz: > 1e3 }
            && kept?.RetuneS is null or (>= 0 and < 10);
        _kept = kept is not null && isSound && kept with { Fit = null, RetuneS = null } == fresh ? kept : fresh;
    }

    /// <summary>The configuration, planned for the device as it was last found.</summary>
    public NodeConfig Applied(NodeConfig config)
    {
        ReceiverSettings receiver = config.Receiver with { Fit = _kept.Fit, MeasuredRetuneS = _kept.RetuneS };
        bool suits = _kept.Fit?.Suits(config.Plan) ?? true;
        return config with { Receiver = receiver, Plan = suits ? config.Plan : receiver.Replan(config.Plan) };
    }

    /// <returns>False when there is nothing new in it.</returns>
    public bool Learn(ReceiverFit? fit, double? retuneS)
    {
        bool isNewTime =
            retuneS is not null
            && !(Math.Abs(retuneS.Value - _kept.RetuneS ?? double.NaN) <= (KeptWithinShare * retuneS) + 0.001);
        isNewTime &= (DateTime.UtcNow - _timedUtc).Duration() > WriteAtMostEvery;
        KeptReceiver before = _kept;
        _kept = before with
        {
            Fit = fit ?? before.Fit,
            RetuneS = isNewTime ? Math.Round(retuneS!.Value, 4) : before.RetuneS,
        };
        _timedUtc = isNewTime ? DateTime.UtcNow : _timedUtc;
        return _kept != before;
    }

    public void Save()
    {
        lock (_file)
        {
            _file.Write(_kept);
        }
    }
}
