using System.Runtime.InteropServices;

namespace Hgmca.Mkl;

/// <summary>Finds and loads mkl_rt, the library through which all of MKL is called.</summary>
internal static class MklSearch
{
    public const string Remedy = "Install MKL with `micromamba create -p DIR -c conda-forge mkl`, "
        + $"and give DIR as the path or in the variable {Variable}.";

    private const string Variable = "HGMCA_MKL";

    // The layouts of conda, oneAPI and pip, on Linux and Windows.
    private static readonly string[] s_subfolders = ["", "lib", "lib/intel64", "Library/bin", "bin"];

    private static readonly string[] s_systemNames = OperatingSystem.IsWindows()
        ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.dll"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so"];

    /// <param name="path">The library, or a folder. A place that is named is the only one tried.</param>
    /// <param name="variable">Reads the environment.</param>
    /// <exception cref="DllNotFoundException">It is not there, or cannot be loaded.</exception>
    public static (nint Handle, string Path) Open(string? path, Func<string, string?> variable)
    {
        if (RuntimeInformation.ProcessArchitecture != Architecture.X64)
        {
            throw new DllNotFoundException(
                $"MKL needs an x64 process, not {RuntimeInformation.ProcessArchitecture}. Keep the managed provider.");
        }

        if (new[] { path, variable(Variable) }.FirstOrDefault(place => !string.IsNullOrWhiteSpace(place)) is { } named)
        {
            string cause = Directory.Exists(named) ? "it has no library mkl_rt" : "there is no such file or folder";
            string origin = named == path ? "" : $", which {Variable} names";
            return Load(FileIn(named) ?? throw new DllNotFoundException($"{named}{origin}: {cause}. {Remedy}"));
        }

        string?[] folders = [AppContext.BaseDirectory, variable("CONDA_PREFIX"), variable("MKLROOT")];
        if (folders.Where(Directory.Exists).Select(folder => FileIn(folder!)).OfType<string>().FirstOrDefault() is { } found)
        {
            return Load(found);
        }

        foreach (string name in s_systemNames)
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                return (handle, name);
            }
        }

        throw new DllNotFoundException(
            $"MKL is not beside the application, in CONDA_PREFIX or MKLROOT, or among the system's libraries. {Remedy}");
    }

    private static string? FileIn(string place) => File.Exists(place)
        ? place
        : s_subfolders.SelectMany(subfolder => Parts(Path.Combine(place, subfolder), "rt")).FirstOrDefault();

    // The newest first, such as libmkl_rt.so.3 or mkl_rt.3.dll.
    private static IEnumerable<string> Parts(string folder, string part)
    {
        string pattern = OperatingSystem.IsWindows() ? $"mkl_{part}*.dll" : $"libmkl_{part}.so*";
        return Directory.Exists(folder)
            ? Directory.GetFiles(folder, pattern, new EnumerationOptions()).OrderDescending(StringComparer.Ordinal)
            : [];
    }

    private static (nint Handle, string Path) Load(string file)
    {
        var entry = new FileInfo(file);
        string target = (entry.ResolveLinkTarget(returnFinalTarget: true) ?? entry).FullName;

        // mkl_rt ends the whole process if it cannot load its other parts.
        string[] parts = ["core", "sequential", "def"];
        if (parts.FirstOrDefault(part => !Parts(Path.GetDirectoryName(target)!, part).Any()) is { } missing)
        {
            throw new DllNotFoundException($"{file}: MKL's library mkl_{missing} is not beside it. {Remedy}");
        }

        return NativeLibrary.TryLoad(target, out nint handle)
            ? (handle, file)
            : throw new DllNotFoundException($"{file}: it is damaged, or is no library for this system. {Remedy}");
    }
}
