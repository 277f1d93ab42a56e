using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>
/// Measures each channel's response to the CMB from the maps alone. docs/methods/calibration.md has the method.
/// </summary>
internal sealed class Calibrator
{
    // The bins are linearised again until the responses move by less than the first. They are measured again until the shape of
    // the responses, which mixes the multipoles of a bin, moves by less than the second.
    private const double StepTolerance = 1e-4, ShapeTolerance = 2e-3;
    private const int MaxSteps = 8, MaxMeasurements = 4;

    // Beyond this, a channel's beam has left it nothing.
    public const double MaxLogResponse = 10;

    private readonly SkyDescription _sky;
    private readonly IReadOnlyList<HarmonicCoefficients> _harmonics;
    private readonly int[] _used;
    private readonly FitMask _mask;
    private readonly CancellationToken _cancellation;
    private readonly ResponseBasis _basis;

    // A response is its gross factor times the exponential of a smooth function of ℓ. The bins were measured on channels that had
    // been divided by an earlier such function.
    private readonly double[] _gross;
    private double[][] _logResponses, _dividedOut;
    private CalibrationBin[] _bins;
    private BinLikelihood[] _likelihoods;

    private Calibrator(
        SkyDescription sky, IReadOnlyList<HarmonicCoefficients> harmonics, int[] used, FitMask mask,
        CancellationToken cancellation)
    {
        (_sky, _harmonics, _used, _mask, _cancellation) = (sky, harmonics, used, mask, cancellation);
        _basis = new(sky, harmonics.Max(channel => channel.Lmax));
        _gross = [.. harmonics.Select(_ => 1.0)];
        _logResponses = _dividedOut = [.. harmonics.Select(_ => new double[_basis.Functions[0].Length])];
        _bins = CalibrationBins.Measure(sky, harmonics, used, mask, cancellation);
        _likelihoods = Linearize();
    }

    private bool SeesCmb => _likelihoods.Any(bin => bin.SignalToNoise > ClearSignalToNoise);

    // A channel that is far off cancels the CMB only in the bins that have it, and filters and footprints leave it out of others.
    private bool SeesCmbBesideEach => SeesCmb && (_sky.HasLikeChannels || _bins.SelectMany(bin => bin.Channels).Distinct().All(
        channel => _bins.Zip(_likelihoods).Any(pair =>
            pair.First.Channels.Contains(channel) && pair.Second.SignalToNoise > ClearSignalToNoise)));

    private bool GainsAreNearOne => _logResponses.All(log => Math.Abs(log[0]) <= MaxTrialLogGain);

    private IEnumerable<(CalibrationBin Bin, BinLikelihood Fit)> Informative =>
        _bins.Zip(_likelihoods).Where(pair => pair.Second.SignalToNoise > MinSignalToNoise);

    /// <summary>Measures the used channels, which must not repeat one another. Any reference fixes the overall scale.</summary>
    /// <returns>
    /// The responses; their log marginal likelihood over that of ones, or null if that is not significant; and any channels
    /// beside which the CMB is lost.
    /// </returns>
    public static (ChannelResponse[] Responses, double? LogEvidence, int[] Blinding) Measure(
        SkyDescription sky,
        IReadOnlyList<HarmonicCoefficients> harmonics,
        int[] used,
        FitMask mask,
        int? reference,
        CancellationToken cancellation)
    {
        var calibrator = new Calibrator(sky, harmonics, used, mask, cancellation);
        if (!calibrator.SeesCmbBesideEach && !calibrator.StartFromLoadedWeights() && !calibrator.StartFromCommonComponent()
            && !calibrator.StartFromOnes())
        {
            return ([.. harmonics.Select(_ => ChannelResponse.Nominal)], null, []);
        }

        ResponseFit? significant = calibrator.IsSignificant() ? calibrator.Refine() : calibrator.RefineOnTrial();
        ResponseFit fit = significant ?? ResponseFit.FreeGains(calibrator._basis, calibrator.Measurements());
        ChannelResponse[] responses = ResponseCurves.Of(fit, calibrator._gross, calibrator.MeasuredRanges(), reference);
        bool isGross = calibrator._gross.Any(factor => factor != 1);
        return (responses, significant?.LogEvidence ?? (isGross ? double.PositiveInfinity : null), calibrator.Blinding());
    }

    // More channels can only make the CMB clearer. So it is suspect if it is clear without one, and gone with it at about the
    // same ℓ.
    private int[] Blinding() => _sky.HasLikeChannels ? [] : Array.FindAll(_used, channel =>
    {
        ILookup<bool, (int Lmax, double SignalToNoise)> bins = _bins.Zip(_likelihoods).ToLookup(
            pair => pair.First.Channels.Contains(channel), pair => (pair.First.Lmax, pair.Second.SignalToNoise));
        return bins.Contains(true) && bins[true].All(bin => bin.SignalToNoise < MinSignalToNoise)
            && bins[false].Any(bin => bin.SignalToNoise > ClearSignalToNoise && 2 * bin.Lmax > bins[true].Min(with => with.Lmax));
    });

    private bool StartFromLoadedWeights()
    {
        for (int step = 0; step < LoadedSteps; step++)
        {
            _likelihoods = Linearize(loaded: true);
            StepToFreeGains();
            if (!GainsAreNearOne)
            {
                return false;
            }
        }

        _likelihoods = Linearize();
        return SeesCmbBesideEach;
    }

