using MathNet.Numerics.Statistics;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>
/// Two weightings of the sky, both from the data. The faint one is the inverse variance of lensing, noise and foregrounds, and
/// measures r. The bright one favours foregrounds, and measures how their SEDs vary.
/// </summary>
internal sealed class TensorWeights
{
    // A mask keeps the pixels above this fraction of its peak.
    private const double MinKept = 0.01;

    // Lensing's C_ℓ in µK² on scales of degrees: white noise of 5 µK·arcmin.
    private const double LensingLevel = 2e-6;

    // Brightness is that of the multipoles between these.
    private const int BrightLmin = 30, BrightLmax = 150;

    private readonly HealpixMap _kept, _taper;
    private readonly CancellationToken _cancellation;

    /// <exception cref="InvalidInputException">The mask keeps none of the sky that all channels observed.</exception>
    public TensorWeights(ObservedMaps mean, SplitVariance noise, HealpixMap? mask, double lensing, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        PixelSet cut = CutSky(mean, mask);
        PixelSet gaps = FootprintSearch.GapAmong(cut);
        _taper = cut.ToMask().Apodize(Angle.FromDegrees(HoleTaper), cancellation).WithOrigin(mask?.Origin);
        _taper = _taper.WithStorage(
            [.. _taper.Storage.Zip(gaps.ToMask().Apodize(Angle.FromDegrees(GapTaper), cancellation).Storage, Math.Min)])
            .WithOrigin(mask?.Origin);
        _kept = HealpixMap.Tabulate(
            noise.Combined.Grid, null, mean.Frame, Presence(cut.ToMask().OnGrid(noise.Combined.Grid), noise.Combined));
        KeptFraction = 1 - cut.SkyFraction;

        // Averaging the variance, and not its inverse, is what leaves it unbiased.
        double[] variance = LocalMean(noise.Combined, 2 * noise.Combined.Grid.PixelSize.Degrees).Storage;
        double[] floor = Array.ConvertAll(variance, level => lensing * LensingLevel + CleaningCost * Math.Max(0, level));
        double[] depth = Array.ConvertAll(floor, level => level > 0 ? 1 / level : 0);
        double typical = _kept.Storage.Zip(depth).Where(pixel => pixel.First > 0).Select(pixel => pixel.Second).UpperQuartile();
        double[][] glows = [.. ForegroundLaw.Of(SkyField.B).Select(sed => Brightness(mean, noise, sed, depth, typical))];
        double[] glow = [.. glows[0].Zip(glows[1], (dust, synchrotron) => 0.75 * dust + 0.25 * synchrotron)];
        Faint = Finish(pixel => 1 / (floor[pixel] + Dimming * glow[pixel] / typical));
        Bright = Finish(pixel => Math.Sqrt(
            Math.Min(MaxBrightness, glows[0][pixel] + glows[1][pixel])) / (floor[pixel] + 3 * CleaningCost * variance[pixel]));
    }

    public HealpixMap Faint { get; }

    public HealpixMap Bright { get; }

    /// <summary>The fraction of the sky that they keep.</summary>
    public double KeptFraction { get; }

    private static Func<int, double> Presence(HealpixMap kept, HealpixMap noise) =>
        pixel => kept.Storage[pixel] > 0.99 && noise.Storage[pixel] > 0 ? 1 : 0;

    private static PixelSet CutSky(ObservedMaps mean, HealpixMap? mask)
    {
        var grid = new HealpixGrid(mean.Description.Nside);
        double[]? given = mask is null ? null : SkyMask.CheckedWeights(mask, mean.Frame).OnGrid(grid).Storage;
        double least = MinKept * given?.Max() ?? 0;
        PixelSet cut = mean.Channels.Select(parts => PixelSet.MissingFrom(parts[0]).On(grid))
            .Aggregate((first, second) => first.Union(second));
        cut = given is null ? cut : cut.Union(cut.Complement().Where(pixel => !(given[pixel] > least)));
        return cut.IsWholeSky
            ? throw new InvalidInputException(
                $"{mask?.Origin ?? "the maps"}: no sky is left that all channels observed. Check the frames, or leave out a channel.")
            : cut;
    }

