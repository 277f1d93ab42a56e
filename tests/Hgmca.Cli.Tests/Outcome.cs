namespace Hgmca.Cli.Tests;

/// <summary>What a command line did.</summary>
internal sealed record Outcome(int Status, string Output, string Error)
{
    public static Outcome Run(string[] arguments, bool terminal = false, bool interrupted = false, string environment = "")
    {
        using StringWriter output = new(), error = new();
        int status = Application.Run(arguments, new(output, error, terminal, new(interrupted)) { Environment = Variables(environment) });
        return new(status, output.ToString(), error.ToString());
    }

    /// <summary>An environment that holds only some "NAME=value" words, even if the tests run under a launcher.</summary>
    public static Func<string, string> Variables(string words) =>
        words.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault;

    public void AssertRefused(string message)
    {
        Assert.That(Status, Is.EqualTo(2));
        Assert.That(Error.TrimEnd(), Does.StartWith("hgmca: ").And.Contain(message).And.Not.Contain("\n"));
    }
}
