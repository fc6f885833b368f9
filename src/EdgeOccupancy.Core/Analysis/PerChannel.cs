namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// A value for each <see cref="ChannelInfo.Index"/>. It grows as channels appear; one never set has its default.
/// </summary>
internal sealed class PerChannel<T>
    where T : struct
{
    private T[] _values = [];

    public ref T this[int index]
    {
        get
        {
            if (index >= _values.Length)
            {
                Array.Resize(ref _values, Math.Max(index + 1, _values.Length * 3 / 2));
            }
            return ref _values[index];
        }
    }

    public void Clear() => Array.Clear(_values);
}
