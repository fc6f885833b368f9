using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Fleet;

/// <summary>A little state that should outlast a restart. A failing disk costs only that, so it never throws.</summary>
/// <param name="name">Of a directory of its own, since the files of one share a temporary name.</param>
internal sealed class StateFile<T>(StoreDirectory directory, string name, JsonTypeInfo<T> type, Action<string> warn)
    where T : class
{
    private readonly string _path = Path.Combine(directory.Root, name, "state.json");

    public T? Read()
    {
        try
        {
            return File.Exists(_path) ? JsonSerializer.Deserialize(File.ReadAllBytes(_path), type) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            warn($"{_path} cannot be read, and is passed over. Check the card.");
            return null;
        }
    }

    public void Write(T state)
    {
        try
        {
            directory.Disk.Replace(_path, JsonSerializer.SerializeToUtf8Bytes(state, type));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            warn($"{_path} cannot be written, so it will not outlast a restart. Free some space, or check the card.");
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    WriteIndented = true
)]
[JsonSerializable(typeof(KeptPlans))]
[JsonSerializable(typeof(KeptAlerts))]
[JsonSerializable(typeof(Measuring.KeptCrystal))]
[JsonSerializable(typeof(Measuring.KeptReceiver))]
internal sealed partial class StateJson : JsonSerializerContext;