    // The channels beside which the CMB is seen can still be measured.
    private bool StartFromOnes()
    {
        Array.Fill(_gross, 1);
        _logResponses = _dividedOut;
        _likelihoods = Linearize();
        return SeesCmb;
    }

    private bool StartFromCommonComponent()
    {
        if (CommonComponent.Find(_bins, _gross.Length) is not { } gains)
        {
            return false;
        }

        foreach ((int channel, double gain) in gains.Index().Where(entry => entry.Item is < 1 / GrossFactor or > GrossFactor))
        {
            _gross[channel] = gain;
        }

        _logResponses = [.. gains.Select((gain, i) => Array.ConvertAll(_dividedOut[i], _ => Math.Log(gain / _gross[i])))];
        _likelihoods = Linearize();
        return SeesCmbBesideEach;
    }

    private void StepToFreeGains()
    {
        var fit = ResponseFit.FreeGains(_basis, Measurements());
        _logResponses = [.. _gross.Select((_, channel) => fit.LogResponse(channel))];
    }

    // Wrong gains can hide the CMB in most bins, and so the evidence for them. One step is therefore taken on trial.
    private ResponseFit? RefineOnTrial()
    {
        var before = (_logResponses, _dividedOut, _bins, _likelihoods);
        StepToFreeGains();
        _likelihoods = Linearize();
        ResponseFit? fit = IsSignificant() ? Refine() : null;

        // Right gains never dim the CMB where it was clearest. Those of its mixture with an isotropic foreground do.
        (int clearest, BinLikelihood was) = before._likelihoods.Index().MaxBy(bin => bin.Item.SignalToNoise);
        if (GainsAreNearOne && _likelihoods.ElementAtOrDefault(clearest)?.SignalToNoise > was.SignalToNoise / 2)
        {
            return fit;
        }

        (_logResponses, _dividedOut, _bins, _likelihoods) = before;
        return null;
    }

    // The step back to 1 is δ = e^−x − 1. With no noise, taking it as −x would be error enough to look significant.
    private bool IsSignificant() =>
        ResponseFit.Significant(_basis, Measurements(x => 1 - Math.Exp(-x)), _cancellation) is not null;

    // Gauss-Newton steps, inside a loop that measures the bins again with the responses divided out.
    private ResponseFit? Refine()
    {
        for (int measurement = 1, step = 1; ; step++)
        {
            if (ResponseFit.Significant(_basis, Measurements(), _cancellation) is not { } fit)
            {
                return null;
            }

            int last = Informative.Max(pair => pair.Bin.Lmax);
            double[][] before = _logResponses;
            _logResponses =
                [.. before.Select((_, channel) => Held(fit.LogResponse(channel), Math.Min(last, _harmonics[channel].Lmax)))];
            double moved = Informative.Max(pair =>
                pair.Bin.Channels.Max(i => Math.Abs(pair.Bin.MeanOf(_logResponses[i]) - pair.Bin.MeanOf(before[i]))));
            if (moved < StepTolerance || step == MaxSteps)
            {
                if (measurement++ == MaxMeasurements || _used.Max(ShapeChange) < ShapeTolerance)
                {
                    return fit;
                }

                (_dividedOut, step) = (_logResponses, 0);
                HarmonicCoefficients[] divided =
                    [.. _harmonics.Zip(_dividedOut, (alm, logs) => alm.Filter([.. logs.Select(log => 1 / Math.Exp(log))]))];
                _bins = CalibrationBins.Measure(_sky, divided, _used, _mask, _cancellation);
            }

            _likelihoods = Linearize();
        }
    }

    private static double[] Held(double[] values, int last) =>
        [.. values.Select((_, l) => Math.Clamp(values[Math.Min(l, last)], -MaxLogResponse, MaxLogResponse))];

    private double ShapeChange(int channel)
    {
        double[] change = [.. _logResponses[channel].Zip(_dividedOut[channel], (now, before) => now - before)];
        return change.Max() - change.Min();
    }

    private BinLikelihood[] Linearize(bool loaded = false) => ParallelLoop.Select(
        _bins.Length,
        index => new BinLikelihood(
            _bins[index],
            CreateVector.DenseOfEnumerable(_bins[index].Channels.Select(
                i => _gross[i] * Math.Exp(_bins[index].MeanOf(_logResponses[i]) - _bins[index].MeanOf(_dividedOut[i])))),
            loaded),
        _cancellation);

    // δ is the step from the present logarithms, so those join the score.
    private BinMeasurement[] Measurements(Func<double, double>? offsetOf = null) =>
    [
        .. from pair in Informative
           let present = CreateVector.DenseOfEnumerable(pair.Bin.Channels.Select(i => pair.Bin.MeanOf(_logResponses[i])))
               .Map(offsetOf ?? (x => x))
           select new BinMeasurement(
               pair.Bin.Channels,
               Array.ConvertAll(_basis.Functions, pair.Bin.MeanOf),
               pair.Fit.Precision,
               pair.Fit.Gradient + pair.Fit.Precision * present),
    ];

    // A channel is measured if in some bin the CMB outshines its unique part. If not, an error in its gain does no harm.
    private int?[] MeasuredRanges() =>
    [
        .. _harmonics.Select((channel, i) => Informative.Any(
            pair => Array.IndexOf(pair.Bin.Channels, i) is int place and >= 0 && pair.Fit.ChannelSignalToNoise[place] > 1)
            ? Math.Min(channel.Lmax, Informative.Max(pair => pair.Bin.Lmax))
            : (int?)null),
    ];
}
