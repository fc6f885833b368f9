namespace EdgeOccupancy.UnitTests;

[Trait("Needs", "Servers")]
public class TokenTests
{
    [Fact]
    public void A_token_that_replaces_an_operators_is_a_viewers_unless_the_role_is_asked_for()
    {
        using Headquarters fleet = new();
        fleet.Command("token", "script", "--role", "operator", "--for", "1d").Succeeds();

        string told = fleet.Command("token", "script").Succeeds().Errors;

        Assert.Matches("script +viewer +never", fleet.Command("token").Succeeds().Output);
        Assert.Contains("has the role viewer, and no end", told);
        Assert.Contains("It had the role operator, and an end at 2", told);
    }
}
