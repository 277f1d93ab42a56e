namespace Hgmca.Core;

/// <summary>Fits r to the BB of two cleaned splits.</summary>
/// <remarks>
/// A template of the foreground residual is made from the data, and taken off. What it cannot see has the CMB's SED, and follows
/// the spectrum of the foregrounds. So the model is r·tensors + A·lensing + F·foregrounds, where F, and A if it is free, are
/// marginalised.
/// </remarks>
internal static class TemplateFit
{
    private const double PivotMultipole = 80;

    // The hidden residual is the foregrounds times the variation of their indices, which moves power to smaller scales. So its
    // spectrum is flatter than theirs, by a power of ℓ that is marginalised. These stand for a Gaussian prior of 0.3 ± 0.17.
    private static readonly (double Tilt, double Prior)[] s_tilts = [(0, 1 / 6.0), (0.3, 2 / 3.0), (0.6, 1 / 6.0)];

    /// <summary>The fit of a polarised field that has splits.</summary>
    /// <inheritdoc cref="BModeSpectra(FittedField, bool, HealpixMap, TensorOptions, CancellationToken)" path="/param"/>
    public static TensorFit Of(
        FittedField field, bool isAnalyzed, HealpixMap mask, TensorOptions options, CancellationToken cancellation)
    {
        if (field is not { Spin: 2, Observed.Noise.HalfDifference: not null })
        {
            throw new InvalidInputException("A fit of r needs two splits of Q and U. Make the sky with PolarizedSky.FromSplits.");
        }

        var spectra = new BModeSpectra(field, isAnalyzed, Guard.NotNull(mask), options, cancellation);
        TensorFit[] fits = Array.ConvertAll(s_tilts, node => WithTilt(spectra, options, node.Tilt));
        double[] offsets = Array.ConvertAll(s_tilts, node => -2 * Math.Log(node.Prior));
        return fits.Zip(offsets).MinBy(node => node.First.ChiSquared + node.Second).First with { Cost = Mixture };

        double Mixture(double r)
        {
            double[] costs = [.. fits.Zip(offsets, (fit, offset) => fit.Cost(r) + offset)];
            double min = costs.Min();
            return double.IsFinite(min) ? min - 2 * Math.Log(costs.Sum(cost => Math.Exp((min - cost) / 2))) : min;
        }
    }

    private static TensorFit WithTilt(BModeSpectra spectra, TensorOptions options, double tilt)
    {
        int lmax = 3 * spectra.Bins[^1].Lmax;
        (Vector<double> tensors, Vector<double> lensing) =
            (spectra.Binned(options.TensorsTo(lmax)), spectra.Binned(options.LensingTo(lmax)));
        Vector<double>? residual = spectra.Foregrounds?.Maximum() > 0
            ? spectra.Foregrounds.MapIndexed(
                (bin, power) => power * Math.Pow(spectra.Bins[bin].Center / PivotMultipole, tilt))
            : null;
        Matrix<double> templates = CreateMatrix.DenseOfColumnVectors(
            new[] { tensors, options.LensingAmplitude is null ? lensing : null, residual }.OfType<Vector<double>>());

        // Decoupling can leave a bin of few modes at or below zero, where the likelihood has no meaning.
        Vector<double> total =
            (spectra.Signal + spectra.Offset).PointwiseMaximum(0.05 * (spectra.Offset + lensing.PointwiseAbs()));
        Vector<double> known = spectra.Offset + (options.LensingAmplitude ?? 0) * lensing;
        var likelihood = new OffsetLikelihood(total, known, templates, spectra.RelativeCovariance);
        (Vector<double> best, Matrix<double> covariance) = likelihood.Maximize(
            CreateVector.Dense(templates.ColumnCount, i => i == 0 ? 1e-3 : i == 1 && options.LensingAmplitude is null ? 1 : 0));
        Vector<double> relativeErrors = spectra.RelativeCovariance.Diagonal().PointwiseSqrt();
        return new()
        {
            Ratio = best[0],
            Sigma = Math.Sqrt(covariance[0, 0]),
            Cost = Marginal,
            Bins = spectra.Bins,
            Signal = spectra.Signal,
            Errors = (spectra.Signal.PointwiseMaximum(0) + spectra.Offset).PointwiseMultiply(relativeErrors),
            Tensors = tensors,
            Lensing = lensing,
            LensingAmplitude = options.LensingAmplitude ?? best[1],
            Residual = residual is null ? null : best[^1] * residual,
            ResidualAmplitude = residual is null ? null : best[^1],
            ForegroundCount = spectra.ForegroundCount,
            ChiSquared = likelihood.Cost(best),
            DegreesOfFreedom = Math.Max(1, total.Count - best.Count),
            Notes = spectra.Notes,
        };

        // Laplace's approximation of the integral over the other amplitudes.
        double Marginal(double r)
        {
            Vector<double> start = best + covariance.Column(0) * ((r - best[0]) / covariance[0, 0]);
            (Vector<double> others, Matrix<double> spread) = likelihood.Maximize(start, held: 1);
            return likelihood.Cost(others) is var cost && double.IsFinite(cost) && spread.RowCount > 0
                ? cost - Math.Log(spread.Determinant())
                : cost;
        }
    }
}
