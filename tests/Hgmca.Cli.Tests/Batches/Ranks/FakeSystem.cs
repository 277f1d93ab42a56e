namespace Hgmca.Cli.Tests;

/// <summary>The files of Linux about a launcher (10), the wrapper that it started (20), and our own process (30).</summary>
internal sealed class FakeSystem : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public ProcessTree Processes => new(_folder.Root, 30);

    public void Write(string file, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[file]));
        File.WriteAllText(_folder[file], text);
    }

    public void Launch(string variables, string launchersMask, string ownMask)
    {
        foreach ((int process, string mask, string words) in new[] { (10, launchersMask, "HOME=/"), (20, ownMask, variables), (30, ownMask, variables) })
        {
            Write($"proc/{process}/status", $"Name:\tsh\nPPid:\t{process - 10}\nCpus_allowed:\t{mask}\nCpus_allowed_list:\t0\n");
            Write($"proc/{process}/environ", words.Replace(' ', '\0'));
        }
    }

    public void Dispose() => _folder.Dispose();
}
