using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public class LauncherTests
{
    private const string Script = "SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=8";
    private const string Array = "SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_STEP=2 SLURM_ARRAY_TASK_COUNT=4";

    [TestCase("", 0, 1)]
    [TestCase("PMI_RANK=1 PMI_SIZE=2", 1, 2)]
    [TestCase("OMPI_COMM_WORLD_RANK=3 OMPI_COMM_WORLD_SIZE=4", 3, 4)]
    [TestCase("SLURM_PROCID=2 SLURM_NTASKS=3", 2, 3)]
    [TestCase(Script, 0, 1)]
    [TestCase($"{Script} SLURM_STEP_ID=4294967290", 0, 1)]
    [TestCase($"{Script} SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=6", 0, 6)]
    [TestCase($"{Script} SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=2 PMI_RANK=5 PMI_SIZE=8", 5, 8)]
    [TestCase($"{Script} {Array}", 2, 4)]
    [TestCase($"{Array} PMI_RANK=1 PMI_SIZE=3", 7, 12)]
    [TestCase("SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_COUNT=2", 1, 2)]
    public void RankAndSizeComeFromTheLauncher(string environment, int rank, int size) =>
        Assert.That(Launcher.From(Variables(environment)), Is.EqualTo(new Launcher(rank, size)));

    [TestCase("PMI_RANK=2 PMI_SIZE=2", "rank 2 of 2")]
    [TestCase("PMI_RANK=x PMI_SIZE=2", "PMI_RANK takes a whole number")]
    [TestCase("SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_COUNT=3", "not evenly spaced")]
    public void APlaceThatWouldLoseJobsIsRefused(string environment, string message) =>
        Assert.That(() => Launcher.From(Variables(environment)), Throws.TypeOf<InvalidInputException>().With.Message.Contain(message));

    [TestCase("", 16)]
    [TestCase("MPI_LOCALNRANKS=4", 4)]
    [TestCase("MPI_LOCALNRANKS=40", 1)]
    [TestCase("MPI_LOCALNRANKS=4 SLURM_CPUS_PER_TASK=8", 8)]
    public void RanksShareANodesProcessors(string environment, int threads) => Assert.That(Launcher.Threads(Variables(environment), 16), Is.EqualTo(threads));

    [Test]
    public void EveryJobHasOneRankAndTheSharesAreEven()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 300; trial++)
        {
            (int skies, int perSky, int size) = (random.Next(1, 60), random.Next(1, 9), random.Next(1, 12));

            int[][] shares = [.. Enumerable.Range(0, size).Select(rank => new Launcher(rank, size).ShareOf(skies * perSky, perSky).ToArray())];

            Assert.That(shares.SelectMany(share => share).Order(), Is.EqualTo(Enumerable.Range(0, skies * perSky)));
            Assert.That(shares.Max(share => share.Length), Is.LessThanOrEqualTo(1.25 * skies * perSky / size + 1));
        }
    }
}
