namespace Hgmca.Core;

/// <summary>What the CMB and the fitted foregrounds leave of one field in each channel.</summary>
internal sealed class ChannelResiduals
{
    private readonly ObservedMaps _observed;

    // For each component, each channel's.
    private readonly HarmonicCoefficients[][] _residuals;

    /// <exception cref="InvalidInputException">The foregrounds cannot be fitted.</exception>
    public ChannelResiduals(FittedField field, CancellationToken cancellation)
    {
        (SeparationModel Model, MultiFrequencySky Sky)[] parts = field.OfCmb("Residuals");
        var foregrounds = new SkyForegrounds(field.Sky.Options.Channels, field.Sky.Field);
        if (foregrounds.Seds is [])
        {
            throw new InvalidInputException(
                "Residuals need a fit of the foregrounds, and so channels with different frequencies (`Channel.Frequency`).");
        }

        ForegroundField[] components = [.. parts.Select(part => new ForegroundField(part.Model, part.Sky, cancellation))];
        var tree = new ParameterTree(foregrounds, components, cancellation);
        (_observed, _residuals) = (field.Observed, [.. components.Select(component => Subtract(component, tree, cancellation))]);
    }

    public HealpixMap[] Of(int channel, CancellationToken cancellation)
    {
        // The foregrounds come from all channels, and so are known only where all have observed.
        PixelSet? unseen = _observed.Description.Footprints?.UntrustedIn(Enumerable.Range(0, _residuals[0].Length));
        HealpixMap[] maps = _observed.Synthesize(_residuals.Select(component => component[channel]), cancellation);
        return Array.ConvertAll(maps, map => unseen?.CutFrom(map) ?? map);
    }

    // (1 − A·W)·x in each scale and patch, for the SEDs A and their Wiener weights W.
    private static HarmonicCoefficients[] Subtract(ForegroundField field, ParameterTree tree, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sums = Array.ConvertAll(field.Channels, alm => HarmonicCoefficients.Sum(alm.Lmax, (0, alm)));
        (MomentTable Moments, double[] Coverage)[] measured = [.. field.MomentsIn(field.Scales)];
        foreach ((int index, PatchedScale scale) in field.Scales.Scales.Index())
        {
            (MomentTable moments, double[] coverage) = measured[index];
            Matrix<double>[] rest = ParallelLoop.Select(
                moments.Count,
                patch => RestOf(tree.At(scale.Level, patch), moments.MeanAround(patch, coverage), field.Noise[index]),
                cancellation);
            BandWeights.AddEach(
                sums, channel => WeightField.Blend([.. rest.Select(rows => rows.Row(channel))]), scale, field.Channels, firstL: 0,
                cancellation);
        }

        return Array.ConvertAll(sums, alm => alm.From(firstL: 1));

        Matrix<double> RestOf(SedColumns columns, Matrix<double> moments, Vector<double> noise)
        {
            IEnumerable<(int, Vector<double>)> slopes =
                columns.SedOf.Zip(columns.Slopes.Select(slope => ForegroundTuning.Within * slope));
            var filter = new WienerFilter(columns.Mixing, slopes, moments, noise, tree.Errors(moments, noise));
            return CreateMatrix.DenseIdentity<double>(noise.Count) - columns.Mixing * filter.Weights;
        }
    }
}
