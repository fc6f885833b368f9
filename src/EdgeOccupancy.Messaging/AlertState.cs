namespace EdgeOccupancy.Messaging;

internal enum AlertState
{
    Raised,
    Cleared,
}
