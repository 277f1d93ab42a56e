namespace Hgmca.Core;

/// <summary>The BB of two cleaned splits, of their noise, and of what is left of the foregrounds.</summary>
internal sealed class BModeSpectra
{
    private const double TaperDegrees = 3, LeastBeam = 0.1;
    private const int MostLmax = 300, LeastWidth = 10;

    public BModeSpectra(
        PolarizedModel model, PolarizedSky first, PolarizedSky second, HealpixMap mask, TensorOptions options, CancellationToken cancellation)
    {
        SeparationModel ofB = MapErrors.Suitable(model.B);
        (MultiFrequencySky one, MultiFrequencySky other) = (ofB.Conform(first.B), ofB.Conform(second.B));
        var both = MultiFrequencySky.FromSplits(one, other);
        Beam beam = options.Beam ?? (ofB.Record.Sky.Resolution.KnownOutput is { } known ? known
            : throw new InvalidInputException("The model was fitted without beams, and r depends on the maps' beam. Give it (Beam, or --fwhm); 0 means none."));
        HealpixMap weights = SkyMask.Checked(mask, both.Frame).OnGrid(new(both.Nside)).WithOrigin(mask.Origin);
        var bins = new MasterOptions
        {
            BinEdges = Edges(options, beam, Math.Min(2 * both.Nside, ofB.Bands[^1].Lmax), weights.Mean()),
            PixelWindow = options.PixelWindow ?? ofB.SkyOptions.PixelWindow,
        };

        // Where the whole sky is seen, its B is known exactly, and a map of B is masked as a temperature is. Holes need pure modes.
        Func<HarmonicCoefficients, HarmonicCoefficients, Bandpowers> cross;
        if (both.Holes is null)
        {
            var scalar = new MasterEstimator(weights.Apodize(Angle.FromDegrees(TaperDegrees), cancellation), bins with { Beam = beam.ForPolarization() }, cancellation);
            cross = (a, b) => scalar.Measure(a.Synthesize(both.Nside, cancellation), b.Synthesize(both.Nside, cancellation), cancellation);
            (Name, Cross) = ("TT", cross(ofB.ApplyToHarmonics(one, cancellation), ofB.ApplyToHarmonics(other, cancellation)));
        }
        else
        {
            var spin = new PolarizedMasterEstimator(both.Flag(weights).WithOrigin(mask.Origin), bins with { Beam = beam, PureB = true }, cancellation);
            cross = (a, b) => spin.Measure(Stokes(a), Stokes(b), allNine: false, cancellation);
            var polarization = new PolarizedModel(model.E, model.B);
            (Name, Cross) = ("BB", spin.Measure(polarization.Apply(first, cancellation), polarization.Apply(second, cancellation), allNine: false, cancellation));
        }

        HarmonicCoefficients noise = ofB.ApplyToHarmonics(new(both.Observed.Noise.HalfDifference!, SkyField.B), cancellation);
        Noise = CreateVector.DenseOfEnumerable(cross(noise, noise)[Name].Dl);
        if (options.MarginalizeForegrounds && new ForegroundResidual(ofB, both, cancellation) is var residual)
        {
            Residual = CreateVector.DenseOfEnumerable(cross(residual.In(one), residual.In(other))[Name].Dl).PointwiseMaximum(0);
        }

        StokesMap Stokes(HarmonicCoefficients b) => new PolarizedHarmonics(b.Filter(new double[b.Lmax + 1]), b).Synthesize(both.Nside, cancellation);
    }

    /// <summary>What BB is called in <see cref="Cross"/>.</summary>
    public string Name { get; }

    public Bandpowers Cross { get; }

    /// <summary>That of the mean of the splits, as D_ℓ in each bin.</summary>
    public Vector<double> Noise { get; }

    /// <summary>Null if it is not wanted.</summary>
    public Vector<double>? Residual { get; }

    /// <summary>A theory through the mask and the bins.</summary>
    public Vector<double> Binned(PowerSpectrum theory) =>
        CreateVector.DenseOfEnumerable(Cross.Expected(Name, new Dictionary<string, PowerSpectrum> { [Name] = theory }).Dl);

    private static int[] Edges(TensorOptions options, Beam beam, int limit, double skyFraction)
    {
        int lmax = options.Lmax ?? Enumerable.Range(0, Math.Min(limit, MostLmax) + 1).TakeWhile(l => beam[l] >= LeastBeam).Last();
        int width = options.BinWidth ?? (int)Math.Max(LeastWidth, 6 / Math.Sqrt(skyFraction));
        return lmax > options.Lmin + 2 * width
            ? [.. MultipoleBin.Even(options.Lmin, lmax, width).Select(bin => bin.Lmin), lmax + 1]
            : throw new InvalidInputException($"From ell = {options.Lmin} to {lmax} there are too few bins of {width} to fit r. Widen the range, or narrow the bins.");
    }
}
