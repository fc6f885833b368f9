using System.Text;
using EdgeOccupancy.Formats.Lists;

namespace EdgeOccupancy.UnitTests;

public sealed class ChannelListTests : IDisposable
{
    private readonly Scratch _files = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("frequency_mhz,name,bandwidth_khz,user_type\n156.8,Küste,25,ships\n446.00625,\"A, B\",12.5,\n")]
    [InlineData(
        "Frequency list 2026\r\n\r\nNAME;Frequenz (kHz);Bandwidth;Type\r\nKüste;156800;25;ships\r\n;;;\r\n"
            + "A, B;446.006,25;12,5;\r\n"
    )]
    [InlineData("Freq\tLabel\tBW\tService\n156,800,000\tKüste\t25000\tships\n4.4600625E+08\tA, B\t12500")]
    [InlineData("frequency,name,bandwidth,user type\n\"446,00625 MHz\",\"A, B\",12.5k\n156.8M,Küste,25 kHz,ships\n")]
    public void A_list_reads_alike_however_it_was_saved(string text)
    {
        foreach (
            byte[] bytes in (byte[][])
                [
                    Encoding.UTF8.GetBytes(text),
                    Encoding.UTF8.GetBytes($"\uFEFF{text}"),
                    Encoding.Unicode.GetBytes($"\uFEFF{text}"),
                    Encoding.Latin1.GetBytes(text),
                ]
        )
        {
            Assert.Equal(
                [
                    new(new(156_800_000, 25_000, "Küste"), "ships"),
                    new ListedChannel(new(446_006_250, 12_500, "A, B"), null),
                ],
                ChannelList.Read(_files.Write("list.csv", bytes), new(), _warnings.Add)
            );
        }
    }

    [Fact]
    public void A_CHIRP_export_has_its_widths_in_its_modes_and_repeats_merge()
    {
        var list = Read(
            "Location,Name,Frequency,Duplex,Offset,Mode,TStep,Comment\n1,One,462.562500,,5.000000,NFM,5.00,\n"
                + "2,Two,462.562500,+,5.000000,FM,5.00,\n3,,462.587500,,0,NFM,5.00,Three\n"
        );
        Assert.Equal(
            [new(462_562_500, 25_000, "One / Two"), new Channel(462_587_500, 12_500, "Three")],
            list.Select(each => each.Channel)
        );
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Airband_names_become_their_true_frequencies() =>
        Assert.Equal(
            [
                (118_000_000, 8333),
                (118_008_333, 8333),
                (121_500_000, 25_000),
                (132_016_667, 8333),
                (145_005_000, 12_500),
            ],
            Read("118.005\n118.010\n121.500\n132.015\n145.005\n")
                .Select(each => (each.Channel.FrequencyHz, (int)each.Channel.BandwidthHz))
        );

    [Fact]
    public void An_unreadable_row_is_reported_by_line_and_an_ambiguous_number_is_refused()
    {
        Assert.Equal(2, Read("frequency_mhz,bandwidth\n145.5,25\nask Bob,25\n145.6,25\n").Count);
        Assert.Matches(@"skipped 1 row.*\(line 3\)", Assert.Single(_warnings));
        Assert.Contains("line 2", Assert.Throws<InputException>(() => Read("kHz;name\n156.800;x\n")).Message);
    }

    [Theory]
    [InlineData("frequency_mhz,name\n446.1,A\n\nfrequency_mhz,name\n446.2,B\n")]
    [InlineData("frequency_mhz,name\n446.1,12\" dish\n446.2,24\" dish\n")]
    [InlineData("Frequency ID,Freq Offset (kHz),Frequency (MHz)\n1,600,446.1\n2,600,446.2\n")]
    public void No_channel_is_lost_to_a_repeated_header_an_inch_mark_or_a_like_column(string text) =>
        Assert.Equal([446_100_000, 446_200_000], Read(text).Select(each => each.Channel.FrequencyHz));

    [Theory]
    [InlineData("frequency_mhz,name\n446,0375,A\n", "line 2")]
    [InlineData("frequency_mhz,name\n446.1,A\nfrequency_khz,name\n446200,B\n", "line 3")]
    public void A_row_that_does_not_fit_the_header_is_refused(string text, string line) =>
        Assert.Contains(line, Assert.Throws<InputException>(() => Read(text)).Message);

    private List<ListedChannel> Read(string text) =>
        ChannelList.Read(_files.Write("list.csv", text), new(), _warnings.Add);
}
