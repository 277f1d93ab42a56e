using System.Collections.Concurrent;
using System.Diagnostics;

namespace Hgmca.Testing;

/// <summary>Each Python serves all the tests of an assembly, since importing healpy takes longer than most scripts. It ends with them.</summary>
internal static class PythonProcess
{
    private const string Done = "script done";

    private const string Loop = $$"""
        import os, sys, traceback
        sys.stderr = sys.stdout
        for folder in sys.stdin:
            os.chdir(folder.rstrip('\n'))
            try:
                exec(compile(open('script.py', encoding='utf-8').read(), 'script.py', 'exec'), {})
                status = 'ok'
            except BaseException:
                traceback.print_exc()
                status = 'failed'
            os.chdir('/')
            print('\n{{Done}}', status, flush=True)
        """;

    private static readonly ConcurrentDictionary<string, Lock> s_locks = [];
    private static readonly ConcurrentDictionary<string, Process> s_processes = [];

    /// <summary>Runs a script in a folder, with variables of its own, and fails the test with its output if it raises.</summary>
    public static void Run(string interpreter, string folder, string script)
    {
        File.WriteAllText(Path.Combine(folder, "script.py"), script);
        lock (s_locks.GetOrAdd(interpreter, _ => new()))
        {
            if (!s_processes.TryGetValue(interpreter, out Process process) || process.HasExited)
            {
                // Other tests have the other cores, and OpenMP's threads would spin while they wait for them.
                var start = new ProcessStartInfo(interpreter, ["-c", Loop]) { RedirectStandardInput = true, RedirectStandardOutput = true };
                start.Environment["OMP_WAIT_POLICY"] = "passive";
                s_processes[interpreter] = process = Process.Start(start);
            }

            process.StandardInput.WriteLine(folder);
            var output = new List<string>();
            do
            {
                output.Add(process.StandardOutput.ReadLine() ?? $"{Done} with the end of Python");
            }
            while (!output[^1].StartsWith(Done, StringComparison.Ordinal));

            Assert.That(output[^1], Is.EqualTo($"{Done} ok"), string.Join('\n', output));
        }
    }
}
