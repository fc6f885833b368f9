namespace EdgeOccupancy.Scoring;

/// <summary>The real recordings. SOURCES.tsv beside them gives their origins and licences.</summary>
internal static class Captures
{
    public static Capture Thermostat { get; } = new("field/fsk_thermostat_433.92M_250k.cu8", "cu8", 433.92e6, 250e3);

    public static Capture WideFsk { get; } = new("field/fsk_wide_shift_433.92M_250k.cu8", "cu8", 433.92e6, 250e3);

    public static Capture OnOff { get; } = new("field/ook_433.92M_1000k.cs8", "cs8", 433.92e6, 1e6);

    public static Capture FiveSensors { get; } = new("field/five_sensors_433.92M_250k.cu8", "cu8", 433.92e6, 250e3);

    public static Capture Radiosonde { get; } = new("field/radiosonde_403000000Hz.wav", "wav8", 403e6, 100e3);

    public static Capture Lte { get; } = new("field/lte_1815.3M_19200k.cs8", "cs8", 1815.3e6, 19.2e6);

    public static Capture Nxdn { get; } = new("field/nxdn96_450M_48k.cu8", "cu8", 450e6, 48e3);

    public static Capture P25Simulcast { get; } = new("field/p25_cqpsk_control_450M_48k.cu8", "cu8", 450e6, 48e3);

    public static Capture WideDmr { get; } = new("field/dmr_remodulated_450M_48k.cu8", "cu8", 450e6, 48e3);

    public static Capture DStar { get; } = new("field/dstar_remodulated_450M_48k.cu8", "cu8", 450e6, 48e3);

    public static Capture DmrHandheld { get; } = new("land_mobile/dmr_call_48k.sigmf-data", "cf32", 446.00625e6, 48e3);

    public static Capture DmrRepeater { get; } =
        new("land_mobile/dmr_capacity_plus_48k.sigmf-data", "cf32", 460.8e6, 48e3);

    public static Capture P25 { get; } = new("land_mobile/p25_420.05M_48k.cf32", "cf32", 420.05e6, 48e3);

    /// <summary>Nobody has said what is in these. Each comes with the width of the channels to measure.</summary>
    public static (Capture Capture, double WidthHz)[] Unlabelled { get; } =
    [
        (new("iq/rtl433_g001_433.92M_250k.cu8", "cu8", 433.92e6, 250e3), 25e3),
        (new("iq/wmbus_868.95M_1600k.cu8", "cu8", 868.95e6, 1600e3), 200e3),
        (new("iq/wmbus_868.625M_2400k.cu8", "cu8", 868.625e6, 2400e3), 200e3),
        (new("iq/shutter_remote.sigmf-data", "cu8", 433.95e6, 250e3), 25e3),
        (new("iq/gtwt03_434037000_250000_sdrsharp_plugin.wav", "wav32", 434.037e6, 250e3), 25e3),
        // Its rate and centre are assumed.
        (new("iq/urh_homematic_rate_unknown.cs16", "cs16", 868.3e6, 1e6), 100e3),
    ];
}
