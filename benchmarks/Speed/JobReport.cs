using Hgmca.Cli;
using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Times the commands that users wait for, beside a released commit and on the same files.</summary>
internal sealed class JobReport(Tool ours, Tool released)
{
    private const string ReleasedCommit = "7ef5092";
    private const int BatchSkies = 20, Realizations = 20;

    // A job that takes the released commit longer than this is timed once.
    private const int LongSeconds = 30;
    private const double MinThreadGain = 1.75, MaxErrorRatio = 1.01, MaxShiftOverError = 0.01;

    // For jobs that need only be no slower than they were.
    private const double MaxCostRatio = 1.05;

    private static readonly string[] s_liteBird = ["--instrument", "litebird", "--pol", "--beams", "--noise", "--splits"];

    // With --pol, the instrument planck has only the seven channels that see polarisation.
    private static readonly string[] s_nineChannels =
    [
        "--freq", OfPlanck(channel => channel.Frequency.Gigahertz), "--fwhm", OfPlanck(channel => channel.Fwhm.Arcminutes),
        "--noise-level", OfPlanck(channel => channel.NoiseMicrokelvinArcminutes),
    ];

    private static readonly Job[] s_jobs =
    [
        new("litebird-simulate", 256, MaxRatio: 0.4, MaxGigabytes: 1.5),
        new("litebird-separate", 256, MaxRatio: 0.4, MaxGigabytes: 1.5),
        new("litebird-apply", 256, MaxRatio: 0.4, MaxGigabytes: 1.5),
        new("litebird-tensor", 256, MaxRatio: 0.25, MaxGigabytes: 1.5),
        new("litebird-errors", 256, MaxRatio: 0.25, MaxGigabytes: 1.5),
        new("planck-batch", 256, MaxCostRatio),
        new("planck-threads", 512, MaxCostRatio),
        new("planck-simulate", 1024, MaxCostRatio),
        new("planck-separate", 1024, MaxRatio: 0.65),
        new("planck-apply", 1024, MaxCostRatio),
        new("planck-noise", 1024, MaxRatio: 0.4, MaxGigabytes: 3),

        // The released commit needs more memory than the target, so it is not run.
        new("planck-stokes", 2048, MaxRatio: null, MaxGigabytes: 16),
    ];

    private readonly List<(string Name, double Result, double Max)> _checks = [];

    /// <summary>What <c>simulate</c> is given, besides an nside and the beam of the result.</summary>
    public static string[] Planck { get; } = ["--instrument", "planck", "--beams", "--noise"];

    private string[] Channels => MapsOf("sky");

    private string Mask => ours.PathOf("input/mask.fits");

    private string Truth => ours.PathOf($"input/{SimulatedSky.TruthFile}");

    /// <param name="words">
    /// The jobs, each by its name, its instrument or its nside; by default all. A word such as <c>nside=32</c> runs them once
    /// at that size, which tries the benchmark itself.
    /// </param>
    /// <returns>Whether every target is met.</returns>
    public static bool Print(string[] words)
    {
        Job[] jobs = Choose(words);
        using Tool ours = new(), released = Tool.BuiltFrom(ReleasedCommit);
        var report = new JobReport(ours, released);
        Console.WriteLine($"{SpeedReport.Threads} threads, {Compute.VectorWidth}; in brackets, the work in full-size transforms");
        Markdown.Table("job", "nside", "time", $"at {ReleasedCommit}", "ratio", "memory", $"at {ReleasedCommit}", "transforms");
        foreach (IGrouping<string, Job> onOneSky in jobs.GroupBy(job => $"{job.Instrument} {job.Nside} {job.IsPolarized}"))
        {
            onOneSky.ToList().ForEach(report.Run);
            ours.Clear();
            released.Clear();
        }

        return Checks.AllMet(report._checks);
    }

    private static string OfPlanck(Func<InstrumentChannel, double> valueOf) =>
        string.Join(',', Instrument.Planck.Channels.Select(valueOf));

    private static Job[] Choose(string[] words)
    {
        const string SizePrefix = "nside=";
        ILookup<bool, string> isSize = words.ToLookup(word => word.StartsWith(SizePrefix, StringComparison.Ordinal));
        int? nside = int.TryParse(isSize[true].LastOrDefault()?[SizePrefix.Length..], out int size) ? size : null;
        string[] names = nside is null ? words : [.. isSize[false]];
        return Array.Find(names, name => !s_jobs.Any(job => job.IsNamed(name))) is { } unknown
            ? throw new InvalidInputException(
                $"No job is called '{unknown}'. Choose from: {string.Join(", ", s_jobs.Select(job => job.Name))}.")
            :
            [
                .. from job in s_jobs
                   where names is [] || names.Any(job.IsNamed)
                   select nside is null ? job : job with { Nside = size, Runs = 1 },
            ];
    }

