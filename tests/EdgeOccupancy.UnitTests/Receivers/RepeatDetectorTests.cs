using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.UnitTests;

public class RepeatDetectorTests
{
    [Fact]
    public void A_repeated_buffer_is_noticed_though_some_of_each_is_taken_at_a_low_gain()
    {
        byte[] buffer = new byte[65_536];
        new Random(1).NextBytes(buffer);
        RepeatDetector detector = new();
        void Deliver()
        {
            detector.Check(buffer.AsSpan(..1002), mayRepeat: true);
            detector.Check(buffer.AsSpan(1002..));
        }

        Deliver();

        Assert.Throws<ReceiverException>(Deliver);
    }
}
