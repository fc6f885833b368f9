using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>
/// A well-known band. Its channels never change between releases, or campaigns could not be compared.
/// </summary>
internal sealed record Preset(BandInfo Info, string[] Aliases, Func<Channel[]> Channels)
{
    public const string Broadcasting = "broadcasting";

    public static IReadOnlyList<Preset> All { get; } =
    [
        new(new("PMR446", "land mobile"), ["pmr"], () =>
            Numbered(Band.Raster(446_006_250, 446_193_750, 12_500), k => $"PMR {k + 1}")
        ),
        new(new("LPD433", "short-range devices"), ["lpd"], () =>
            Numbered(Band.Raster(433_075_000, 434_775_000, 25_000), k => $"LPD {k + 1}")
        ),
        new(new("marine-VHF", "maritime mobile"), ["marine"], Marine),
        new(new("airband-25", "aeronautical mobile"), ["airband", "airband25k"], () =>
            Band.Raster(118e6, 136_975_000, 25_000)
        ),
        new(new("airband-8.33", "aeronautical mobile"), ["airband833k"], () =>
            Numbered(Band.Raster(118e6, 136_991_667, 8333), AirbandName)
        ),
        new(new("FM-broadcast", Broadcasting), ["fm"], () => Band.Raster(87.5e6, 108e6, 100_000)),
        new(new("SRD868", "short-range devices"), ["srd"], () => Band.Raster(863_012_500, 869_987_500, 25_000)),
        new(new("FRS-GMRS", "land mobile"), ["frs", "gmrs"], FrsGmrs),
    ];

    public static string Names => string.Join(", ", All.Select(preset => preset.Info.Name));

    /// <summary>Ignores letter case and punctuation.</summary>
    public static Preset Find(string name)
    {
        Preset? found = All.FirstOrDefault(preset =>
            preset.Aliases.Append(Plain(preset.Info.Name)).Contains(Plain(name))
        );
        if (found is not null)
        {
            return found;
        }
        string? nearest = Spelling.Nearest(name, All.Select(preset => preset.Info.Name));
        string hint = nearest is null ? "" : $" Did you mean {nearest}?";
        throw new InputException($"There is no preset \"{name}\".{hint} The presets are {Names}.");
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static Channel[] Numbered(Channel[] raster, Func<int, string> name) =>
        [.. raster.Select((channel, k) => channel with { Name = name(k) })];

    /// <summary>
    /// The name that pilots dial, which is not the frequency: the thirds of each 25 kHz end in 05, 10 and 15.
    /// </summary>
    private static string AirbandName(int k)
    {
        int blockKhz = 118_000 + (k / 3 * 25);
        int nameKhz = blockKhz + (5 * ((k % 3) + 1));
        return $"{nameKhz / 1000.0:0.000}";
    }

    /// <summary>
    /// Radio Regulations, Appendix 18: channels 60 to 88 interleave with 1 to 28, and coast stations answer 4.6 MHz
    /// higher.
    /// </summary>
    private static Channel[] Marine()
    {
        List<Channel> channels = [new(161_975_000, 25_000, "AIS 1"), new(162_025_000, 25_000, "AIS 2")];
        foreach (var (k, ship) in Band.Raster(156_025_000, 157_425_000, 25_000).Index())
        {
            int number = k % 2 == 0 ? 60 + (k / 2) : (k + 1) / 2;
            bool duplex = number is <= 5 or 7 or (>= 18 and <= 28) or (>= 60 and <= 66) or (>= 78 and <= 86);
            channels.Add(ship with { Name = duplex ? $"Ch {number} ship" : $"Ch {number}" });
            if (duplex)
            {
                channels.Add(new(ship.FrequencyHz + 4_600_000, 25_000, $"Ch {number} coast"));
            }
        }
        return [.. channels.OrderBy(channel => channel.FrequencyHz)];
    }

    private static Channel[] FrsGmrs() =>
        [
            .. Numbered(Band.Raster(462_550_000, 462_725_000, 12_500), k =>
                $"FRS/GMRS {(k % 2 == 0 ? 15 : 1) + (k / 2)}"
            ),
            .. Numbered(Band.Raster(467_550_000, 467_725_000, 12_500), k =>
                k % 2 == 0 ? $"GMRS {15 + (k / 2)} input" : $"FRS/GMRS {8 + (k / 2)}"
            ),
        ];
}
