using MathNet.Numerics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The likelihood of the tensor-to-scalar ratio r, from the BB of two cleaned splits. It is immutable.</summary>
/// <remarks>
/// A template of the foreground residual is made from the data, and taken off. What it cannot see has the CMB's SED, and follows
/// the spectrum of the foregrounds. So the model is r·tensors + A·lensing + F·foregrounds, where F, and A if it is free, are
/// marginalised. The likelihood runs below r = 0, so that its best value has no bias.
/// </remarks>
[TypeFormatterSource]
public sealed class TensorLikelihood
{
    private const int Points = 801;
    private const double SigmasShown = 8, PoorFit = 0.001;

    // The hidden residual is the foregrounds times the variation of their indices, which moves power to smaller scales. On PySM's
    // model 1 and on both of ours its spectrum is flatter than theirs by about this power of ℓ.
    private const double ResidualTilt = 0.3, PivotMultipole = 80;

    internal TensorLikelihood(BModeSpectra spectra, TensorOptions options)
    {
        int lmax = 3 * spectra.Bins[^1].Lmax;
        (Spectrum, ForegroundCount) = (new(spectra.Bins, [.. spectra.Signal]), spectra.ForegroundCount);
        Vector<double> relativeErrors = spectra.RelativeCovariance.Diagonal().PointwiseSqrt();
        Errors = [.. (spectra.Signal.PointwiseMaximum(0) + spectra.Offset).PointwiseMultiply(relativeErrors)];
        Vector<double> tensors = spectra.Binned(options.TensorSpectrum ?? new(StandardCmb.TensorB(lmax)));
        Vector<double> lensing = spectra.Binned(options.LensingSpectrum ?? StandardCmb.Spectra(lmax, lensing: 1).BB);
        if (!(tensors.Maximum() > 0 && lensing.Maximum() > 0))
        {
            string name = (tensors.Maximum() > 0 ? options.LensingSpectrum : options.TensorSpectrum)?.Origin ?? "theory";
            throw new InvalidInputException(
                $"{name}: its BB is zero, as for unlensed scalars. Give lensed spectra, and those of tensors with r = 1.");
        }

        Vector<double>? residual = spectra.Foregrounds?.Maximum() > 0
            ? spectra.Foregrounds.MapIndexed(
                (bin, power) => power * Math.Pow(spectra.Bins[bin].Center / PivotMultipole, ResidualTilt))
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

        double step = 2 * SigmasShown * Math.Sqrt(covariance[0, 0]) / (Points - 1),
            last = Math.Max(0, best[0]) + step * (Points - 1) / 2;
        double[] ratios = Generate.LinearSpaced(Points, best[0] - step * (Points - 1) / 2, last);
        double[] costs = ParallelLoop.Select(Points, i => Marginal(ratios[i]));
        double least = costs.Min();
        Curve = [.. ratios.Zip(costs, (r, cost) => (r, Math.Exp((least - cost) / 2)))];
        BestFit = Curve.MaxBy(point => point.Likelihood).R;
        Interval = (Quantile(0.15866, from: double.MinValue), Quantile(0.84134, from: double.MinValue));
        (UpperLimit, ChiSquared, DegreesOfFreedom) =
            (Quantile(0.95, from: 0), likelihood.Cost(best), Math.Max(1, total.Count - best.Count));
        (LensingAmplitude, ResidualAmplitude) = (options.LensingAmplitude ?? best[1], residual is null ? null : best[^1]);
        Parts = new OrderedDictionary<string, BinnedSpectrum>
        {
            ["tensors"] = Part(BestFit * tensors),
            ["lensing"] = Part(LensingAmplitude * lensing),
            ["foregrounds"] = Part(residual is null ? 0 * lensing : best[^1] * residual),
        }.AsReadOnly<string, BinnedSpectrum>();
        double probability = SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, Math.Min(1e6, ChiSquared) / 2);
        Note[] ofFit = probability >= PoorFit ? [] : [Note.Warning(
            "poor-fit", null,
            Invariant($"the model fits BB poorly, with chi-squared {ChiSquared:F0} for {DegreesOfFreedom} degrees of freedom, ")
                + "so r may be wrong. Check the beam and the unit, or mask more of the Galaxy.",
            ("chi2", ChiSquared), ("dof", DegreesOfFreedom))];
        Notes = [.. spectra.Notes, .. options.CheckSpectra(), .. ofFit];

        BinnedSpectrum Part(Vector<double> power) => new(Spectrum.Bins, [.. power]);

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

    /// <summary>The most likely r. It is negative about half the time if there are no tensors.</summary>
    public double BestFit { get; }

    /// <summary>The range of r that holds the central 68 % of the likelihood.</summary>
    public (double Low, double High) Interval { get; }

    /// <summary>Half its width.</summary>
    public double Sigma => (Interval.High - Interval.Low) / 2;

    /// <summary>The r below which 95 % of the posterior lies, for a flat prior on r ≥ 0.</summary>
    public double UpperLimit { get; }

    /// <summary>The likelihood over its peak, at evenly spaced r.</summary>
    public IReadOnlyList<(double R, double Likelihood)> Curve { get; }

    /// <summary>The factor on lensing's BB: as it was given, or the most likely.</summary>
    public double LensingAmplitude { get; }

    /// <summary>How many foregrounds the template of the residual has.</summary>
    public int ForegroundCount { get; }

    /// <summary>
    /// The most likely F, as a share of the foregrounds' power at ℓ = 80 in the quietest channels; null if there is no template.
    /// </summary>
    public double? ResidualAmplitude { get; }

    /// <summary>−2 ln L at the peak, which is distributed as χ².</summary>
    public double ChiSquared { get; }

    /// <summary>The bins less the free amplitudes.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The cross spectrum of the splits in µK², with the beam removed.</summary>
    public BinnedSpectrum Spectrum { get; }

    /// <summary>The standard error of its D_ℓ in each bin.</summary>
    public IReadOnlyList<double> Errors { get; }

    /// <summary>The best "tensors", "lensing" and "foregrounds" in the same bins.</summary>
    public IReadOnlyDictionary<string, BinnedSpectrum> Parts { get; }

    /// <summary>What is doubtful, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>Cleans two splits with one model, and fits their cross spectrum.</summary>
    /// <param name="model">A model of the CMB , usually fitted to the mean of the splits.</param>
    /// <param name="first">One split, in µK_CMB if it has no unit.</param>
    /// <param name="second">The other, with independent noise.</param>
    /// <param name="mask">A map of any nside, with 1 where the sky is kept. Its edges are tapered.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// A split does not match the model, the beam is unknown, or the mask and the multipoles leave too few bins.
    /// </exception>
    public static TensorLikelihood Of(
        PolarizedModel model, PolarizedSky first, PolarizedSky second, HealpixMap mask, TensorOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        return new(
            new(Guard.NotNull(model).On(first)[^1], model.On(second)[^1], Guard.NotNull(mask), options, cancellation), options);
    }

    /// <summary>The best value, its error and the upper limit.</summary>
    public override string ToString() =>
        Invariant($"r = {BestFit:0.#####} +/- {Sigma:0.#####}, and r < {UpperLimit:0.#####} at 95 %");

    private double Quantile(double share, double from)
    {
        (double R, double Likelihood)[] points = [.. Curve.Where(point => point.R >= from)];
        (double wanted, double sum, double step) = (share * points.Sum(point => point.Likelihood), 0, Curve[1].R - Curve[0].R);
        (double r, double height) = points.First(point => (sum += point.Likelihood) >= wanted);
        return r + step * (0.5 - (height > 0 ? (sum - wanted) / height : 0));
    }
}
