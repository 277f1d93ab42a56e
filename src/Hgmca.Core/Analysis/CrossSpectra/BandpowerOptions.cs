using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The bins of <see cref="ChannelBandpowers"/>, and what is known of the channels beyond their sky.</summary>
[JsonConverter(typeof(RecordJson<BandpowerOptions>)), JsonRecord(typeof(BandpowerOptions))]
public sealed record BandpowerOptions
{
    /// <inheritdoc cref="MasterOptions.Lmax"/>
    public int? Lmax { get => Master.Lmax; init => Master = Master with { Lmax = value }; }

    /// <inheritdoc cref="MasterOptions.BinWidth"/>
    public int BinWidth { get => Master.BinWidth; init => Master = Master with { BinWidth = value }; }

    /// <inheritdoc cref="MasterOptions.BinEdges"/>
    public IReadOnlyList<int>? BinEdges { get => Master.BinEdges; init => Master = Master with { BinEdges = value }; }

    /// <summary>
    /// Whether B is estimated from pure modes, into which no E leaks. A mask that is too sharp or too rough for them is drawn in
    /// and smoothed; see <see cref="ChannelBandpowers.WeightsOf"/>.
    /// </summary>
    public bool PureB { get => Master.PureB; init => Master = Master with { PureB = value }; }

    /// <inheritdoc cref="MasterOptions.PureE"/>
    public bool PureE { get => Master.PureE; init => Master = Master with { PureE = value }; }

    /// <summary>
    /// For each channel, a map that multiplies the mask, such as its hits or a mask of its own; or null. It has any nside and
    /// scale, and its channel's frame. By default all channels have the mask alone.
    /// </summary>
    public IReadOnlyList<HealpixMap?>? Weights { get; init => field = value?.ToValueList(); }

    /// <summary>Simulations that measure a filter which is not isotropic. It is then undone. By default there is none.</summary>
    public FilterSimulations? Filter { get; init; }

    /// <summary>
    /// The spectra to list and write, such as "BB" and "EB", which stands for BE too. By default all that the maps have.
    /// </summary>
    public IReadOnlyList<string>? Spectra
    {
        get;
        init => field = value is null ? null
            : value.Count > 0 && value.All(Bandpowers.AllNames.Contains) ? value.ToValueList()
            : throw new ArgumentException($"The spectra are {string.Join(", ", Bandpowers.AllNames)}.", nameof(Spectra));
    }

    /// <summary>
    /// Whether a SACC file will have the covariance, as by default. One that is too large is then refused before any work.
    /// </summary>
    public bool WithCovariance { get; init; } = true;

    /// <summary>The coupling of these masks and bins from an earlier measurement. By default it is worked out.</summary>
    public BandpowerWorkspace? Workspace { get; init; }

    internal MasterOptions Master { get; private init; } = new() { KeepsSmoothMask = true };

    /// <summary>Whether a channel's spectrum with itself is one that comes earlier under another name.</summary>
    internal static bool Repeats(string name) => name is "ET" or "BT" or "BE";

    internal bool Needs(char field) => Spectra?.Any(name => name.Contains(field)) ?? true;

    /// <summary>The wanted spectra of maps with some fields.</summary>
    /// <exception cref="InvalidInputException">One that was named needs another field.</exception>
    internal IEnumerable<string> NamesAmong(string fields) =>
        Spectra?.FirstOrDefault(name => !name.All(fields.Contains)) is { } absent
            ? throw new InvalidInputException(
                $"The maps have no {(fields == "T" ? "Q and U" : "I")}, and so no {absent}. Choose other spectra "
                + "(`BandpowerOptions.Spectra`).")
            : Bandpowers.AllNames.Where(name => name.All(fields.Contains)
                && (Spectra is null || Spectra.Contains(name) || Spectra.Contains($"{name[1]}{name[0]}")));
}
