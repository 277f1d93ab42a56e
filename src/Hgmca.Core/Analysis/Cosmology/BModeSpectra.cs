namespace Hgmca.Core;

/// <summary>The BB of two cleaned splits, without what the channels can see of the foreground residual.</summary>
/// <remarks>
/// The template t is the <see cref="LeadingForegrounds"/> through the model. The result less t, called x, is free of them but
/// noisy. It is crossed with y, which has t taken off only where t stands above its noise. The residual that y keeps is not in x,
/// so it adds no bias, and the error is about half that of x with itself.
/// </remarks>
internal sealed class BModeSpectra
{
    /// <summary>What begins a refusal of a model.</summary>
    public const string Purpose = "Fits of r";

    private const double TaperDegrees = 3;
    private const int MaxLmax = 300, MinWidth = 10;

    private readonly int _nside;
    private readonly Bandpowers _auto;
    private readonly MasterEstimator? _scalar;
    private readonly PolarizedMasterEstimator? _spin;
    private readonly CancellationToken _cancellation;

    /// <param name="field">The mean of the splits, with half their difference.</param>
    /// <param name="isAnalyzed">Whether the models have been applied to it, so that its coefficients are at hand.</param>
    /// <param name="mask">Above zero where the sky is kept.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cancellation">Stops the work.</param>
    public BModeSpectra(
        FittedField field, bool isAnalyzed, HealpixMap mask, TensorOptions options, CancellationToken cancellation)
    {
        // The indices were fitted to the noise of both splits, which would then correlate. The template nulls their moments.
        field = field.WithoutSedVariation();
        (SeparationModel ofB, MultiFrequencySky both) = field.OfCmb(Purpose)[1];
        Notes = [.. both.Notes.Where(note => note.Code == SharedNoise.Code).Take(1)];
        Beam beam = options.Beam ?? ofB.OutputBeam ?? throw new InvalidInputException(
            "The model was fitted without beams, and r depends on the maps' beam. Give it (`Beam`); 0 means none.");
        HealpixMap weights = SkyMask.OnGrid(mask, both.Frame, new(both.Nside)).WithOrigin(mask.Origin);
        weights = both.Flag(weights).FillMissing(0).WithOrigin(mask.Origin);
        MasterOptions bins = CleanedSpectra.OptionsFor(ofB, beam, options.Lmax);
        int lmax = options.Lmax ?? Math.Min(bins.Lmax!.Value, Math.Min(MaxLmax, both.Description.Resolution.ChannelLmax.Min()));
        options = options with { Lmin = Math.Max(options.Lmin, ofB.Transfer?.HalfPoint ?? 0) };
        bins = bins with
        {
            Lmax = null,
            BinEdges = Edges(options, lmax, MaskedBins.Checked(weights).Mean()),
            PixelWindow = options.PixelWindow ?? bins.PixelWindow,
        };

        // All that follows is linear in the splits, so it is done to their mean and to half their difference.
        field = new(field.Sky, BandCut.Of(field, lmax, isAnalyzed));
        ofB = (SeparationModel)field.Components[1].Model;
        FittedField half = field.With(both.Observed.Noise.HalfDifference!);
        MultiFrequencySky difference = half.Components[1].Sky;
        LeadingForegrounds? foregrounds = null;

        // Dimming moves no edge, so one taper serves the mask before it and after.
        var taper = new Lazy<HealpixMap>(() => weights.WithStorage(Array.ConvertAll(weights.Storage, kept => kept > 0 ? 1.0 : 0))
            .Apodize(Angle.FromDegrees(TaperDegrees), cancellation));
        if (options.MarginalizeForegrounds)
        {
            IReadOnlyList<HarmonicCoefficients> mean = ofB.ChannelsOf(both, cancellation);
            FieldNoise noise = ofB.NoiseOf(both, cancellation);
            int shared = Math.Max(options.Lmin, both.Description.Resolution.ChannelLmin.Max());
            weights = new LeadingForegrounds(mean, noise, Tapered(), shared, cancellation).Dimmed(weights, mean, cancellation);
            foregrounds = new(mean, noise, Tapered(), shared, cancellation);
        }

        Garbage.Recycle();

        // On a whole sky B is known exactly, and its map is masked as a temperature is. Holes need pure modes.
        (_nside, _cancellation) = (both.Nside, cancellation);
        _scalar = both.Holes is null ? new(Tapered(), bins with { Beam = beam.ForPolarization() }, cancellation) : null;
        _spin = _scalar is null ? new(weights, bins with { PureB = true }, cancellation) : null;
        (HealpixMap[] Mean, HealpixMap[] Noise) t, x;
        using (_scalar is null ? null : UsePrecision())
        {
            t = (Residual(both), Residual(difference));
            x = (CleanedSplits.Subtract(Result(field), t.Mean), CleanedSplits.Subtract(Result(half), t.Noise));
        }

        Garbage.Recycle();
        Bandpowers ofNoise = Measure(x.Noise);
        _auto = Measure(x.Mean).WithNoiseLike(ofNoise);
        Vector<double> smooth = _auto.SmoothPower(Name).PointwiseAbs();
        RelativeCovariance = _auto.CovarianceOf(Name).PointwiseDivide(smooth.OuterProduct(smooth));
        (Signal, Offset) = Combined(
            new(CreateVector.DenseOfEnumerable(_auto[Name].Dl), Power(x.Mean, t.Mean), Power(t.Mean, t.Mean)),
            new(CreateVector.DenseOfEnumerable(ofNoise[Name].Dl), Power(x.Noise, t.Noise), Power(t.Noise, t.Noise)));
        ForegroundCount = foregrounds?.Count ?? 0;
        if (ForegroundCount > 0)
        {
            (HealpixMap[] first, HealpixMap[] second) = CleanedSplits.Halves(Brightness(both), Brightness(difference));
            Foregrounds = Power(first, second).PointwiseMaximum(0);
        }

        HealpixMap Tapered() =>
            weights.WithStorage(MapArithmetic.Multiply(weights, taper.Value).Storage).WithOrigin(mask.Origin);

        // For B alone. The sky keeps its channels, so they are made first.
        IDisposable? UsePrecision()
        {
            ofB.ApplyStages(difference, cancellation);
            return ScalePrecision.Use(ofB.ChannelsOf(both, cancellation), ofB.WeightsByBand.Select(band => band.Layout));
        }

        HealpixMap[] Brightness(MultiFrequencySky split) => MapsOf(foregrounds!.InMean(ofB.ChannelsOf(split, cancellation)));

        HealpixMap[] Result(FittedField split) =>
            _spin is null ? MapsOf(ofB.ApplyToHarmonics(split.Components[1].Sky, cancellation)) : split.Apply(cancellation);

        HealpixMap[] Residual(MultiFrequencySky split) => foregrounds?.In(ofB.ApplyStages(split, cancellation)) is { } inChannels
            ? split.Observed.Blend(region => MapsOf(ofB.Weigh(split, inChannels, region, cancellation)))
            : MapsOf(ofB.EmptyField(split));
    }

