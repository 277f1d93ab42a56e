namespace Hgmca.Core;

/// <summary>The settings that the methods of the GMCA family share.</summary>
public abstract record SparseOptions : SeparationOptions
{
    private protected SparseOptions()
    {
    }

    /// <summary>The number of sources with the CMB, from 2 to the number of channels. By default 5 at most.</summary>
    public int? Sources { get; init => field = Guard.AtLeast(value, 2, nameof(Sources)); }

    /// <summary>The wavelets. By default the paper's: scale-discretised, with λ = 3 and J0 = 1.</summary>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } = new ScaleDiscretizedKernels();

    /// <summary>
    /// What is known of sources 1, 2 and so on; null for nothing. Spectra are in thermodynamic units, in the order of the
    /// channels. The refit sets a column with a known spectrum to that spectrum, so that the CMB map is blind to it.
    /// </summary>
    public IReadOnlyList<ColumnPrior?> ForegroundPriors { get; init => field = [.. value]; } = [];

    /// <summary>The seed of the order in which levels and sources are updated, and of a random start.</summary>
    public int Seed { get; init; }

    /// <summary>Whether foreground columns start at random. By default they start from the brightest coefficients.</summary>
    public bool RandomStart { get; init; }

    /// <summary>Whether to set the CMB's share in each foreground column by maximum likelihood. The default is true.</summary>
    public bool Refit { get; init; } = true;

    /// <summary>
    /// The sweeps from one of the <see cref="MixingModel.Snapshots"/> to the next; each is taken at the next multiple of
    /// ten. By default none is kept.
    /// </summary>
    public int? SnapshotInterval { get; init => field = Guard.AtLeast(value, 1, nameof(SnapshotInterval)); }
}
