namespace Hgmca.Cli;

/// <summary>The stored outcome of a job. docs/reference/formats.md describes it, and its names must last.</summary>
internal sealed record JobResult
{
    public const string FormatName = "hgmca job";
    public const int NewestVersion = 2;

    public required string Format { get; init; }

    public required int Version { get; init; }

    public string? Creator { get; init; }

    /// <summary>The job's settings, as typed.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    /// <summary>Why it failed; null if it finished.</summary>
    public string? Error { get; init; }

    public string? Summary { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Which of "map" and "model" it wrote.</summary>
    public IReadOnlyList<string> Kept { get; init; } = [];

    /// <summary>The maps that its grid named, from the grid's folder.</summary>
    public IReadOnlyList<string> Maps { get; init; } = [];

    /// <summary>The <see cref="InputDigest"/> of every file that it read, by its path from the grid's folder.</summary>
    public IReadOnlyDictionary<string, string> Inputs { get; init; } = new Dictionary<string, string>();

    /// <summary>Those of <see cref="JobFigures.Names"/> that it has.</summary>
    public IReadOnlyDictionary<string, double> Figures { get; init; } = new Dictionary<string, double>();

    public IReadOnlyList<BinError> SpectrumErrors { get; init; } = [];

    /// <summary>What a saved model made of its sky; null for a fit.</summary>
    public JobSpectra? Spectra { get; init; }

    public double Seconds { get; init; }

    public static JobResult For(BatchJob job) => new()
    {
        Format = FormatName,
        Version = NewestVersion,
        Creator = SoftwareVersion.Creator.Value,
        Settings = job.Settings.ToDictionary(pair => pair.Key, pair => pair.Value.Text),
    };
}

/// <summary>The binned spectra of a cleaned sky.</summary>
/// <param name="Bins">The first and the last multipole of each bin.</param>
/// <param name="Dl">D_ℓ in those bins, by names such as "EE".</param>
/// <param name="Footprint">A digest of the pixels that had no weight.</param>
/// <param name="Unit">That of the maps.</param>
/// <param name="Comments">The model, the unit, the mask and the beam in words.</param>
internal sealed record JobSpectra(
    int[][] Bins, IReadOnlyDictionary<string, IReadOnlyList<double>> Dl, string Footprint, string? Unit, string[] Comments)
{
    /// <summary>What the spectra of two skies must share to be averaged.</summary>
    public string Kind() => string.Join('\0', [Footprint, Unit, .. Dl.Keys, .. Bins.Select(ends => string.Join('-', ends))]);
}

/// <summary>The error of a spectrum in a bin.</summary>
/// <param name="Spectrum">TT, EE or BB.</param>
/// <param name="Lmin">The bin's first multipole.</param>
/// <param name="Lmax">Its last.</param>
/// <param name="Percent">100·(recovered/true − 1).</param>
internal sealed record BinError(string Spectrum, int Lmin, int Lmax, double Percent);
