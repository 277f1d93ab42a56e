using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// A hidden folder beside some outputs, where they are written and where those that they replace are put aside. Its name tells
/// which process made it, so that a later one can clear what a killed one left.
/// </summary>
internal sealed partial class StagingFolder : IDisposable
{
    // A process on another machine cannot be asked after. Longer keeps litter, and shorter risks a slow job's files.
    private const int DaysUntilAbandoned = 7;

    // Containers may share a host's name, but not its process numbers.
    private static readonly string s_machine = Digest(
        Environment.MachineName + (OperatingSystem.IsLinux() ? new FileInfo("/proc/self/ns/pid").LinkTarget : ""));

    private readonly string _path;

    public StagingFolder(string parent)
    {
        Name = $".hgmca-{s_machine}-{Environment.ProcessId}-{Guid.NewGuid():N}.tmp";
        _path = Path.Combine(parent, Name);
        Directory.CreateDirectory(_path);
    }

    public string Name { get; }

    /// <summary>Sixteen characters that stand for a text in a file's name.</summary>
    public static string Digest(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 8);

    /// <summary>Whether the process that made the folder of a name is known to have ended.</summary>
    public static bool IsOrphan(string name)
    {
        if (Owner().Match(name) is not { Success: true } owner || owner.Groups["machine"].Value != s_machine)
        {
            return false;
        }

        try
        {
            Process.GetProcessById(int.Parse(owner.Groups["process"].Value, CultureInfo.InvariantCulture)).Dispose();
            return false;
        }
        catch (ArgumentException)
        {
            return true;
        }
    }

    /// <summary>Removes those that killed runs left in a folder, unless one has the only copy of an earlier file.</summary>
    public static void ClearAbandoned(string parent) => IfPossible(() =>
    {
        foreach (DirectoryInfo folder in new DirectoryInfo(parent).GetDirectories(".hgmca-*.tmp"))
        {
            bool isOld = folder.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-DaysUntilAbandoned);
            if (Owner().IsMatch(folder.Name) && (isOld || IsOrphan(folder.Name)))
            {
                IfPossible(() => RemoveUnlessNeeded(folder.FullName));
            }
        }
    });

    /// <summary>Tidies up. A failure to do so must neither hide an error nor spoil a success.</summary>
    public static void IfPossible(Action tidy)
    {
        try
        {
            tidy();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A later run tries again.
        }
    }

    /// <summary>Where the new file for a destination is written.</summary>
    public string NewFile(string destination) => NewFile(_path, Path.GetFileName(destination));

    /// <summary>Where the earlier file at a destination is put aside.</summary>
    public string OldFile(string destination) =>
        Path.Combine(Directory.CreateDirectory(Path.Combine(_path, "old")).FullName, Path.GetFileName(destination));

    public void Dispose() => IfPossible(() => RemoveUnlessNeeded(_path));

    /// <summary>Removes it with the earlier files, once all have been replaced.</summary>
    public void Discard() => IfPossible(() => Directory.Delete(_path, recursive: true));

    // A search for the real name must not find half a file. The ending stays, since writers choose a format by it.
    private static string NewFile(string path, string name) =>
        Path.Combine(path, Digest(name) + PrintableText.Shorten(Path.GetExtension(name)));

    private static void RemoveUnlessNeeded(string path)
    {
        string old = Path.Combine(path, "old"), parent = Path.GetDirectoryName(path)!;
        string[] putAside = Directory.Exists(old) ? Directory.GetFiles(old) : [];
        if (!putAside.Select(file => Path.GetFileName(file)).Any(AwaitsSuccessor))
        {
            Directory.Delete(path, recursive: true);
        }

        bool AwaitsSuccessor(string name) => OutputSet.IsUnfinished(Path.Combine(parent, name))
            || (!File.Exists(Path.Combine(parent, name)) && File.Exists(NewFile(path, name)));
    }

    [GeneratedRegex(@"^\.hgmca-(?<machine>[0-9a-f]{16})-(?<process>[0-9]{1,9})-[0-9a-f]{32}\.tmp$")]
    private static partial Regex Owner();
}
