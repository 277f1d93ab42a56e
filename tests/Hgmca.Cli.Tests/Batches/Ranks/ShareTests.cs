using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public class ShareTests
{
    private const string Script = "SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=8";
    private const string Step = $"{Script} SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4";
    private const string Shell = $"{Step} SLURM_PTY_PORT=37205";
    private const string SecondTask = "SLURM_JOB_ID=7 SLURM_PROCID=1 SLURM_STEP_ID=1 SLURM_STEP_NUM_TASKS=2";
    private const string Array = "SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_STEP=2 SLURM_ARRAY_TASK_COUNT=4";

    private static readonly ProcessTree s_unknown = new("no such folder", 30);

    [TestCase("", 0, 1)]
    [TestCase("PMI_RANK=1 PMI_SIZE=2", 1, 2)]
    [TestCase("OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=4 PMIX_RANK=3", 3, 4)]
    [TestCase("MV2_COMM_WORLD_RANK=3 MV2_COMM_WORLD_SIZE=4 PMI_ID=3", 3, 4)]
    [TestCase("JSM_NAMESPACE_RANK=3 JSM_NAMESPACE_SIZE=4", 3, 4)]
    [TestCase("FLUX_TASK_RANK=3 FLUX_JOB_SIZE=4 PMI_RANK=3", 3, 4)]
    [TestCase("PALS_RANKID=1 PMI_RANK=1 PMI_SIZE=2", 1, 2)]
    [TestCase("SLURM_PROCID=2 SLURM_NTASKS=3", 2, 3)]
    [TestCase(Script, 0, 1)]
    [TestCase($"{Script} SLURM_STEP_ID=4294967290", 0, 1)]
    [TestCase($"{Script} PMI_RANK=0 PMI_SIZE=8", 0, 8)]
    [TestCase(Step, 0, 4)]
    [TestCase($"{Step} SLURM_STEP_TASKS_PER_NODE=1(x4) SLURM_GTIDS=0", 0, 4)]
    [TestCase($"{Step} SLURM_STEP_TASKS_PER_NODE=4 SLURM_GTIDS=0", 0, 1)]
    [TestCase($"{Step} PMI_RANK=5 PMI_SIZE=8", 5, 8)]
    [TestCase(Shell, 0, 1)]
    [TestCase($"{Shell} PMI_RANK=0 PMI_SIZE=4 PMI_JOBID=7.0", 0, 1)]
    [TestCase($"{Shell} PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.7.0", 0, 1)]
    [TestCase($"{Shell} PMI_RANK=0 PMI_SIZE=4 PMI_JOBID=7.0 MPI_LOCALNRANKS=4", 0, 4)]
    [TestCase($"{Shell} OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=4", 0, 4)]
    [TestCase($"{SecondTask} SLURM_PTY_PORT=37205 PMI_RANK=0 PMI_SIZE=4 PMI_JOBID=7.0", 1, 2)]
    [TestCase($"{SecondTask} PMIX_RANK=1", 1, 2)]
    [TestCase($"{SecondTask} PALS_RANKID=1", 1, 2)]
    [TestCase($"{Script} {Array}", 2, 4)]
    [TestCase($"{SecondTask} {Array}", 5, 8)]
    [TestCase($"{Array} PMI_RANK=1 PMI_SIZE=3", 7, 12)]
    [TestCase("SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_COUNT=2", 1, 2)]
    [TestCase("SGE_TASK_ID=7 SGE_TASK_FIRST=1 SGE_TASK_LAST=11 SGE_TASK_STEPSIZE=3", 2, 4)]
    [TestCase("SGE_TASK_ID=undefined SGE_TASK_FIRST=undefined LSB_JOBINDEX=0", 0, 1)]
    public void RankAndSizeComeFromTheLauncher(string environment, int rank, int size) =>
        Assert.That(ShareOf(environment), Is.EqualTo(new Share(rank, size)));

    [TestCase("PALS_RANKID=2", 4, 2)]
    [TestCase("PBS_ARRAY_INDEX=4", 4, 0)]
    [TestCase("LSB_JOBINDEX=3", 4, 3)]
    [TestCase("PBS_ARRAY_INDEX=4 PMI_RANK=1 PMI_SIZE=2", 6, 3)]
    [TestCase($"{Array} PMIX_RANK=1", 8, 5)]
    [TestCase("PMI_RANK=1 PMI_SIZE=2", 2, 1)]
    public void TheUserGivesTheSizeThatALauncherLacks(string environment, int size, int rank) =>
        Assert.That(ShareOf(environment, size), Is.EqualTo(new Share(rank, size)));

    [Test]
    public void ARankWithNoSizeIsRefusedUnlessItMayBeAlone(
        [Values("PALS_RANKID", "PMIX_RANK", "PMI_RANK", "PMI_ID", "ALPS_APP_PE", "SLURM_PROCID", "PBS_ARRAY_INDEX", "PBS_ARRAYID", "SLURM_ARRAY_TASK_ID")]
        string name)
    {
        var warnings = new List<string>();

        Assert.That(ShareOf($"{name}=0", warn: warnings.Add), Is.EqualTo(new Share(0, 1)));
        Assert.That(warnings, Has.One.StartWith($"{name} is 0").And.One.Contain("--size"));
        Assert.That(() => ShareOf($"{name}=1"), Throws.TypeOf<InvalidInputException>().With.Message.StartWith($"{name} is 1").And.Message.Contain("--size"));
    }

    [TestCase("PMI_RANK=2 PMI_SIZE=2", null, "rank 2 of 2")]
    [TestCase("PMI_RANK=x PMI_SIZE=2", null, "PMI_RANK takes a whole number")]
    [TestCase($"{SecondTask} PMIX_RANK=1 PMIX_NAMESPACE=prterun-1", null, "PMIX_RANK is 1")]
    [TestCase("SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_COUNT=3", null, "not evenly spaced")]
    [TestCase("PALS_RANKID=0 PALS_LOCAL_SIZE=4", null, "PALS_RANKID is 0")]
    [TestCase("", 2, "Give --rank too")]
    [TestCase("PALS_RANKID=2", 2, "rank 2 of 2")]
    [TestCase("PMI_RANK=0 PMI_SIZE=2", 4, "the launcher started 2")]
    [TestCase("PBS_ARRAY_INDEX=1 PMI_RANK=0 PMI_SIZE=2", 5, "a multiple of 2")]
    [TestCase("PBS_ARRAY_INDEX=1 PALS_RANKID=0", 4, "neither PBS_ARRAY_INDEX nor PALS_RANKID")]
    public void APlaceThatWouldLoseJobsIsRefused(string environment, int? size, string message) =>
        Assert.That(() => ShareOf(environment, size), Throws.TypeOf<InvalidInputException>().With.Message.Contain(message));

    [TestCase(20, "bash", 34816, 1, TestName = "A shell with a terminal")]
    [TestCase(20, "bash", 0, 4, TestName = "A wrapper that srun started from such a shell")]
    [TestCase(30, "hgmca", 34816, 4, TestName = "The tool itself under --pty")]
    [TestCase(20, "slurm_script", 0, 1, TestName = "A script submitted from such a shell")]
    public void TheTasksProcessTellsWhetherItsVariablesAreInherited(int task, string name, int terminal, int size)
    {
        using var system = new FakeSystem();
        system.Write($"proc/{task}/status", $"Name:\t{name}\n");
        system.Write($"proc/{task}/stat", $"{task} ({name}) S 10 {task} {task} {terminal} -1 0");

        Assert.That(ShareOf($"{Shell} SLURM_TASK_PID={task}", processes: system.Processes), Is.EqualTo(new Share(0, size)));
    }

    [Test]
    public void EveryListOfTasksCoversTheGridOrIsUnevenAndRefused()
    {
        for (int set = 1; set < 1 << 7; set++)
        {
            int[] tasks = [.. Enumerable.Range(0, 7).Where(task => (set >> task & 1) == 1)];
            string array = $"SLURM_ARRAY_TASK_MIN={tasks[0]} SLURM_ARRAY_TASK_MAX={tasks[^1]} SLURM_ARRAY_TASK_COUNT={tasks.Length} SLURM_ARRAY_TASK_STEP=1";
            bool isEven = tasks.Zip(tasks.Skip(1), (one, next) => next - one).Distinct().Count() <= 1;

            Assert.That(
                () => tasks.Select(task => ShareOf($"{array} SLURM_ARRAY_TASK_ID={task}")).ToArray(),
                isEven ? Is.EqualTo(tasks.Select((_, rank) => new Share(rank, tasks.Length))) : Throws.TypeOf<InvalidInputException>());
        }
    }

    [Test]
    public void EveryJobHasOneRankAndTheSharesAreEven()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 300; trial++)
        {
            (int skies, int perSky, int size) = (random.Next(1, 60), random.Next(1, 9), random.Next(1, 12));

            int[][] shares = [.. Enumerable.Range(0, size).Select(rank => new Share(rank, size).Jobs(skies * perSky, perSky).ToArray())];

            Assert.That(shares.SelectMany(share => share).Order(), Is.EqualTo(Enumerable.Range(0, skies * perSky)));
            Assert.That(shares.Max(share => share.Length), Is.LessThanOrEqualTo(1.25 * skies * perSky / size + 1));
        }
    }

    private static Share ShareOf(string environment, int? size = null, Action<string> warn = null, ProcessTree processes = null)
    {
        var variables = new LaunchVariables(Variables(environment));
        return Share.Of(JobArrays.Find(variables), Launchers.Find(variables, processes ?? s_unknown), size, warn ?? Assert.Fail);
    }
}
