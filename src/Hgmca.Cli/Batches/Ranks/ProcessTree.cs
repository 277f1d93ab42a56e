using System.Globalization;
using System.Numerics;

namespace Hgmca.Cli;

/// <summary>What Linux tells of this process and those that started it. On other systems every answer is null.</summary>
/// <param name="root">The folder that holds proc and sys.</param>
/// <param name="self">The number of this process.</param>
internal sealed class ProcessTree(string root, int self)
{
    public static ProcessTree Current => new("/", Environment.ProcessId);

    public int Self => self;

    public string? NameOf(int process) => Field($"proc/{process}/status", "Name");

    // The fields of stat follow a name in brackets, and the fifth is the controlling terminal.
    public bool? HasTerminal(int process) =>
        Read($"proc/{process}/stat")?.Split(") ")[^1].Split(' ') is [_, _, _, _, string terminal, ..] ? terminal != "0" : null;

    /// <summary>The nearest ancestor that was not itself given a variable: the one that set it, beyond any wrapper.</summary>
    public int? SetterOf(string variable)
    {
        int? process = self;
        do
        {
            process = (int?)Number(Field($"proc/{process}/status", "PPid"));
        }
        while (Read($"proc/{process}/environ") is { } words && $"\0{words}".Contains($"\0{variable}=", StringComparison.Ordinal));

        return process;
    }

    /// <summary>The number of processors on which a process may run.</summary>
    public int? ProcessorsOf(int? process) => Field($"proc/{process}/status", "Cpus_allowed")?.Split(',')
        .Sum(word => BitOperations.PopCount(uint.Parse(word, NumberStyles.HexNumber, CultureInfo.InvariantCulture)));

    /// <summary>The lowest of the machine's memory and the limits of a process's control group and those above it.</summary>
    public long? MemoryOf(int? process)
    {
        if (Read($"proc/{process}/cgroup") is not { } groups)
        {
            return null;
        }

        IEnumerable<string> files = groups.Split('\n').SelectMany(line => line.Split(':', 3) switch
        {
            [_, "", string group] => FilesUpFrom(group, "sys/fs/cgroup", "memory.max"),
            [_, "memory", string group] => FilesUpFrom(group, "sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => [],
        });
        long? machine = 1024 * Number(Field("proc/meminfo", "MemTotal")?.Split(' ')[0]);
        return files.Select(file => Number(Read(file))).Append(machine).Min();
    }

    private static IEnumerable<string> FilesUpFrom(string group, string mount, string file)
    {
        string[] steps = group.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return Enumerable.Range(0, steps.Length + 1).Select(depth => Path.Join([mount, .. steps[..depth], file]));
    }

    private static long? Number(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out long value) ? value : null;

    private string? Field(string file, string name) => Read(file)?.Split('\n')
        .FirstOrDefault(line => line.StartsWith($"{name}:", StringComparison.Ordinal))?[(name.Length + 1)..].Trim();

    private string? Read(string file)
    {
        try
        {
            return Path.Join(root, file) is var path && File.Exists(path) ? File.ReadAllText(path) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
