using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using static Hgmca.Core.SharedTerms;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>Fits r, lensing, dust and synchrotron with their moments to the EE and BB of all pairs of channels.</summary>
internal sealed class MomentFit
{
    // A fit that needs more is marked as not converged. Each step solves every bin again.
    private const int MaxSteps = 30;

    // The steps end when one lowers χ² by less than this.
    private const double Tolerance = 0.01;

    // The likelihood of r is found at these numbers of σ from its peak. Its score is smooth in between.
    private static readonly double[] s_nodes = [-8, -4, -2, 0, 2, 4, 8, 16];

    private readonly ChannelBin[] _bins;
    private readonly SkyDescription _sky;
    private readonly Vector<double> _priorMean;
    private readonly Matrix<double> _priorPrecision;
    private readonly double? _heldLensing;
    private readonly CancellationToken _cancellation;
    private readonly BinState[] _states;
    private readonly BinSystem[] _systems;

    /// <param name="bins">E and then B of each bin.</param>
    /// <param name="sky">The channels.</param>
    /// <param name="options">Whether lensing is free, and whether there are moments.</param>
    /// <param name="bright">A fit of brighter sky, whose variances of the SEDs' parameters are the prior of these.</param>
    /// <param name="cancellation">Stops the work.</param>
    public MomentFit(
        ChannelBin[] bins, SkyDescription sky, TensorOptions options, MomentFit? bright, CancellationToken cancellation)
    {
        (_bins, _sky, _heldLensing, _cancellation) = (bins, sky, options.LensingAmplitude, cancellation);
        (_priorMean, _priorPrecision) = Prior(sky.Maps.Count, bins[bins.Length / 4], options, bright);
        Best = _priorMean;
        Matrix<double> basis = BasisAt(Best);
        _states = Array.ConvertAll(bins, bin => BinState.Of(bin, basis));
        for (int count = 1; ; count++)
        {
            _systems = Linearize(_states, Best, onlyB: false);
            (Vector<double> step, Covariance, double gain) = Solve(_systems, Best);
            HasConverged = count > 2 && gain < Tolerance;
            if (HasConverged || count == MaxSteps)
            {
                ChiSquared =
                    _systems.Sum(system => system.ChiSquared) + (Best - _priorMean) * _priorPrecision * (Best - _priorMean);
                break;
            }

            // An SED is linear only over about its prior's width.
            step /= Math.Max(
                1, MomentBasis.Parameters.Select((parameter, k) => Math.Abs(step[FirstSed + k]) / parameter.Deviation).Max());
            (_states, Best) = (Array.ConvertAll(_systems, system => system.After(step)), Best + step);
        }

        DegreesOfFreedom =
            Math.Max(1, _systems.Sum(system => system.DegreesOfFreedom) - (options.LensingAmplitude is null ? 2 : 1));
    }

    /// <summary>The most probable <see cref="SharedTerms"/>.</summary>
    public Vector<double> Best { get; }

    public Matrix<double> Covariance { get; }

    private double ChiSquared { get; }

    private int DegreesOfFreedom { get; }

    private bool HasConverged { get; }

    // Most of χ² is pure noise, so a high one shows that the bins have fewer modes than were counted, as under a ragged mask.
    private double Excess => Math.Max(1, ChiSquared / DegreesOfFreedom / UsualMisfit);

    /// <summary>The result, with some notes of the channels.</summary>
    public TensorFit Summarize(IEnumerable<Note> notes)
    {
        // The BB of a bin is what the r of that bin alone implies, with the other parameters held.
        (ChannelBin Bin, BinSystem System)[] ofB = [.. _bins.Zip(_systems).Where(pair => pair.First.Field == SkyField.B)];
        Vector<double> tensors =
            Each((bin, _) => bin.Tensors.Diagonal().Median()), lensing = Each((bin, _) => bin.Scalars.Diagonal().Median());
        Vector<double> ratios = Each((_, system) => Best[Ratio] + system.Score[Ratio] / system.Precision[Ratio, Ratio]);
        Vector<double> errors = Each((_, system) => Math.Sqrt(Excess / system.Precision[Ratio, Ratio]));
        (string Name, int Place)[] named =
        [
            .. MomentBasis.Parameters.Select((parameter, k) => (parameter.Name, FirstSed + k)),
            .. MomentBasis.Parameters.Select((parameter, k) => ($"variance_{parameter.Name}", VarianceOf(k))),
        ];
        Note[] unsettled = HasConverged ? [] : [Note.Warning(
            "not-converged", null,
            "the fit of the spectra did not settle, so r may be wrong. Check the frequencies and the units.")];
        Note[] tooWide = _bins[0].Modes.Signal <= MaxPatchModes ? [] : [Note.Warning(
            "wide-sky", null,
            "on so much of the sky, the error of r from the channels' spectra can be half of its true scatter. Keep less, or "
                + "fit r through a model of the map.")];
        return new()
        {
            Ratio = Best[Ratio],
            Sigma = ErrorOf(Ratio),
            Cost = CostOfRatio(),
            Bins = [.. ofB.Select(pair => pair.Bin.Bin)],
            Signal = Best[Lensing] * lensing + ratios.PointwiseMultiply(tensors),
            Errors = errors.PointwiseMultiply(tensors.PointwiseAbs()),
            Tensors = tensors,
            Lensing = lensing,
            LensingAmplitude = _heldLensing ?? Best[Lensing],
            ChiSquared = ChiSquared,
            DegreesOfFreedom = DegreesOfFreedom,
            VarianceMargin = VarianceMargin,
            ForegroundCount = MomentBasis.Components,
            Parameters = named.ToDictionary(entry => entry.Name, entry => (Best[entry.Place], ErrorOf(entry.Place))).AsReadOnly(),
            Notes = [.. notes, .. unsettled, .. tooWide],
        };

        Vector<double> Each(Func<ChannelBin, BinSystem, double> valueOf) =>
            CreateVector.Dense(ofB.Length, i => valueOf(ofB[i].Bin, ofB[i].System));

        double ErrorOf(int place) => Math.Sqrt(Excess * Covariance[place, place]);
    }

