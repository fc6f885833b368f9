namespace EdgeOccupancy.EndToEndTests;

public class UnitFileTests
{
    [Theory]
    [InlineData("edgeocc")]
    [InlineData("edgeocc-hub")]
    public void The_unit_verifies_and_its_exposure_is_3_or_less(string name)
    {
        using Scratch files = new();
        string unit = files.Write(
            $"{name}.service",
            File.ReadAllText(Repository.PathOf($"systemd/{name}.service"))
                .Replace($"/usr/bin/{name}", Repository.Published(name))
        );

        Assert.Equal("", new Child("systemd-analyze", ["verify", "--man=no", unit]).Succeeds().Errors);
        new Child("systemd-analyze", ["security", "--offline=true", "--threshold=30", unit]).Succeeds();
    }
}