    // The local power of the channel that shows a foreground best, over its median in the deep sky.
    private double[] Brightness(ObservedMaps mean, SplitVariance noise, ForegroundLaw sed, double[] depth, double typical)
    {
        int channel = Enumerable.Range(0, mean.Channels.Length).MaxBy(i =>
            Math.Pow(sed.TypicalResponse(mean.Description.Channels[i].Frequency!, mean.Description.Channels[i].Bandpass), 2)
            / noise.Channels[i].Storage.Where((_, pixel) => _kept.Storage[pixel] > 0).Median());
        HealpixMap[] stokes = [.. mean.Channels[channel].Select(map => map.OnGrid(_kept.Grid))];
        HealpixMap edge = _kept.Apodize(Angle.FromDegrees(HoleTaper + _kept.Grid.PixelSize.Degrees), _cancellation);
        int lmax = Math.Min(BrightLmax, 2 * _kept.Nside);
        double[] window = [.. Enumerable.Range(0, lmax + 1)
            .Select(l => l * Math.Min(1, Math.Pow((double)l / BrightLmin, 2)) * double.CosPi(l / (2.0 * lmax)))];
        HarmonicCoefficients[] fields = FieldTransforms.Spin2.Adjoint(
            [.. stokes.Select(map => Tabulate(pixel => edge.Storage[pixel] > 0 ? edge.Storage[pixel] * map.Storage[pixel] : 0))],
            lmax, _cancellation);
        HealpixMap[] band =
            FieldTransforms.Spin2.Synthesize([.. fields.Select(alm => alm.Filter(window))], _kept.Nside, _cancellation);
        double[] power = LocalMean(
            Tabulate(pixel => Math.Pow(band[0].Storage[pixel], 2) + Math.Pow(band[1].Storage[pixel], 2)), BrightnessSmoothing)
                .Storage;
        double median = power.Where((_, pixel) => _kept.Storage[pixel] > 0 && depth[pixel] > typical / 2).Median();
        return Array.ConvertAll(power, value => Math.Max(0, value) / median);
    }

    // A Gaussian mean over the kept pixels. It runs on smoothly past their edge.
    private HealpixMap LocalMean(HealpixMap map, double degrees)
    {
        const double MinCoverage = 0.01;
        int lmax = Math.Min(2 * _kept.Nside, (int)(500 / degrees));
        double[] window = Beam.Gaussian(Angle.FromDegrees(degrees)).ToWindow(lmax);
        HarmonicCoefficients[] sums = FieldTransforms.Scalar.Adjoint(
            [Tabulate(pixel => _kept.Storage[pixel] > 0 ? map.Storage[pixel] : 0), _kept], lmax, _cancellation);
        HealpixMap[] smooth =
            FieldTransforms.Scalar.Synthesize([.. sums.Select(alm => alm.Filter(window))], _kept.Nside, _cancellation);
        double least = MinCoverage / _kept.Grid.PixelArea;
        return Tabulate(pixel => smooth[0].Storage[pixel] / Math.Max(least, smooth[1].Storage[pixel]));
    }

    // Pure modes need weights with two smooth derivatives, so these are raised to the maps' grid in harmonic space.
    private HealpixMap Finish(Func<int, double> weightOf)
    {
        HealpixMap local = LocalMean(Tabulate(weightOf), WeightSmoothing);
        int lmax = 2 * _kept.Nside;
        double[] smooth = FieldTransforms.Scalar.Adjoint([local], lmax, _cancellation)[0]
            .Filter(Beam.Gaussian(Angle.FromRadians(3 * _kept.Grid.PixelSize.Radians)).ToWindow(lmax))
                .Synthesize(_taper.Nside, _cancellation).Storage;
        double[] weights = [.. smooth.Zip(_taper.Storage, (weight, taper) => Math.Max(0, weight) * taper)];
        SpanMath.Divide(weights, weights.Max());
        return _taper.WithStorage(weights).WithOrigin(_taper.Origin);
    }

    private HealpixMap Tabulate(Func<int, double> valueAt) => HealpixMap.Tabulate(_kept.Grid, null, _kept.Frame, valueAt);
}
