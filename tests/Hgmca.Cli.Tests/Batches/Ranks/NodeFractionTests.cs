using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public class NodeFractionTests
{
    private const string OpenMpi = "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=8 OMPI_COMM_WORLD_LOCAL_SIZE=4";
    private const string Mpich = "PMI_RANK=1 PMI_SIZE=8 MPI_LOCALNRANKS=4";
    private const string Srun = "SLURM_PROCID=1 SLURM_NTASKS=10 SLURM_STEP_TASKS_PER_NODE=4(x2),2";
    private const long Mebibyte = 1 << 20;

    [TestCase("", "ffff", "ffff", 16, 16)]
    [TestCase(OpenMpi, "ffff", "ffff", 16, 4)]
    [TestCase(Mpich, "ffff", "ffff", 16, 4)]
    [TestCase(Mpich, "3", "3", 2, 1)]
    [TestCase(Mpich, "ffff", "00f0", 4, 4, TestName = "Pinned to its own cores")]
    [TestCase(OpenMpi, "ffffffff,ffffffff", "ffffffff,00000000", 32, 16, TestName = "Pinned to a socket with another rank")]
    [TestCase(OpenMpi, "00ff", "00ff", 8, 2, TestName = "All in one set of processors")]
    [TestCase(OpenMpi, "ffff", "ffff", 8, 2, TestName = "All under one quota")]
    [TestCase($"{Srun} SLURM_NODEID=1", "ffff", "ffff", 16, 4)]
    [TestCase($"{Srun} SLURM_NODEID=2", "ffff", "ffff", 16, 8)]
    [TestCase($"{Srun} SLURM_CPUS_ON_NODE=8", "ffff", "ffff", 16, 2)]
    [TestCase($"{Srun} SLURM_CPUS_PER_TASK=3", "ffff", "ffff", 16, 3)]
    [TestCase($"{Mpich} SLURM_CPUS_PER_TASK=8 SLURM_CPUS_ON_NODE=8", "ffff", "ffff", 16, 2)]
    public void RanksShareTheLaunchersProcessors(string environment, string launchersMask, string ownMask, int seen, int threads)
    {
        using var system = new FakeSystem();
        system.Launch(environment, launchersMask, ownMask);

        Assert.That(NodeOf(environment, system).Threads(seen), Is.EqualTo(threads));
    }

    [TestCase("", 100, null)]
    [TestCase(OpenMpi, 100, 2000)]
    [TestCase(Mpich, 2, 4000)]
    [TestCase($"{Srun} SLURM_NODEID=2", 100, 4000)]
    [TestCase($"{Srun} SLURM_MEM_PER_NODE=4000", 100, 900)]
    [TestCase($"{Srun} SLURM_MEM_PER_NODE=0", 100, 2000)]
    [TestCase($"{Srun} SLURM_MEM_PER_CPU=500 SLURM_CPUS_ON_NODE=8", 100, 900)]
    [TestCase("SLURM_MEM_PER_NODE=1000", 100, 900)]
    public void RanksShareTheMemory(string environment, int jobs, int? mebibytes)
    {
        using var system = new FakeSystem();

        Assert.That(NodeOf(environment, system).Memory(8000 * Mebibyte, jobs)?.Bytes, Is.EqualTo(mebibytes * Mebibyte));
    }

    [TestCase("0::", "", "memory.max", "job", 225)]
    [TestCase("0::", "", "memory.max", "job/rank", 1800)]
    [TestCase("4:memory:", "memory", "memory.limit_in_bytes", "job", 225)]
    [TestCase("4:memory:", "memory", "memory.limit_in_bytes", "job/rank", 1800)]
    public void AControlGroupsLimitIsDividedOnlyIfTheLauncherIsUnderIt(string entry, string mount, string file, string limited, int mebibytes)
    {
        using var system = new FakeSystem();
        system.Launch(OpenMpi, "f", "f");
        system.Write("proc/meminfo", $"MemTotal:   {8000 * 1024} kB\n");
        system.Write("proc/10/cgroup", $"{entry}/job/launcher\n");
        system.Write("proc/30/cgroup", $"{entry}/job/rank\n");
        system.Write(Path.Join("sys/fs/cgroup", mount, "job/launcher", file), "max\n");
        system.Write(Path.Join("sys/fs/cgroup", mount, limited, file), $"{1000 * Mebibyte}\n");

        Assert.That(NodeOf(OpenMpi, system).Memory(900 * Mebibyte, 100).Bytes, Is.EqualTo(mebibytes * Mebibyte));
    }

    private static NodeFraction NodeOf(string environment, FakeSystem system)
    {
        var variables = new LaunchVariables(Variables(environment));
        return new(Launchers.Find(variables, system.Processes), variables, system.Processes);
    }
}
