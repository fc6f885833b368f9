using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// A zero-IF receiver shows each signal again, weaker, as far on the other side of its centre. This marks the channels
/// on which such an image falls, and flags those that it made busy. It takes nothing out: that needs another tuning.
/// </summary>
internal sealed class MirrorMarker(Layout layout) : IMarker
{
    private const double StrongOverNoiseDb = 20;

    /// <summary>An image with this share of the threshold's power makes noise cross it more often.</summary>
    private const double HarmfulShare = 0.04;
    private const int FewestToFlag = 2;

    private readonly MirrorRejection _rejection = new();
    private readonly int[][] _explained = layout.PerChannel<int>();

    public void Examine(Look look)
    {
        if (look.Spectrum is not BinSpectrum spectrum)
        {
            return;
        }
        foreach (GroupLevels levels in look.Groups)
        {
            if (!look.IsOverloaded)
            {
                Learn(spectrum, levels);
            }
        }
        foreach (GroupLevels levels in look.Groups)
        {
            if (_rejection.Db is { } rejectionDb)
            {
                MarkImages(spectrum, levels, Decibels.ToPower(-rejectionDb));
            }
        }
    }

    public void ExamineCheck(Look look)
    {
        if (
            look is { Visit.Purpose: Purpose.Listen, Spectrum: BinSpectrum spectrum }
            && _rejection.Db is { } rejectionDb
        )
        {
            foreach (GroupLevels levels in look.Groups)
            {
                MarkImages(spectrum, levels, Decibels.ToPower(-rejectionDb));
            }
        }
    }

    /// <returns>The flags, by group and channel.</returns>
    public Quality[][] Finish()
    {
        Quality FlagOf(int looks) => _rejection.Db is not null && looks >= FewestToFlag ? Quality.Ghost : Quality.None;
        Quality[][] flags = Array.ConvertAll(_explained, channels => Array.ConvertAll(channels, FlagOf));
        Array.ForEach(_explained, Array.Clear);
        return flags;
    }

    private static double MirrorHz(BinSpectrum spectrum, Channel channel) =>
        (2.0 * spectrum.CenterHz) - channel.FrequencyHz;

    private void Learn(BinSpectrum spectrum, GroupLevels levels)
    {
        for (int k = levels.NextBusy(0); k >= 0; k = levels.NextBusy(k + 1))
        {
            Channel channel = levels.Group.Channels[k];
            double widthHz = channel.BandwidthHz;
            double mirrorHz = MirrorHz(spectrum, channel);
            bool isStrong = levels.FlattenedDb[k] > levels.NoiseDb + StrongOverNoiseDb;
            if (!isStrong || levels.Has(k, Mark.Spill) || Math.Abs(mirrorHz - channel.FrequencyHz) < 2 * widthHz)
            {
                continue;
            }
            double noise = Decibels.ToPower(levels.NoiseDb);
            double there = spectrum.PowerAround(mirrorHz, widthHz);
            double beside = Math.Min(
                spectrum.PowerAround(mirrorHz - widthHz, widthHz),
                spectrum.PowerAround(mirrorHz + widthHz, widthHz)
            );
            if (there > 2 * Math.Max(noise, beside))
            {
                _rejection.AddSighting(levels.FlattenedDb[k] - Decibels.FromPower(there - noise));
            }
            else
            {
                _rejection.AddAbsence(levels.FlattenedDb[k] - Decibels.FromPower(Math.Max(noise, there)));
            }
        }
    }

    private void MarkImages(BinSpectrum spectrum, GroupLevels levels, double imageShare)
    {
        double noise = Decibels.ToPower(levels.NoiseDb);
        double harmful = HarmfulShare * Decibels.ToPower(levels.SourceThresholdDb);
        for (int k = 0; k < levels.Marks.Length; k++)
        {
            Channel channel = levels.Group.Channels[k];
            double image = imageShare * spectrum.PowerAround(MirrorHz(spectrum, channel), channel.BandwidthHz);
            bool holdsCentre = Math.Abs(channel.FrequencyHz - spectrum.CenterHz) < channel.BandwidthHz / 4;
            if (image < harmful || holdsCentre)
            {
                continue;
            }
            levels.Marks[k] |= Mark.Mirror;
            if (levels.IsBusy(k) && Decibels.ToPower(levels.FlattenedDb[k]) < (4 * image) + (3 * noise))
            {
                levels.Marks[k] |= Mark.OnlyMirror;
                _explained[levels.Group.Index][k]++;
            }
        }
    }
}
