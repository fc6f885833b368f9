using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Receivers.Simulation;

namespace EdgeOccupancy.Node.Demo;

/// <summary>
/// Who is on the air at the demo's site. The shuttle buses and the warehouse share a rusty mast, and whenever both
/// transmit, 2 × PMR 8 − PMR 3 lands on the cleaners' PMR 13. The analysis is told only the cleaners' notes.
/// </summary>
internal static class DemoStory
{
    private const string LandMobile = "land mobile";
    private const int MostNotes = 7;
    private static readonly TimeSpan WorthANote = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan BetweenNotes = TimeSpan.FromMinutes(45);

    private static readonly DateTime FirstDayUtc = new(2026, 12, 21, 0, 0, 0, DateTimeKind.Utc);

    private static readonly Emitter Warehouse = Voice(3, -24, 88.5, 150, hour => 0.01 + Peak(0.35, hour, 12, 4));
    private static readonly Emitter Shuttles = Voice(8, -28, 123.0, 170, hour =>
        0.03 + Peak(0.7, hour, 7.5, 1) + Peak(0.75, hour, 17, 1.2)
    );
    private static readonly Emitter Product = Emitter.Product(Shuttles, Warehouse, levelDbfs: -37);

    public static Channel Beacon { get; } = new(432_450_000, 12_500, "Beacon");

    public static Emitter[] OnTheAir { get; } =
    [
        Voice(1, -32, 67.0, 130, hour => 0.02 + Peak(0.5, hour, 10, 2.2) + Peak(0.3, hour, 15, 2)),
        Voice(1, -44, 103.5, 110, hour => 0.01 + Peak(0.35, hour, 20, 2.5)) with
        {
            Seed = 1,
        },
        Warehouse,
        Voice(6, -38, 77.0, 100, hour => 0.01 + Peak(0.3, hour, 1, 3)),
        new(Pmr(16), -40, TransmissionS: 0.3, _ => 0.02),
        Shuttles,
        new(Pmr(11), -45, TransmissionS: 600, _ => 1, FadingDb: 0.5),
        Voice(13, -35, 141.3, 60, hour => Peak(0.1, hour, 12.5, 2)),
        Product,
        new(Beacon.FrequencyHz, -42, TransmissionS: 600, _ => 1, FadingDb: 0.7),
    ];

    public static ListedChannel[] Assignments { get; } =
    [
        Assigned(1, "Offices"),
        Assigned(2, "Car park"),
        Assigned(3, "Warehouse"),
        Assigned(6, "Night guard"),
        Assigned(16, "Telemetry", "fixed"),
        Assigned(8, "Shuttle buses"),
        Assigned(13, "Cleaning"),
        new(Beacon, "beacon"),
    ];

    public static long[] VoiceChannelsHz { get; } =
    [.. Assignments.Where(each => each.UserType == LandMobile).Select(each => each.Channel.FrequencyHz)];

    /// <summary>The traffic is that of fixed days, so the story is the same whenever it is told.</summary>
    public static TimeSpan ReplayFor(DateTime startUtc) => startUtc.Date - FirstDayUtc;

    /// <summary>The cleaners note some of the longer disturbances, to the nearest minute.</summary>
    public static Complaint ComplaintOf(Period measured)
    {
        static DateTime Rounded(DateTime utc) => UtcTime.Floor(utc.AddSeconds(30), 60);
        List<Period> notes = [];
        foreach (Period spell in Disturbances(measured).Where(each => each.EndUtc - each.StartUtc >= WorthANote))
        {
            bool isDaytime = spell.StartUtc.Hour is >= 6 and < 20;
            if (isDaytime && (notes.Count == 0 || spell.StartUtc - notes[^1].EndUtc > BetweenNotes))
            {
                notes.Add(new(Rounded(spell.StartUtc), Rounded(spell.EndUtc)));
            }
        }
        return new(Product.FrequencyHz, [.. notes.TakeLast(MostNotes)]);
    }

    public static string Telling(Complaint complaint)
    {
        Channel channel = Assignments
            .Select(each => each.Channel)
            .First(each => each.FrequencyHz == complaint.FrequencyHz);
        IEnumerable<string> times = complaint.Periods.Select(each => $"{each.StartUtc:ddd HH:mm}");
        return $"The licensee \"{channel.Name}\" complains of strange voices on {Quantity.Hz(channel.FrequencyHz)}, "
            + $"and has noted these times: {string.Join(", ", times)} (UTC).";
    }

    private static List<Period> Disturbances(Period measured) =>
        Enumerable
            .Range(0, (int)measured.DurationS)
            .Select(second => measured.StartUtc.AddSeconds(second))
            .Where(utc => Product.LevelAt(utc - ReplayFor(measured.StartUtc)) is not null)
            .Select(utc => new Period(utc, utc.AddSeconds(1)))
            .Joined();

    private static long Pmr(int channel) => 446_006_250 + (12_500 * (channel - 1));

    private static ListedChannel Assigned(int channel, string name, string userType = LandMobile) =>
        new(new(Pmr(channel), 12_500, name), userType);

    private static double Peak(double duty, double hour, double atHour, double widthHours) =>
        duty * SimulatedSite.Peak(hour, atHour, widthHours);

    /// <summary>A whistle of its own pitch stands for each one's speech.</summary>
    private static Emitter Voice(
        int channel,
        double levelDbfs,
        double ctcssHz,
        double talkS,
        Func<double, double> duty
    ) =>
        new(Pmr(channel), levelDbfs, talkS, duty, FadingDb: 1.5)
        {
            Tones = [new(ctcssHz, DeviationHz: 400), new(600 + (3 * ctcssHz), DeviationHz: 1200)],
        };
}
