namespace Hgmca.Cli;

/// <summary>The part of a grid that falls to one process.</summary>
/// <param name="Rank">From 0.</param>
/// <param name="Size">The number of processes.</param>
internal sealed record Share(int Rank, int Size)
{
    public const int MaxSize = 1_000_000;

    /// <summary>The share of a launcher's process within a task of a job array.</summary>
    /// <param name="array">The place of the task, or null outside an array.</param>
    /// <param name="process">The place of the process, or null with no launcher.</param>
    /// <param name="size">The number of processes in all, if the user gave it.</param>
    /// <param name="warn">Takes a warning.</param>
    /// <exception cref="InvalidInputException">They do not make a rank and a size.</exception>
    public static Share Of(RankPlace? array, RankPlace? process, int? size, Action<string> warn)
    {
        RankPlace[] places = [.. new[] { array, process }.OfType<RankPlace>()];
        RankPlace[] unsized = [.. places.Where(place => place.Size is null)];
        long known = places.Aggregate(1L, (product, place) => product * (place.Size ?? 1));
        int missing = size is int all ? MissingFactor(all, known, places, unsized) : 1;
        foreach (RankPlace place in size is null ? unsized : [])
        {
            // Number 0 may well be alone. Any other would run the same jobs, and write the same files, as its fellows.
            string problem = $"{place.Source} is {place.Rank}, but the launcher does not say how many processes there are";
            const string Remedy = "Give their number with --size, or --size 1 to run the whole grid here.";
            warn(place is { Rank: 0, OnNode: 1 }
                ? $"{problem}, so this one counts as the only one. {Remedy}"
                : throw new InvalidInputException($"{problem}, so each would run the same jobs. {Remedy}"));
        }

        var share = new Share(0, 1);
        foreach (RankPlace place in places)
        {
            // An array may start at any number, and consecutive numbers leave every remainder once.
            bool wraps = place.Size is null && place == array;
            Share ofRank = Checked(wraps ? place.Rank % missing : place.Rank, place.Size ?? missing, place.Source);
            share = Checked((long)share.Rank * ofRank.Size + ofRank.Rank, (long)share.Size * ofRank.Size, "The job array");
        }

        return share;
    }

    /// <exception cref="InvalidInputException">The rank is not below the size, or that is too large.</exception>
    public static Share Checked(long rank, long size, string source) => rank >= 0 && rank < size && size <= MaxSize
        ? new((int)rank, (int)size)
        : throw new InvalidInputException(
            $"{source} gives rank {rank} of {size}. Give --rank from 0, below a --size of at most {MaxSize}.");

    /// <summary>
    /// The jobs of this process. They go round in short runs, which keeps the jobs of one sky together where that leaves the
    /// shares even. Every process must get the same answer, so what is already finished plays no part.
    /// </summary>
    public IEnumerable<int> Jobs(int jobCount, int jobsPerSky)
    {
        // With fewer skies for each process, whole skies would leave the loads uneven. Splitting one repeats its set-up.
        const int MinTurns = 4;
        int run = jobCount / jobsPerSky >= MinTurns * Size ? jobsPerSky : 1;
        return Enumerable.Range(0, jobCount).Where(job => job / run % Size == Rank);
    }

    private static int MissingFactor(int size, long known, RankPlace[] places, RankPlace[] unsized)
    {
        string? problem = (places.Length, unsized.Length) switch
        {
            (0, _) => "no launcher gives this process a rank. Give --rank too",
            (_, 0) when size != known => $"the launcher started {known}. Leave it out, or give --rank too",
            (_, 2) => $"neither {unsized[0].Source} nor {unsized[1].Source} comes with a size. Give --rank too",
            _ when known == 0 || size % known != 0 => $"it must be a multiple of {known}. Count the processes of all tasks",
            _ => null,
        };
        return problem is null ? (int)(size / known) : throw new InvalidInputException($"--size is {size}, but {problem}.");
    }
}