    public IReadOnlyList<MultipoleBin> Bins => _auto.Bins;

    /// <summary>A warning if the halves share noise, or any splits from which they were made.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>D_ℓ in each bin, with no bias from noise.</summary>
    public Vector<double> Signal { get; }

    /// <summary>The noise that would give an auto spectrum the variance that <see cref="Signal"/> has.</summary>
    public Vector<double> Offset { get; }

    /// <summary>The covariance of an auto spectrum in these bins, over the square of its mean.</summary>
    public Matrix<double> RelativeCovariance { get; }

    /// <summary>That of the foregrounds before the separation; null if they are not wanted, or there are none.</summary>
    public Vector<double>? Foregrounds { get; }

    /// <summary>How many foregrounds had their residual taken out of the splits.</summary>
    public int ForegroundCount { get; }

    private string Name => _spin is null ? "TT" : "BB";

    /// <summary>A theory through the mask and the bins.</summary>
    public Vector<double> Binned(PowerSpectrum theory) =>
        CreateVector.DenseOfEnumerable(_auto.Expected(Name, new Dictionary<string, PowerSpectrum> { [Name] = theory }).Dl);

    // With k the fraction of t that is noise, y = x + k·t. The cross spectrum of the splits is x·y of their mean less that of
    // half their difference, and its variance is the sum of xx·yy + xy² over both, for each mode.
    private static (Vector<double> Signal, Vector<double> Offset) Combined(Products mean, Products noise)
    {
        (Vector<double> signal, Vector<double> offset) = (0 * mean.Xx, 0 * mean.Xx);
        for (int bin = 0; bin < signal.Count; bin++)
        {
            double k = mean.Tt[bin] > 0 ? Math.Clamp(noise.Tt[bin] / mean.Tt[bin], 0, 1) : 0;
            signal[bin] = mean.Xx[bin] - noise.Xx[bin] + k * (mean.Xt[bin] - noise.Xt[bin]);
            (double shared, double xx) = (Math.Max(0, signal[bin]), Math.Max(0, noise.Xx[bin]));
            double xy = xx + k * noise.Xt[bin], yy = Math.Max(0, xy + k * noise.Xt[bin] + k * k * noise.Tt[bin]);
            double residual = k * k * Math.Max(0, mean.Tt[bin] - noise.Tt[bin]);
            offset[bin] = Math.Sqrt(
                ((shared + xx) * (shared + yy + residual) + (shared + xy) * (shared + xy) + xx * yy + xy * xy) / 2) - shared;
        }

        return (signal, offset);
    }

    private static int[] Edges(TensorOptions options, int lmax, double skyFraction)
    {
        int width = options.BinWidth ?? (int)Math.Max(MinWidth, 6 / Math.Sqrt(skyFraction));
        return lmax > options.Lmin + 2 * width
            ? [.. MultipoleBin.Even(options.Lmin, lmax, width).Select(bin => bin.Lmin), lmax + 1]
            : throw new InvalidInputException(
                $"From ell = {options.Lmin} to {lmax} there are too few bins of {width} to fit r. Widen the range.");
    }

    private HealpixMap[] MapsOf(HarmonicCoefficients b) => _spin is null
        ? [b.Synthesize(_nside, _cancellation)]
        : new PolarizedHarmonics(b.Filter(new double[b.Lmax + 1]), b).Synthesize(_nside, _cancellation).Columns;

    private Bandpowers Measure(HealpixMap[] maps) => _scalar?.Measure(maps[0], null, _cancellation)
        ?? _spin!.Measure(StokesMap.Of(maps), null, allNine: false, _cancellation);

    private Vector<double> Power(HealpixMap[] first, HealpixMap[] second) => CreateVector.DenseOfEnumerable(
        (_scalar?.Cross(first[0], second[0], _cancellation)
            ?? _spin!.Cross(StokesMap.Of(first), StokesMap.Of(second), _cancellation).BB).Dl);

    private sealed record Products(Vector<double> Xx, Vector<double> Xt, Vector<double> Tt);
}
