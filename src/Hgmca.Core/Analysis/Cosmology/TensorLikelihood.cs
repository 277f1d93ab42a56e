using System.Runtime.CompilerServices;
using MathNet.Numerics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The likelihood of the tensor-to-scalar ratio r, with all else marginalised. It is immutable.</summary>
/// <remarks>
/// It comes from the spectra of the channels (<see cref="TensorRatio"/>), or from the BB of two splits that a model has cleaned
/// (<see cref="Of"/>). It runs below r = 0, so that its best value has no bias.
/// </remarks>
[TypeFormatterSource]
public sealed class TensorLikelihood
{
    private const int Points = 801;
    private const double SigmasShown = 8;

    internal TensorLikelihood(TensorFit fit, TensorOptions options)
    {
        double reach = SigmasShown * fit.Sigma;
        double[] ratios = Generate.LinearSpaced(Points, fit.Ratio - reach, Math.Max(0, fit.Ratio) + reach);
        double[] costs = ParallelLoop.Select(Points, i => fit.Cost(ratios[i]));
        double min = costs.Min();
        Curve = [.. ratios.Zip(costs, (r, cost) => (r, Math.Exp((min - cost) / 2)))];
        BestFit = Curve.MaxBy(point => point.Likelihood).R;
        Interval = (Quantile(0.15866, from: double.MinValue), Quantile(0.84134, from: double.MinValue));
        (UpperLimit, ChiSquared, DegreesOfFreedom) = (Quantile(0.95, from: 0), fit.ChiSquared, fit.DegreesOfFreedom);
        (LensingAmplitude, ResidualAmplitude, ForegroundCount) =
            (fit.LensingAmplitude, fit.ResidualAmplitude, fit.ForegroundCount);
        (Spectrum, Errors, Parameters) = (Binned(fit.Signal), [.. fit.Errors], fit.Parameters);
        Parts = new OrderedDictionary<string, BinnedSpectrum>
        {
            ["tensors"] = Binned(BestFit * fit.Tensors),
            ["lensing"] = Binned(LensingAmplitude * fit.Lensing),
            ["foregrounds"] = Binned(fit.Residual ?? 0 * fit.Lensing),
        }.AsReadOnly<string, BinnedSpectrum>();
        Notes = NoteLists.Once([.. fit.Notes, .. options.CheckSpectra(), fit.Misfit]);

        BinnedSpectrum Binned(Vector<double> power) => new(fit.Bins, [.. power]);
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

    /// <summary>How many foregrounds were fitted, or are in the template of the residual.</summary>
    public int ForegroundCount { get; }

    /// <summary>
    /// The most likely residual, as a fraction of the foregrounds' power at ℓ = 80 in the quietest channels; null if there is no
    /// template.
    /// </summary>
    public double? ResidualAmplitude { get; }

    /// <summary>
    /// What a fit of the channels found of the foregrounds, with errors: "beta_dust", "temperature_dust" in K,
    /// "beta_synchrotron",
    /// a "curvature_" of each, and the variance of each over the sky, such as "variance_beta_dust". It is empty for a cleaned
    /// map.
    /// </summary>
    public IReadOnlyDictionary<string, (double Value, double Error)> Parameters { get; }

    /// <summary>−2 ln L at the peak, which is distributed as χ².</summary>
    public double ChiSquared { get; }

    /// <summary>The bandpowers less the free parameters.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The cleaned BB in µK², with the beam removed.</summary>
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
    /// <param name="model">A model of the CMB, usually fitted to the mean of the splits.</param>
    /// <param name="first">One split, in µK_CMB if it has no unit.</param>
    /// <param name="second">The other, with independent noise.</param>
    /// <param name="mask">A map of any nside, with 1 where the sky is kept. Its edges are tapered.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// A split does not match the model, the beam is unknown, or the mask and the multipoles leave too few bins.
    /// </exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TensorLikelihood Of(
        PolarizedModel model, PolarizedSky first, PolarizedSky second, HealpixMap mask, TensorOptions? options = null,
        CancellationToken cancellation = default)
    {
        // Only optimised code lets go of the splits once their mean is made.
        options ??= new();
        FittedField[] splits = [Guard.NotNull(model).On(first)[^1], model.On(second)[^1]];
        var mean = MultiFrequencySky.FromSplits(splits.Select(split => split.OfCmb(BModeSpectra.Purpose)[0].Sky));
        return new(TemplateFit.Of(new(mean, model.E, model.B), isAnalyzed: false, mask, options, cancellation), options);
    }

    /// <summary>The best value, its error and the upper limit.</summary>
    public override string ToString() =>
        Invariant($"r = {BestFit:0.#####} +/- {Sigma:0.#####}, and r < {UpperLimit:0.#####} at 95 %");

    private double Quantile(double fraction, double from)
    {
        (double R, double Likelihood)[] points = [.. Curve.Where(point => point.R >= from)];
        (double wanted, double sum, double step) = (fraction * points.Sum(point => point.Likelihood), 0, Curve[1].R - Curve[0].R);
        (double r, double height) = points.First(point => (sum += point.Likelihood) >= wanted);
        return r + step * (0.5 - (height > 0 ? (sum - wanted) / height : 0));
    }
}
