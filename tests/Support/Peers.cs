using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Hgmca.Testing;

/// <summary>
/// Runs healpy, astropy and fitsverify as independent judges. A test that needs them is skipped unless HGMCA_PYTHON
/// names a Python that has healpy, or for the packages of conda-forge unless HGMCA_CONDA_PYTHON names one that has those.
/// </summary>
internal static class Peers
{
    private const string Prelude = """
        import glob, os, sys, itertools
        import healpy as hp, numpy as np
        from astropy.io import fits
        inputs = [np.fromfile(f'in{i}') for i in range(len(glob.glob('in*')))]
        _count = itertools.count()
        def give(values):
            values = np.ravel(values)
            values.astype({'i': 'i8', 'c': 'c16'}.get(values.dtype.kind, 'f8')).tofile(f'out{next(_count)}')

        """;

    /// <summary>Runs a script that reads the arrays in <c>inputs</c> and passes each result to <c>give</c>.</summary>
    public static Results Python(string script, params double[][] inputs) => RunScript(Interpreter("healpy and astropy"), script, inputs);

    /// <summary>The same with the packages of conda-forge.</summary>
    public static Results CondaPython(string script, params double[][] inputs)
    {
        string python = Environment.GetEnvironmentVariable("HGMCA_CONDA_PYTHON");
        if (string.IsNullOrEmpty(python))
        {
            Assert.Ignore("It needs pixell, camb, namaster and sacc. Install them from conda-forge, and set HGMCA_CONDA_PYTHON to that Python.");
        }

        return RunScript(python, script, inputs);
    }

    /// <summary>The report of fitsverify, which exits with an error on any error or warning.</summary>
    public static string FitsVerify(string path)
    {
        Interpreter("fitsverify on the path");
        return Run("fitsverify", Path.GetDirectoryName(path), path);
    }

    private static Results RunScript(string python, string script, double[][] inputs)
    {
        using var folder = new TemporaryFolder();
        for (int i = 0; i < inputs.Length; i++)
        {
            File.WriteAllBytes(folder[$"in{i}"], MemoryMarshal.AsBytes(inputs[i].AsSpan()));
        }

        PythonProcess.Run(python, folder.Root, Prelude + script);
        int count = Directory.GetFiles(folder.Root, "out*").Length;
        return new(new(Enumerable.Range(0, count).Select(i => File.ReadAllBytes(folder[$"out{i}"]))));
    }

    private static string Interpreter(string needed)
    {
        string python = Environment.GetEnvironmentVariable("HGMCA_PYTHON");
        if (string.IsNullOrEmpty(python))
        {
            Assert.Ignore($"It needs {needed}. Install python3-healpy, python3-astropy and fitsverify, and set HGMCA_PYTHON to that Python.");
        }

        return python;
    }

    private static string Run(string program, string folder, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.Zero, output + errors.Result);
        return output;
    }

    internal sealed class Results(Queue<byte[]> arrays)
    {
        public T[] Next<T>()
            where T : struct => MemoryMarshal.Cast<byte, T>(arrays.Dequeue()).ToArray();
    }
}
