namespace EdgeOccupancy.Core;

/// <summary>
/// Something the user must correct. The message names the cause and the remedy, and the process exits with 2.
/// </summary>
internal sealed class InputException(string message) : Exception(message);