    // The work of a transform goes as nside·ℓmax².
    private static string Transforms(string[] line, int nside)
    {
        using var tally = new TransformTally();
        if (Application.Run([.. line, "--quiet", "--overwrite"], new(TextWriter.Null, Console.Error, false, default)) != 0)
        {
            throw new InvalidInputException($"{line[0]} failed, for the reason above.");
        }

        MemoryBudget.Reclaim(double.MaxValue);
        double fullSize = nside * Math.Pow(SphericalHarmonics.DefaultLmax(nside), 2);
        return string.Join(", ",
            from entry in tally.Counts
            group entry by entry.Key.Kind into kind
            orderby kind.Key
            let work = kind.Sum(entry => entry.Value * Math.Pow(entry.Key.Lmax, 2) * entry.Key.Nside)
            select $"{kind.Key} {kind.Sum(entry => entry.Value)} ({work / fullSize:F1})");
    }

    private static HealpixMap[] ReadMaps(string path) =>
        new ChannelFile(path).HasStokes() ? StokesMap.ReadFits(path).Columns : [HealpixMap.ReadFits(path)];

    private string[] MapsOf(string prefix) =>
        [.. Directory.GetFiles(ours.PathOf("input"), $"{prefix}_*.fits").Order(StringComparer.Ordinal)];

    private void Run(Job job)
    {
        Prepare(job);
        (double seconds, long bytes, double before, long bytesBefore) = (double.MaxValue, 0, double.MaxValue, 0);
        double alone = double.MaxValue;
        for (int run = 0; run == 0 || (run < job.Runs && before < LongSeconds); run++)
        {
            (before, bytesBefore) = job.MaxRatio is null ? (before, 0) : Best(released, before, bytesBefore);
            (seconds, bytes) = Best(ours, seconds, bytes);
            alone = job.Command == "threads" ? Math.Min(alone, RunOnOneThread(job)) : alone;
        }

        string[] comparison = job.MaxRatio is null
            ? ["", "", MemoryBudget.Format(bytes), "", ""]
            :
            [
                Markdown.Duration(before), $"{seconds / before:F2}", MemoryBudget.Format(bytes), MemoryBudget.Format(bytesBefore),
                Transforms(LineOf(job, ours), job.Nside),
            ];
        Markdown.Row(job.Name, [$"{job.Nside}", Markdown.Duration(seconds), .. comparison]);
        if (job.MaxRatio is double maxRatio)
        {
            _checks.Add(($"{job.Name}: time over the released one's", seconds / before, maxRatio));
        }

        _checks.Add(($"{job.Name}: GB", bytes / 1e9, job.MaxGigabytes ?? MaxCostRatio * bytesBefore / 1e9));
        if (job.Command == "threads")
        {
            _checks.Add(($"{job.Name}: time on two threads over one", seconds / alone, 1 / MinThreadGain));
            _checks.Add(($"{job.Name}: pixels that differ on one thread", PixelsThatDiffer(), 0));
        }

        CheckResult(job);

        // The best time counts, and the worst memory.
        (double, long) Best(Tool tool, double bestSeconds, long maxBytes)
        {
            (double taken, long peak) = tool.Run(LineOf(job, tool), SpeedReport.Threads);
            return (Math.Min(bestSeconds, taken), Math.Max(maxBytes, peak));
        }
    }

    // Makes, untimed, what a job reads and no earlier job has left.
    private void Prepare(Job job)
    {
        if (job.Command is not ("simulate" or "batch") && !Directory.Exists(ours.PathOf("input")))
        {
            ours.Run(["simulate", .. job.Survey, "--no-components", "--out", ours.PathOf("input")], SpeedReport.Threads);
        }

        foreach (Tool tool in job.Command is "apply" or "tensor" or "noise" ? [ours, released] : (Tool[])[])
        {
            if (!File.Exists(tool.PathOf("model.fits")))
            {
                tool.Run(Separate(job, tool, "cmb.fits"), SpeedReport.Threads);
            }
        }
    }

