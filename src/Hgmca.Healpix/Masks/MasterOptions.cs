using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>The bins of a <see cref="MasterEstimator"/>, and what it divides out.</summary>
[JsonConverter(typeof(RecordJson<MasterOptions>)), JsonRecord(typeof(MasterOptions))]
public sealed record MasterOptions
{
    /// <summary>The last multipole, from 2 and below 3·nside. By default 2·nside, or the end of the last given bin.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 2, nameof(Lmax)); }

    /// <summary>The multipoles in each bin from ℓ = 2; the last bin takes any that are left over. The default is 20.</summary>
    public int BinWidth { get; init => field = Guard.AtLeast(value, 1, nameof(BinWidth)); } = 20;

    /// <summary>
    /// Bins of your own, in place of <see cref="BinWidth"/> and <see cref="Lmax"/>: the first multipole of each, from 2 up and
    /// rising, and then the first after the last bin.
    /// </summary>
    public IReadOnlyList<int>? BinEdges
    {
        get;
        init => field = value is null ? null
            : value.Count > 1 && value.Prepend(1).Zip(value).All(pair => pair.First < pair.Second) ? value.ToValueList()
            : throw new ArgumentException("Bins need at least two edges, from 2 up and rising.", nameof(BinEdges));
    }

    /// <summary>The maps' beam. By default none.</summary>
    public Beam Beam { get; init => field = Guard.NotNull(value, nameof(Beam)); } = Beam.None;

    /// <summary>
    /// What filtering has left of the maps; by default all. Bins of a <see cref="BinWidth"/> then begin where it reaches half its
    /// peak.
    /// </summary>
    public TransferFunction? Transfer { get; init; }

    /// <summary>Whether the maps are also smoothed by their pixels, as observed maps are.</summary>
    public bool PixelWindow { get; init; }

    /// <summary>
    /// Whether B is estimated from pure modes, into which no E leaks. That lowers its errors unless noise dominates. The mask is
    /// drawn in by a few pixels and smoothed, and one with sharp edges is tapered.
    /// </summary>
    public bool PureB { get; init; }

    /// <summary>The same for E, into which no B then leaks. It helps only where B is the brighter.</summary>
    public bool PureE { get; init; }

    /// <summary>
    /// Maps of contaminants of the temperature, at the mask's nside and any scale. The mix that fits the masked sky best is taken
    /// off, and the power that goes with it by chance is put back. By default there are none.
    /// </summary>
    public IReadOnlyList<HealpixMap> Templates { get; init => field = Guard.NotNull(value, nameof(Templates)).ToValueList(); } = [];

    /// <summary>The same for Q and U, which share one amplitude. Any I is ignored.</summary>
    public IReadOnlyList<StokesMap> PolarizedTemplates
    {
        get;
        init => field = Guard.NotNull(value, nameof(PolarizedTemplates)).ToValueList();
    } = [];

    /// <summary>Whether a mask that is smooth enough for pure modes is left as it is.</summary>
    internal bool KeepsSmoothMask { get; init; }
}
