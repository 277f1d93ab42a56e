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
        (KeptFraction, _taper) = (1 - cut.SkyFraction, Taper(cut).WithOrigin(mask?.Origin));
        (double[] whole, double[] noisy) = (cut.ToMask().OnGrid(noise.Combined.Grid).Storage, noise.Combined.Storage);
        _kept = HealpixMap.Tabulate(noise.Combined.Grid, null, mean.Frame, i => whole[i] > 0.99 && noisy[i] > 0 ? 1 : 0);

        double[] white = LocalMean(noise.Combined, 2 * _kept.Grid.PixelSize.Degrees).Storage;
        double[] cleaned = Array.ConvertAll(white, level => CleaningCost * Math.Max(0, level));
        double[] variance = Array.ConvertAll(cleaned, level => lensing * LensingLevel + level);
        double typical = variance.Where((_, pixel) => _kept.Storage[pixel] > 0).LowerQuartile();
        bool[] isDeep = [.. variance.Zip(_kept.Storage, (level, kept) => kept > 0 && level < 2 * typical)];
        double[] dust = Brightness(mean, noise, ForegroundSed.Dust, isDeep);
        double[] synchrotron = Brightness(mean, noise, ForegroundSed.Synchrotron, isDeep);

        Faint = Finish(i => 1 / (variance[i] + Dimming * typical * double.Lerp(synchrotron[i], dust[i], DustFraction)));
        Bright = Finish(i =>
            Math.Sqrt(Math.Min(MaxBrightness, dust[i] + synchrotron[i])) / (variance[i] + MomentNoise * cleaned[i]));
    }

    public HealpixMap Faint { get; }

    public HealpixMap Bright { get; }

    /// <summary>The fraction of the sky that they keep.</summary>
    public double KeptFraction { get; }

    /// <summary>A binary mask of the fraction of the sky that has the highest faint weights.</summary>
    public HealpixMap Faintest(double fraction)
    {
        double lowest = Faint.Storage.Quantile(1 - fraction);
        return Faint.WithStorage(Array.ConvertAll(Faint.Storage, weight => weight > lowest ? 1.0 : 0));
    }

    private static PixelSet CutSky(ObservedMaps mean, HealpixMap? mask)
    {
        var grid = new HealpixGrid(mean.Description.Nside);
        double[]? userMask = mask is null
            ? null
            : SkyMask.OnGrid(SkyMask.CheckedWeights(mask, mean.Frame), mean.Frame, grid).Storage;
        double min = MinKept * userMask?.Max() ?? 0;
        PixelSet cut = mean.Channels.Select(parts => PixelSet.MissingFrom(parts[0]).On(grid))
            .Aggregate((first, second) => first.Union(second));
        cut = userMask is null ? cut : cut.Union(cut.Complement().Where(pixel => !(userMask[pixel] > min)));
        return cut.IsWholeSky
            ? throw new InvalidInputException(
                $"{mask?.Origin ?? "the maps"}: no sky is left that all channels observed. Check the frames, or "
                + "leave out a channel.")
            : cut;
    }

    private HealpixMap Taper(PixelSet cut)
    {
        HealpixMap ofHoles = cut.ToMask().Apodize(Angle.FromDegrees(HoleTaper), _cancellation);
        HealpixMap ofGaps = FootprintSearch.GapAmong(cut).ToMask().Apodize(Angle.FromDegrees(GapTaper), _cancellation);
        return ofHoles.WithStorage([.. ofHoles.Storage.Zip(ofGaps.Storage, Math.Min)]);
    }

    // The local power of the channel that shows a foreground best, over its median in the deep sky.
    private double[] Brightness(ObservedMaps mean, SplitVariance noise, ForegroundSed sed, bool[] isDeep)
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
        double median = power.Where((_, pixel) => isDeep[pixel]).Median();
        return Array.ConvertAll(power, value => Math.Max(0, value) / median);
    }

    // A Gaussian mean over the kept pixels. It runs on smoothly past their edge.
    private HealpixMap LocalMean(HealpixMap map, double degrees)
    {
        // Far from the kept pixels the mean is 0/0. A lower floor lets ringing through, and a higher one dims it nearer the edge.
        const double MinCoverage = 0.01;
        int lmax = Math.Min(2 * _kept.Nside, (int)(500 / degrees));
        double[] window = Beam.Gaussian(Angle.FromDegrees(degrees)).ToWindow(lmax);
        HarmonicCoefficients[] sums = FieldTransforms.Scalar.Adjoint(
            [Tabulate(pixel => _kept.Storage[pixel] > 0 ? map.Storage[pixel] : 0), _kept], lmax, _cancellation);
        HealpixMap[] smooth =
            FieldTransforms.Scalar.Synthesize([.. sums.Select(alm => alm.Filter(window))], _kept.Nside, _cancellation);
        double min = MinCoverage / _kept.Grid.PixelArea;
        return Tabulate(pixel => smooth[0].Storage[pixel] / Math.Max(min, smooth[1].Storage[pixel]));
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
