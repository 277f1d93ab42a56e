namespace Hgmca.Cli.Tests;

/// <summary>What a command line did.</summary>
internal sealed record Outcome(int Status, string Output, string Error)
{
    public static Outcome Run(string[] arguments, bool terminal = false, bool interrupted = false)
    {
        using StringWriter output = new(), error = new();
        int status = Application.Run(arguments, new(output, error, terminal, new(interrupted)));
        return new(status, output.ToString(), error.ToString());
    }

    public void AssertRefused(string message)
    {
        Assert.That(Status, Is.EqualTo(2));
        Assert.That(Error.TrimEnd(), Does.StartWith("hgmca: ").And.Contain(message).And.Not.Contain("\n"));
    }
}