    /// <summary>−2 ln L of r up to a constant, with all else integrated out.</summary>
    /// <remarks>The variance grows with r. So the score is found with the covariance of each r, and is integrated.</remarks>
    private Func<double, double> CostOfRatio()
    {
        double[] ratios =
            Array.ConvertAll(s_nodes, sigmas => Best[Ratio] + sigmas * Math.Sqrt(Excess * Covariance[Ratio, Ratio]));
        double[] slopes = Array.ConvertAll(ratios, ratio =>
        {
            BinState[] states =
                [.. _states.Zip(_bins, (state, bin) => state with { Model = state.Model + (ratio - Best[Ratio]) * bin.Tensors })];
            (Vector<double> step, Matrix<double> covariance, _) = Solve(Linearize(states, Best, onlyB: true), Best);
            return 2 * (ratio - Best[Ratio] - step[Ratio]) / (Excess * covariance[Ratio, Ratio]);
        });
        return Interpolate.CubicSplineMonotone(ratios, slopes).Integrate;
    }

    private static (Vector<double> Mean, Matrix<double> Precision) Prior(
        int channels, ChannelBin typical, TensorOptions options, MomentFit? bright)
    {
        // The prior widths that fix a term and that leave it free. Further apart, they would cost the solution its digits.
        const double Held = 1e-7, Loose = 100;
        SedParameter[] seds = MomentBasis.Parameters;
        double[] departures = [OverallScatter, FieldScatter, TiltScatter];
        Vector<double> deviations = CreateVector.Dense<double>(
        [
            Loose, options.LensingAmplitude is null ? Loose : Held, .. seds.Select(parameter => parameter.Deviation),
            .. MomentBasis.Pairs.Select(pair => seds[pair.First].Spread * seds[pair.Second].Spread
                * (!options.MarginalizeForegrounds ? Held : pair.First == pair.Second ? 1 : ParameterCorrelation)),
            .. Enumerable.Range(0, MomentBasis.Components).SelectMany(_ => departures),
            .. Enumerable.Repeat(GainDeviation, channels),
        ]);
        Vector<double> mean = CreateVector.Dense<double>(deviations.Count);
        Matrix<double> precision = CreateMatrix.DenseOfDiagonalVector(deviations.PointwisePower(-2));
        mean.SetSubVector(Lensing, 1
            + seds.Length, CreateVector.Dense([options.LensingAmplitude ?? 1, .. seds.Select(parameter => parameter.Mean)]));

        // A gain that all channels share cannot be told from the amplitude of lensing, so the quiet ones set the scale.
        Vector<double> scale = CreateVector.Dense<double>(deviations.Count);
        foreach ((int channel, double weight) in typical.Channels.Zip((1 / typical.Noise).Normalize(1)))
        {
            scale[FirstGain + channel] = weight;
        }

        precision += scale.OuterProduct(scale) * Math.Pow(Loose / GainDeviation, 2);
        if (bright is not null)
        {
            int count = MomentBasis.Pairs.Length;
            mean.SetSubVector(FirstVariance, count, bright.Best.SubVector(FirstVariance, count));
            precision.SetSubMatrix(
                FirstVariance, FirstVariance, PositiveDefinite.Inverse(
                    bright.Covariance.SubMatrix(FirstVariance, count, FirstVariance, count)));
        }

        return (mean, precision);
    }

    private Matrix<double> BasisAt(Vector<double> shared) =>
        MomentBasis.At(_sky, [.. shared.SubVector(FirstSed, MomentBasis.Parameters.Length)]);

    private BinSystem[] Linearize(BinState[] states, Vector<double> shared, bool onlyB)
    {
        Matrix<double> basis = BasisAt(shared);
        return ParallelLoop.Select(
            _bins.Length,
            i => onlyB && _bins[i].Field == SkyField.E
                ? _systems[i]
                : new BinSystem(_bins[i], basis, shared, states[i], states[i ^ 1]),
            _cancellation);
    }

    // The step to the peak, its covariance, and how much it lowers χ².
    private (Vector<double> Step, Matrix<double> Covariance, double Gain) Solve(BinSystem[] systems, Vector<double> shared)
    {
        Matrix<double> covariance =
            PositiveDefinite.Inverse(systems.Aggregate(_priorPrecision, (sum, system) => sum + system.Precision));
        Vector<double> score = systems.Aggregate(_priorPrecision * (_priorMean - shared), (sum, system) => sum + system.Score);
        return (covariance * score, covariance, score * covariance * score);
    }
}
