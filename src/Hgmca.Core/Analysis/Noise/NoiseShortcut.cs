namespace Hgmca.Core;

/// <summary>A stand-in for a model that serves draws of one noise alone, with about half the transforms.</summary>
/// <remarks>
/// Weights must be exact in order to cancel foregrounds, but noise has nothing to cancel. Their mean over the sky is a filter,
/// which needs no map. The rest is a small correction, and is taken as a <see cref="VaryingPart"/>.
/// </remarks>
internal sealed class NoiseShortcut : SeparationModel
{
    // On coarser skies there is little time to save.
    private const int MinNside = 256;

    // An error of this fraction in each draw moves a mean power or an rms by under 1 % of what chance does.
    private const double Tolerance = 0.005;

    private readonly VaryingPart[] _parts;

    private NoiseShortcut(FitRecord record, BandWeights[] means, VaryingPart[] parts)
        : base(record, means) => _parts = parts;

    /// <summary>Single precision until the scope is disposed: drawn noise has no foregrounds to cancel.</summary>
    public static IDisposable? UsePrecisionOfNoise(int nside) => nside >= MinNside ? Compute.UseSingleTransforms() : null;

    /// <summary>The stand-in for a model, or that model if it has none.</summary>
    /// <param name="model">The model.</param>
    /// <param name="noise">The noise of its maps.</param>
    /// <param name="ignoresTail">Whether the multipoles that the output beam has all but emptied may be less exact.</param>
    public static ISeparationModel For(ISeparationModel model, NoiseModel noise, bool ignoresTail)
    {
        if (model is not SeparationModel { IsSumOfBands: true, Nside: >= MinNside } linear
            || linear.ChannelCount != noise.Sky.Maps.Count)
        {
            return model;
        }

        // The noise may be described with no beams, which the model then supplies.
        noise = (noise with { Sky = linear.Record.Sky }).After(linear.Record.Stages);
        Beam beam = ignoresTail ? linear.Record.Sky.Resolution.Output : Beam.None;
        List<VaryingPart> parts = [];
        BandWeights[] means = [.. linear.WeightsByBand.Select(band =>
            band with { Fields = [.. band.ByScale.Select(weights => Split(band, weights.Scale, weights.Field))] })];
        return new NoiseShortcut(linear.PlainRecord, means, [.. parts]);

        WeightField Split(BandWeights band, PatchedScale scale, WeightField field)
        {
            // The monopole and the dipole have rules of their own.
            if (field is not BlendedWeights blended || scale.Nside < RoughScales.MinNside
                || scale.Wavelet.Lmin < ChannelBand.FirstMultipole)
            {
                return field;
            }

            double[] whitening = [.. Enumerable.Range(0, scale.Wavelet.Lmax + 1).Select(l => band.Whitening?[l] ?? 1)];
            Vector<double> powers =
                noise.Through(band.Layout.Band, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * whitening[l]);
            if (!(powers.Minimum() > 0))
            {
                return field;
            }

            (WeightField mean, VaryingPart? rest) = VaryingPart.Split(
                band.Layout.Band, RoughScales.Coarsened(scale, beam), blended, whitening, [.. powers.PointwiseSqrt()], Tolerance);
            parts.AddRange(rest is null ? [] : [rest]);
            return mean;
        }
    }

    private protected override void AddRest(
        HarmonicCoefficients sum, IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
        foreach (VaryingPart part in _parts)
        {
            part.AddTo(sum, channels, cancellation);
            Garbage.Recycle();
        }
    }
}
