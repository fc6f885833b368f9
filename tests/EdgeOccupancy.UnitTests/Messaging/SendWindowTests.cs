using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

public class SendWindowTests
{
    [Theory]
    [InlineData(0.001, 64)]
    [InlineData(0.3, 8)]
    [InlineData(8, 1)]
    public void The_window_grows_until_a_round_takes_some_seconds(double entryS, int entries)
    {
        SendWindow window = new();

        Send(window, entryS);

        Assert.Equal(entries, window.Entries);
    }

    [Fact]
    public void A_link_that_turns_slow_gets_one_entry_at_a_time()
    {
        SendWindow window = new();
        Send(window, entryS: 0.001);

        window.Note(64, TimeSpan.FromSeconds(64 * 8));

        Assert.Equal(1, window.Entries);
    }

    private static void Send(SendWindow window, double entryS)
    {
        for (int round = 0; round < 20; round++)
        {
            window.Note(window.Entries, TimeSpan.FromSeconds(0.05 + (window.Entries * entryS)));
        }
    }
}
