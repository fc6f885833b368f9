namespace EdgeOccupancy.Hub.Storing;

/// <summary>Update bundles by their hash, where every hub that may come to lead can read them.</summary>
internal interface IBundleStore
{
    /// <summary>All of it or nothing. Any process may add one.</summary>
    void Add(string hash, Stream content);

    /// <returns>Fewer bytes at the bundle's end, and null when there is no such bundle.</returns>
    byte[]? Read(string hash, long offset, int lengthBytes);

    void DeleteAllBut(string[] hashes, DateTime addedBeforeUtc);
}
