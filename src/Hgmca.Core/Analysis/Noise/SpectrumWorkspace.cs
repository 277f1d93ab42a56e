namespace Hgmca.Core;

/// <summary>One mask and one set of bins for the spectra of many results. It is immutable.</summary>
public sealed class SpectrumWorkspace
{
    private readonly MasterEstimator? _scalar;
    private readonly PolarizedMasterEstimator? _stokes;

    /// <summary>Works out how the mask couples the multipoles.</summary>
    /// <param name="weights">A tapered mask, at the results' nside.</param>
    /// <param name="options">The bins, and the results' beam.</param>
    /// <param name="isPolarized">Whether the results have Q and U.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not allow these bins.</exception>
    public SpectrumWorkspace(
        HealpixMap weights, MasterOptions options, bool isPolarized, CancellationToken cancellation = default)
    {
        _scalar = isPolarized ? null : new(weights, options, cancellation);
        _stokes = isPolarized ? new(weights, options, cancellation) : null;
    }

    /// <summary>The bins of every spectrum.</summary>
    public IReadOnlyList<MultipoleBin> Bins => _scalar?.Bins ?? _stokes!.Bins;

    /// <summary>
    /// The D_ℓ in each bin of each spectrum of a result, by names such as "EE". If its sky has splits, these are the cross
    /// spectra of their two halves. Otherwise they hold the noise.
    /// </summary>
    /// <exception cref="InvalidInputException">The result does not suit the mask, or is of the other kind.</exception>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Estimate(
        SeparatedSky result, CancellationToken cancellation = default)
    {
        if (Guard.NotNull(result).Maps.Count > 1 != _stokes is not null)
        {
            throw new InvalidInputException("A workspace serves either temperatures or Stokes maps. Make one for each kind.");
        }

        HealpixMap[] maps = [.. result.Maps];
        (HealpixMap[] first, HealpixMap[] second) =
            result.HalfDifference(cancellation) is { } half ? CleanedSplits.Halves(maps, half) : (maps, maps);
        IReadOnlyDictionary<string, BinnedSpectrum> spectra = _scalar is null
            ? _stokes!.Cross(StokesMap.Of(first), StokesMap.Of(second), cancellation).ByName
            : new Dictionary<string, BinnedSpectrum> { ["TT"] = _scalar.Cross(first[0], second[0], cancellation) };
        return spectra.ToDictionary(spectrum => spectrum.Key, spectrum => spectrum.Value.Dl);
    }

    /// <summary>Measures some results one at a time, with the options that suit the first.</summary>
    internal static SpectrumEnsemble EstimateEach(
        IEnumerable<SeparatedSky> results, HealpixMap weights, Func<SeparatedSky, MasterOptions> optionsFor,
        CancellationToken cancellation)
    {
        SpectrumWorkspace? workspace = null;
        List<IReadOnlyDictionary<string, IReadOnlyList<double>>> spectra = [];
        foreach (SeparatedSky result in results)
        {
            workspace ??= new(weights, optionsFor(result), result.Maps.Count > 1, cancellation);
            spectra.Add(workspace.Estimate(result, cancellation));
        }

        return new(workspace?.Bins ?? [], spectra);
    }

    /// <summary>All the spectra of some maps, or of two sets of them, with errors.</summary>
    internal Bandpowers Measure(HealpixMap[] first, HealpixMap[]? second, CancellationToken cancellation) =>
        _scalar?.Measure(first[0], second?[0], cancellation)
        ?? _stokes!.Measure(StokesMap.Of(first), second is null ? null : StokesMap.Of(second), allNine: true, cancellation);
}
