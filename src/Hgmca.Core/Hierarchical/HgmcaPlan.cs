namespace Hgmca.Core;

/// <summary>The shape of a fit: options checked against a sky, with the open choices made. It costs no transform.</summary>
internal sealed class HgmcaPlan
{
    private const int DefaultDepth = 3;
    private const int DefaultSources = 5;

    /// <exception cref="InvalidInputException">The options do not suit the sky.</exception>
    public HgmcaPlan(MultiFrequencySky sky, HgmcaOptions options)
    {
        Sources = options.Sources ?? Math.Min(DefaultSources, sky.ChannelCount);
        if (Sources > sky.ChannelCount)
        {
            throw new InvalidInputException(
                $"{Sources} sources cannot be told apart in {sky.ChannelCount} channels. "
                + $"Ask for at most {sky.ChannelCount} sources, or add channels.");
        }

        int lmax = options.Lmax ?? SphericalHarmonics.DefaultLmax(sky.Nside);
        if (lmax >= 3 * sky.Nside)
        {
            throw new InvalidInputException(
                $"Maps of nside {sky.Nside} do not reach lmax {lmax}. Choose at most {3 * sky.Nside - 1}; "
                + $"up to {SphericalHarmonics.DefaultLmax(sky.Nside)} is the most accurate.");
        }

        int modes = (lmax + 1) * (lmax + 1) - PilotCmb.FirstMultipole * PilotCmb.FirstMultipole;
        if (modes <= sky.ChannelCount)
        {
            throw new InvalidInputException(
                $"Up to lmax {lmax} there are only {modes} modes, too few to fit {sky.ChannelCount} channels. "
                + "Raise lmax, or use finer maps.");
        }

        WaveletTransform wavelets = PatchLayout.WaveletsFor(options.Kernels, sky.Nside, lmax);
        int deepest = PatchLayout.DeepestLevel(wavelets);
        if (options.Depth > deepest)
        {
            throw new InvalidInputException(
                $"Depth {options.Depth} is more than nside {sky.Nside} and lmax {lmax} can bear: a patch needs "
                + $"{PatchLayout.MinPatchPixels} pixels of the finest scale. Choose a depth of at most {deepest}.");
        }

        Layout = new(wavelets, options.Depth ?? Math.Min(DefaultDepth, deepest));
        Weights = new(options.Mask, options.MaskName ?? "mask", options.MaskedWeight, sky.Frame);
    }

    public int Sources { get; }

    public PatchLayout Layout { get; }

    public FitWeights Weights { get; }

    /// <summary>The penalties in the sky's unit. Defaults follow the CMB's rms and the number of coefficients.</summary>
    public HgmcaPenalties Penalties(HgmcaOptions options, double cmbRms)
    {
        double energy = cmbRms * cmbRms * Layout.Scales.Sum(scale => (double)scale.PixelCount);
        return new(
            options.SparsityPenalty ?? 0.5 * cmbRms,
            options.HierarchyPenalty ?? 0.1 * energy,
            options.CmbPenalty ?? 5 * energy);
    }
}
