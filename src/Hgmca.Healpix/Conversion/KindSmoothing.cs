namespace Hgmca.Healpix;

/// <summary>
/// Changes the beam or the band limit of a map that is no signal, by way of a density that is smoothed as a signal is. A map
/// that is smoothed by a kernel K has the variance K² ∗ (σ²·area), so noise becomes that of its smoothed signal.
/// </summary>
internal sealed class KindSmoothing
{
    private readonly MapKind _kind;
    private readonly Pixelization _source, _target;

    // ∫K² dΩ, in 1/sr.
    private readonly double _concentration;

    /// <param name="kind">That of the map.</param>
    /// <param name="source">Its pixels.</param>
    /// <param name="target">Those of the result.</param>
    /// <param name="options">The conversion.</param>
    /// <param name="gains">The factor that this gives each multipole of a signal.</param>
    public KindSmoothing(MapKind kind, Pixelization source, Pixelization target, ConversionOptions options, double[] gains)
    {
        (_kind, _source, _target) = (kind, source, target);
        OfDensity = options with { Kind = MapKind.Signal, Method = ConversionMethod.Harmonic };
        if (kind.IsNoise())
        {
            double[] squared = SquaredKernel(gains);
            _concentration = squared[0];
            var kernel = Beam.FromTable([.. squared.Select(value => Math.Max(0, value / _concentration))]);
            OfDensity = OfDensity with { Beam = Beam.None, OutputBeam = kernel, PixelWindow = false };
        }
    }

    /// <summary>The conversion of the density.</summary>
    public ConversionOptions OfDensity { get; }

    /// <param name="plane">The map's values.</param>
    /// <param name="smooth">Converts a density with <see cref="OfDensity"/>.</param>
    public Converted<double[]> Run(double[] plane, Func<double[], Converted<double[]>> smooth)
    {
        double[] density = ParallelLoop.Fill(new double[plane.Length], pixel => DensityOf(plane[pixel], pixel));
        Converted<double[]> smoothed = smooth(density);

        // The result is a mean with positive weights, so what lies outside the range is ringing.
        (double min, double max) = (density.Aggregate(double.MinNumber), density.Aggregate(double.MaxNumber));
        double blank = plane.Contains(0) || !_kind.IsNoise() ? 0 : double.NaN;
        return smoothed.With(ParallelLoop.Fill(new double[_target.Count], pixel =>
            double.IsNaN(smoothed.Map[pixel]) ? blank : ValueOf(Math.Clamp(smoothed.Map[pixel], min, max), pixel)));
    }

    // The Legendre coefficients of K², as far as K's own. Nodes that are even in θ integrate it to about 1e-3.
    private static double[] SquaredKernel(double[] gains)
    {
        int nodes = 8 * gains.Length;
        (double[] legendre, double[] squared) = (new double[gains.Length + 1], new double[gains.Length]);
        for (int node = 0; node < nodes; node++)
        {
            (double sin, double cos) = double.SinCosPi((node + 0.5) / nodes);
            (legendre[0], legendre[1]) = (1, cos);
            double kernel = gains[0] / (4 * Math.PI);
            for (int l = 1; l < gains.Length; l++)
            {
                kernel += (2 * l + 1) / (4 * Math.PI) * gains[l] * legendre[l];
                legendre[l + 1] = ((2 * l + 1) * cos * legendre[l] - l * legendre[l - 1]) / (l + 1);
            }

            double weight = kernel * kernel * Math.Tau * sin * Math.PI / nodes;
            for (int l = 0; l < gains.Length; l++)
            {
                squared[l] += weight * legendre[l];
            }
        }

        return squared;
    }

    private double DensityOf(double value, int pixel) => _kind switch
    {
        MapKind.Covariance => value * _source.AreaOf(pixel),
        _ when _kind.IsNoise() => value > 0 ? Math.Pow(value, 2.0 / _kind.UnitPower()) * _source.AreaOf(pixel) : double.NaN,
        _ when double.IsNaN(value) => 0,
        MapKind.Hits => value / _source.AreaOf(pixel),
        _ => value,
    };

    private double ValueOf(double density, int pixel) =>
        _kind.IsNoise() ? Math.Pow(_concentration * density, _kind.UnitPower() / 2.0)
        : _kind == MapKind.Hits ? density * _target.AreaOf(pixel)
        : density;
}
