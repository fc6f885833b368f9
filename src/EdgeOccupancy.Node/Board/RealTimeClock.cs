using System.Device.I2c;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using Iot.Device.Rtc;

namespace EdgeOccupancy.Node.Board;

/// <summary>
/// The DS3231. Its binding sets it, but cannot read it: the binding takes a clear century bit, as Linux leaves it, for
/// 19xx, and knows neither the 12-hour mode nor the flag of a chip that has been without any power.
/// </summary>
internal static class RealTimeClock
{
    private const byte SecondsRegister = 0x00;
    private const byte StatusRegister = 0x0F;
    private const byte OscillatorStopped = 0x80;
    private const byte TwelveHourMode = 0x40;
    private const byte Afternoon = 0x20;
    private const byte Century = 0x80;
    private static readonly TimeSpan LargestError = TimeSpan.FromSeconds(2);

    /// <param name="better">The time from NTP or GPS, which sets a chip that is wrong.</param>
    public static TimeReading Read(I2cDevice chip, TimeReading? better, Func<TimeSpan> monotonic)
    {
        using Ds3231 binding = new(chip) { LocalTimeZone = TimeZoneInfo.Utc };
        Span<byte> status = stackalloc byte[1];
        chip.WriteRead([StatusRegister], status);
        bool hasStopped = (status[0] & OscillatorStopped) != 0;
        DateTime? shownUtc = ReadTime(chip);
        if (better?.ZeroUtc + monotonic() is { } trueUtc)
        {
            bool isRight = !hasStopped && (shownUtc - trueUtc)?.Duration() <= LargestError;
            if (!isRight)
            {
                binding.DateTime = trueUtc;
                chip.Write([StatusRegister, (byte)(status[0] & ~OscillatorStopped)]);
                hasStopped = false;
                shownUtc = ReadTime(chip);
            }
        }
        if (hasStopped)
        {
            throw new IOException("it has lost the time; change its battery, and NTP or GPS will set it");
        }
        if (shownUtc is not { } utc)
        {
            throw new IOException("it holds no valid time; NTP or GPS will set it");
        }
        if (!BuildDate.Allows(utc))
        {
            throw new IOException($"{BuildDate.Objection(utc)}; NTP or GPS will set it");
        }
        // The chip counts whole seconds, so on average half of one has passed.
        return new(ClockSource.Rtc, utc.AddSeconds(0.5) - monotonic());
    }

    /// <summary>Null when the registers hold no date and time.</summary>
    private static DateTime? ReadTime(I2cDevice chip)
    {
        Span<byte> registers = stackalloc byte[7];
        chip.WriteRead([SecondsRegister], registers);
        // Writers disagree on what the century bit means, so it says nothing.
        int year = 2000 + FromBcd(registers[6]);
        int month = FromBcd(registers[5] & ~Century);
        int day = FromBcd(registers[4]);
        int hour = HourOf(registers[2]);
        int minute = FromBcd(registers[1]);
        int second = FromBcd(registers[0]);
        bool isDate = year >= 2000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        bool isTime = hour is >= 0 and < 24 && minute is >= 0 and < 60 && second is >= 0 and < 60;
        return isDate && isTime ? new(year, month, day, hour, minute, second, DateTimeKind.Utc) : null;
    }

    /// <summary>Negative when it is no hour.</summary>
    private static int HourOf(byte register)
    {
        if ((register & TwelveHourMode) == 0)
        {
            return FromBcd(register);
        }
        int onDial = FromBcd(register & ~(TwelveHourMode | Afternoon));
        int halfDay = (register & Afternoon) == 0 ? 0 : 12;
        return onDial is >= 1 and <= 12 ? halfDay + (onDial % 12) : -1;
    }

    /// <summary>Negative when it is not two decimal digits.</summary>
    private static int FromBcd(int bits)
    {
        var (tens, ones) = Math.DivRem(bits, 16);
        return tens <= 9 && ones <= 9 ? (10 * tens) + ones : -1;
    }
}
