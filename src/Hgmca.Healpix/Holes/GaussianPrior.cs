namespace Hgmca.Healpix;

/// <summary>
/// The covariance of the pixels of T, of Q and U, or of I, Q and U: an isotropic field up to ℓ = 3·nside − 1, and white noise.
/// </summary>
/// <remarks>
/// A smooth or band-limited map would fix its holes by analytic continuation, which rounding defeats. So the spectra get floors.
/// They add power only to the holes, and only where the map has next to none.
/// </remarks>
internal sealed class GaussianPrior
{
    // The white noise is at least this fraction of the variance. It stays above the rounding of LocalInverse's floats.
    private const double MinWhiteFraction = 1e-7;

    // No spectrum falls faster than this power of ℓ, as a Gaussian beam does where it has left 1e-7 of the power. A sharper edge
    // rings beyond the reach of LocalInverse, and costs iterations.
    private const double MaxSlope = 32;

    // Each of EE and BB is at least this fraction of the other. A smaller one costs iterations where there is no B. This one lies
    // just below what lensing gives beside the reionisation bump.
    private const double MinPolarizationRatio = 2e-5;

    // A perfect correlation would make the covariance singular. The CMB's reaches 0.85, at the lowest multipoles.
    private const double MaxCorrelation = 0.9;

    private readonly int _nside;
    private readonly double[]? _te;

    /// <param name="spectra">TT, or EE and BB, or all three, with any noise. Each field has some power.</param>
    /// <param name="correlation">TE/√(TT·EE), which counts only with all three.</param>
    public GaussianPrior(double[][] spectra, double[] correlation)
    {
        _nside = spectra[0].Length / 3;
        double area = new HealpixGrid(_nside).PixelArea;
        double[][][] fields = Array.ConvertAll(FieldTransforms.FieldsOf(spectra), field => WithFloors(field, area));
        Spectra = [.. fields.SelectMany(field => field)];
        Correlation = [.. correlation.Select((value, l) => l < 2 ? 0 : Math.Clamp(value, -MaxCorrelation, MaxCorrelation))];

        // What all multipoles share is taken as white, so that it goes on past the band limit as a pixel's noise does.
        double[] levels = [.. fields.SelectMany(field => field.Select(_ => field.Min(spectrum => spectrum.Min())))];
        White = Array.ConvertAll(levels, level => level / area);
        Signal = [.. Spectra.Zip(levels, (spectrum, level) => Array.ConvertAll(spectrum, power => power - level))];
        _te = spectra.Length < 3 ? null : [.. Correlation.Select((value, l) => Math.Sign(value) * Math.Sqrt(Math.Min(
            value * value * Spectra[0][l] * Spectra[1][l], Signal[0][l] * Signal[1][l])))];
    }

    /// <summary>The spectra with their floors.</summary>
    public double[][] Spectra { get; }

    public double[] Correlation { get; }

    /// <summary>The <see cref="Spectra"/> without the white noise.</summary>
    public double[][] Signal { get; }

    /// <summary>The variance of the white noise in each map.</summary>
    public double[] White { get; }

    private int Lmax => 3 * _nside - 1;

    /// <summary>A RING map on these values, with no copy.</summary>
    public static HealpixMap MapOf(double[] values, int nside) => new(new(nside), values, unit: null, CoordinateFrame.Unknown);

    /// <summary>Yᵀ times RING maps, with no pixel area.</summary>
    public static HarmonicCoefficients[] Adjoint(double[][] maps, int nside, CancellationToken cancellation) =>
    [
        .. FieldTransforms.FieldsOf(maps).SelectMany(field => FieldTransforms.Of(field.Length).Adjoint(
            Array.ConvertAll(field, map => MapOf(map, nside)), 3 * nside - 1, cancellation)),
    ];

    /// <summary>The covariance times whole maps. It takes one pair of transforms.</summary>
    public double[][] Apply(double[][] maps, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sums = Adjoint(maps, _nside, cancellation);
        HarmonicCoefficients[] filtered = [.. sums.Zip(Signal, (alm, spectrum) => alm.Filter(spectrum))];
        if (_te is not null)
        {
            sums[1].AddFilteredTo(_te, filtered[0].Storage, Lmax);
            sums[0].AddFilteredTo(_te, filtered[1].Storage, Lmax);
        }

        double[][] result = Synthesize(filtered, cancellation);
        for (int i = 0; i < maps.Length; i++)
        {
            SpanMath.AddScaled(maps[i], White[i], result[i]);
        }

        return result;
    }

    /// <summary>Whole RING maps with this covariance. Each stream of a seed is independent of the others.</summary>
    public double[][] Draw(int seed, int stream, CancellationToken cancellation)
    {
        PowerSpectrum[] spectra = Array.ConvertAll(Signal, spectrum => new PowerSpectrum(spectrum));
        HarmonicCoefficients[] fields = spectra is [var only]
            ? [only.Draw(SeedOf(0))]
            : new PolarizedSpectra(_te is null ? null : spectra[0], spectra[^2], spectra[^1], _te is null ? null : new(_te))
                .Draw(SeedOf(0)).Fields;
        double[][] maps = Synthesize(fields, cancellation);
        ParallelLoop.For(maps.Length, AddNoise, cancellation);
        return maps;

        // The hash keeps a draw independent of a sky that was simulated with the same seed.
        int SeedOf(int part) => (int)NormalStream.Mix((uint)seed + (ulong)(4 * stream + part + 1) * NormalStream.Increment);

        void AddNoise(int i)
        {
            (var normals, double deviation) = (new NormalStream(SeedOf(i + 1)) { UsesPairs = true }, Math.Sqrt(White[i]));
            foreach (ref double value in maps[i].AsSpan())
            {
                value += deviation * normals.Next();
            }
        }
    }

    /// <summary>The variance of a field from ℓ = 2 on.</summary>
    public static double VarianceOf(double[] spectrum) =>
        spectrum.Select((power, l) => (2 * l + 1) * power).Skip(2).Sum() / (4 * Math.PI);

    private static double[][] WithFloors(double[][] field, double pixelArea)
    {
        double white = MinWhiteFraction * pixelArea * field.Average(VarianceOf);
        double[][] floored = Array.ConvertAll(field, spectrum => spectrum.ToArray());
        foreach (double[] spectrum in floored)
        {
            for (int l = 2; l < spectrum.Length; l++)
            {
                double ofOther = MinPolarizationRatio * field.Max(other => other[l]);
                double ofSlope = l > 2 ? spectrum[l - 1] * Math.Pow((l - 1.0) / l, MaxSlope) : 0;
                spectrum[l] = Math.Max(Math.Max(spectrum[l], white), Math.Max(ofOther, ofSlope));
            }

            // A monopole and a dipole that were fitted on a cut sky err by about as much as the quadrupole is.
            spectrum[0] = spectrum[1] = spectrum[2];
        }

        return floored;
    }

    private double[][] Synthesize(HarmonicCoefficients[] sets, CancellationToken cancellation) =>
    [
        .. FieldTransforms.FieldsOf(sets)
            .SelectMany(field => FieldTransforms.Of(field.Length).Synthesize(field, _nside, cancellation))
            .Select(map => map.Storage),
    ];
}
