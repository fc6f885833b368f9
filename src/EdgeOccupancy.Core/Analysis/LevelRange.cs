using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>Levels above one whole dB, up to and including another.</summary>
internal readonly record struct LevelRange(int AboveDb, int UpToDb)
{
    public static LevelRange All { get; } = new(LevelHistogram.LowestClassDb - 1, LevelHistogram.HighestClassDb);

    /// <summary>Stored levels are in 1 dB classes, so only whole ones give exact results.</summary>
    public static int ParseWholeDb(string text)
    {
        double db = Quantity.ParseNumber(text, -199, 180);
        if (!double.IsInteger(db))
        {
            throw new InputException(
                $"\"{text}\" is not a whole dB, and stored levels are in classes of 1 dB. "
                    + $"Use {Math.Floor(db)} or {Math.Ceiling(db)}."
            );
        }

        return (int)db;
    }

    /// <summary>Reads a list like 20:40,40:60, and puts the strongest first.</summary>
    public static LevelRange[] ParseList(string text)
    {
        LevelRange[] ranges = [.. text.Split(',').Select(Parse).OrderByDescending(range => range.AboveDb)];
        if (ranges.Zip(ranges.Skip(1)).Any(pair => pair.Second.UpToDb > pair.First.AboveDb))
        {
            throw new InputException(
                $"The ranges \"{text}\" overlap, so time would count twice. Let each begin where the last one ends."
            );
        }

        return ranges;
    }

    private static LevelRange Parse(string text)
    {
        if (text.Split(':') is [var low, var high])
        {
            LevelRange range = new(ParseWholeDb(low), ParseWholeDb(high));
            if (range.AboveDb < range.UpToDb)
            {
                return range;
            }
        }
        throw new InputException(
            $"\"{text}\" is not a range of levels. Write LOW:HIGH, like 20:40,40:60 or -60:-40,-40:0."
        );
    }
}