    private string[] LineOf(Job job, Tool tool)
    {
        string model = tool.PathOf("model.fits");
        switch (job.Command)
        {
            case "simulate":
                string[] components = job.IsPolarized ? [] : ["--no-components"];
                return ["simulate", .. job.Survey, .. components, "--out", tool.PathOf("sky")];
            case "apply":
                return ["apply", model, .. Channels, "--out", tool.PathOf("again.fits")];
            case "tensor":
                return ["tensor", model, "--first", .. MapsOf("half1"), "--second", .. MapsOf("half2"), "--mask", Mask];
            case "errors":
                return
                [
                    .. Separate(job, tool, "cmb.fits"), "--error", tool.PathOf("error.fits"), "--spectrum", tool.PathOf("cl.txt"),
                    "--report", tool.PathOf("report.html"),
                ];
            case "noise":
                return ["noise", model, "--realizations", $"{Realizations}", "--out", tool.PathOf("noise.txt")];
            case "batch":
                File.WriteAllText(
                    tool.PathOf("grid.yaml"),
                    $"simulate: {{instrument: planck, beams: true, noise: true, nside: {job.Nside}, out-fwhm: 10}}\n"
                    + $"grid: {{simulate.seed: 0..{BatchSkies - 1}}}\n");
                return ["batch", tool.PathOf("grid.yaml")];
            default:
                return Separate(job, tool, "cmb.fits");
        }
    }

    private string[] Separate(Job job, Tool tool, string map) =>
        ["separate", .. Channels, .. job.Settings, "--out", tool.PathOf(map), "--model", tool.PathOf("model.fits")];

    private double RunOnOneThread(Job job) => ours.Run(Separate(job, ours, "alone.fits"), threads: 1).Seconds;

    private int PixelsThatDiffer() => ReadMaps(ours.PathOf("cmb.fits")).Zip(ReadMaps(ours.PathOf("alone.fits")))
        .Sum(pair => pair.First.Storage.Zip(pair.Second.Storage).Count(pixel => !pixel.First.Equals(pixel.Second)));

    private void CheckResult(Job job)
    {
        if (job is { Command: "separate", IsPolarized: false })
        {
            _checks.Add(($"{job.Name}: masked error over the released one's", ErrorOf(ours) / ErrorOf(released), MaxErrorRatio));
        }

        // The fits differ by design, so what speed may have cost is judged on the released model.
        if (job.Command == "errors")
        {
            string again = ours.PathOf("again.fits");
            ours.Run(["apply", released.PathOf("model.fits"), .. Channels, "--out", again], SpeedReport.Threads);
            double shift = ReadMaps(again).Zip(ReadMaps(released.PathOf("cmb.fits")), ReadMaps(ours.PathOf("error.fits")))
                .Max(maps => (maps.First - maps.Second).RootMeanSquare() / maps.Third.RootMeanSquare());
            _checks.Add(($"{job.Name}: change of the released model's maps, over their errors", shift, MaxShiftOverError));
        }

        double ErrorOf(Tool tool) => new Scorer(HealpixMap.ReadFits(Truth), new() { Mask = HealpixMap.ReadFits(Mask) })
            .Score(HealpixMap.ReadFits(tool.PathOf("cmb.fits"))).Rmse.Masked!.Value;
    }

    /// <param name="Name">The instrument and the command, with a dash between.</param>
    /// <param name="Nside">The size.</param>
    /// <param name="MaxRatio">The target for its time over the released commit's; null if that is not run.</param>
    /// <param name="MaxGigabytes">The target for its peak memory; by default about the released commit's.</param>
    private sealed record Job(string Name, int Nside, double? MaxRatio, double? MaxGigabytes = null)
    {
        /// <summary>How often it is timed, with the two versions in turn.</summary>
        public int Runs { get; init; } = 3;

        public string Instrument => Name.Split('-')[0];

        public string Command => Name.Split('-')[1];

        public bool IsPolarized => Instrument == "litebird" || Command == "stokes";

        /// <summary>What <c>separate</c> is given.</summary>
        public string[] Settings => Instrument == "litebird" ? ["--pol"]
            : Command == "stokes" ? ["--pol", "--out-fwhm", "5", "--lmax", $"{4000 * Nside / 2048}"]
            : ["--out-fwhm", "10"];

        /// <summary>What <c>simulate</c> is given.</summary>
        public string[] Survey => Instrument == "litebird"
            ? [.. s_liteBird, "--nside", $"{Nside}"]
            : [.. Command == "stokes" ? s_nineChannels : Planck, .. Settings, "--nside", $"{Nside}"];

        public bool IsNamed(string word) => word == Name || word == Instrument || word == $"{Nside}";
    }
}
