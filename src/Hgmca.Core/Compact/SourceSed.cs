using System.Runtime.CompilerServices;
using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>
/// The spectra of one kind of compact source: an SED with a free index, about which each source scatters (equation 10 of
/// docs/methods/foregrounds.md). It is fitted to the channel differences z = Qᵀx, whose covariance C is a row-major matrix.
/// </summary>
internal sealed class SourceSed
{
    // Multiples of the scatter, of which each source takes the likeliest: simulated ones have none, and blazars vary.
    private static readonly double[] s_scatters = [0.1, 1, 3];

    private readonly double[] _typical, _logFrequencies, _differences;
    private readonly double _index, _spread;
    private readonly int _channels, _size;

    private SourceSed(
        SkyDescription sky, Matrix<double> differences, EmissionSpectrum typical, double pivot, double index, double spread)
    {
        (_typical, _index, _spread) = (sky.ResponsesTo(typical), index, spread);
        _logFrequencies = [.. sky.Channels.Select(channel => Math.Log(channel.Frequency!.Gigahertz / pivot))];
        (_differences, _channels, _size) = (differences.ToColumnMajorArray(), differences.RowCount, differences.ColumnCount);
    }

    public bool IsDusty { get; private init; }

    /// <summary>Radio sources, whose flux goes as ν^α, and dusty ones, whose flux goes as ν^β·B_ν(20 K).</summary>
    public static SourceSed[] For(SkyDescription sky, Matrix<double> differences) =>
    [
        new(sky, differences, EmissionSpectrum.PowerLaw(-2.3), pivot: 50, index: -0.3, spread: 0.5),
        new(sky, differences, EmissionSpectrum.ModifiedBlackBody(1.6), pivot: 300, index: 1.6, spread: 0.4) { IsDusty = true },
    ];

    /// <summary>The channel weights that best show a source at the threshold, in standard deviations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Detector(ReadOnlySpan<double> covariance)
    {
        Span<double> factor = stackalloc double[PackedSystem.RowStart(_size)];
        Span<double> seen = stackalloc double[_size], weights = stackalloc double[_size];
        Project(_typical, seen);
        (double amplitude, double deviation) = (0, 0);
        for (int iteration = 0; iteration < 3; iteration++)
        {
            Factor(covariance, _typical, amplitude, factor);
            Solve(factor, seen, weights);
            deviation = Math.Sqrt(Quadratic(covariance, weights));
            amplitude = Threshold * deviation / SpanMath.ShortDot(weights, seen);
        }

        return ToChannels(weights, 1 / deviation);
    }

    /// <summary>The channel weights that give 1 for a spectrum with the least noise, and nothing for the CMB.</summary>
    public double[] EstimatorWeights(ReadOnlySpan<double> covariance, double[] spectrum)
    {
        Span<double> factor = stackalloc double[PackedSystem.RowStart(_size)];
        Span<double> seen = stackalloc double[_size], weights = stackalloc double[_size];
        Project(spectrum, seen);
        Factor(covariance, spectrum, 0, factor);
        Solve(factor, seen, weights);
        return ToChannels(weights, SpanMath.ShortDot(weights, seen) is double gain and > 0 ? 1 / gain : 0);
    }

    /// <summary>The most probable brightness in each channel, and the index, from a measurement that holds the CMB too.</summary>
    public (double[] Spectrum, double Index) Fit(ReadOnlySpan<double> covariance, double[] measured, double[] detector)
    {
        double start = SpanMath.ShortDot(detector, measured) / SpanMath.ShortDot(detector, _typical);
        (double[] Spectrum, double Index, double Cost) best = (new double[_channels], _index, double.PositiveInfinity);
        foreach (double scatter in s_scatters)
        {
            (double[] Spectrum, double Index, double Cost) trial = Fit(covariance, measured, start, scatter);
            best = trial.Cost < best.Cost ? trial : best;
        }

        return (best.Spectrum, best.Index);
    }

    // Gauss-Newton on the amplitude and the index. The cost is −2 ln of the marginal likelihood.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] Spectrum, double Index, double Cost) Fit(
        ReadOnlySpan<double> covariance, double[] measured, double amplitude, double scatter)
    {
        Span<double> factor = stackalloc double[PackedSystem.RowStart(_size)], tilted = stackalloc double[_channels];
        Span<double> z = stackalloc double[_size], g = stackalloc double[_size], t = stackalloc double[_size];
        Span<double> overG = stackalloc double[_size], overT = stackalloc double[_size];
        (double[] sed, double tilt, double prior) = (new double[_channels], 0, 1 / (_spread * _spread));
        Project(measured, z);
        for (int iteration = 0; ; iteration++)
        {
            for (int i = 0; i < _channels; i++)
            {
                sed[i] = _typical[i] * Math.Exp(tilt * _logFrequencies[i]);
                tilted[i] = amplitude * sed[i] * _logFrequencies[i];
            }

            Project(sed, g);
            Project(tilted, t);
            double logDeterminant = Factor(covariance, sed, scatter * amplitude, factor);
            Solve(factor, g, overG);
            (double gg, double gz) = (SpanMath.ShortDot(overG, g), SpanMath.ShortDot(overG, z));
            if (iteration == 5)
            {
                SpanMath.AddScaled(g, -gz / gg, z);
                Solve(factor, z, overT);
                double cost = SpanMath.ShortDot(z, overT) + prior * tilt * tilt + logDeterminant + Math.Log(gg);
                return (WithScatter(sed, gz / gg, ToChannels(overT, Math.Pow(scatter * amplitude, 2))), _index + tilt, cost);
            }

            Solve(factor, t, overT);
            double gt = SpanMath.ShortDot(overG, t);
            double step = (SpanMath.ShortDot(overT, z) - prior * tilt - gt * gz / gg)
                / (SpanMath.ShortDot(overT, t) + prior - gt * gt / gg);
            amplitude = (gz - gt * step) / gg;
            tilt = Math.Clamp(tilt + Math.Clamp(step, -0.5, 0.5), -4 * _spread, 4 * _spread);
        }
    }

    // The SED, plus the scatter's covariance times what the residual asks of each channel.
    private double[] WithScatter(double[] sed, double amplitude, double[] pull)
    {
        double bend = 0;
        for (int i = 0; i < _channels; i++)
        {
            bend += Bend(i) * sed[i] * pull[i];
        }

        for (int i = 0; i < _channels; i++)
        {
            sed[i] *= amplitude + Bend(i) * bend + Scatter * Scatter * sed[i] * pull[i];
        }

        return sed;
    }

    private double Bend(int channel) => Curvature * _logFrequencies[channel] * _logFrequencies[channel];

    // Cholesky's factor of C plus the scatter of a source of some amplitude.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Factor(ReadOnlySpan<double> covariance, double[] sed, double amplitude, Span<double> factor)
    {
        Span<double> bent = stackalloc double[_size], row = stackalloc double[_channels];
        for (int i = 0; i < _channels; i++)
        {
            row[i] = amplitude * sed[i] * Bend(i);
        }

        Project(row, bent);
        for (int a = 0, entry = 0; a < _size; a++)
        {
            for (int i = 0; i < _channels; i++)
            {
                double scattered = amplitude * Scatter * sed[i];
                row[i] = scattered * scattered * _differences[a * _channels + i];
            }

            for (int b = 0; b <= a; b++)
            {
                factor[entry++] = covariance[a * _size + b] + bent[a] * bent[b] + SpanMath.ShortDot(row, Difference(b));
            }
        }

        return PackedSystem.Factor(factor, _size, LocalCovariance.Ridge);
    }

    private static void Solve(ReadOnlySpan<double> factor, ReadOnlySpan<double> vector, Span<double> solution)
    {
        vector.CopyTo(solution);
        PackedSystem.Solve(factor, solution);
    }

    private double Quadratic(ReadOnlySpan<double> covariance, ReadOnlySpan<double> weights)
    {
        double sum = LocalCovariance.Ridge * SpanMath.ShortDot(weights, weights);
        for (int a = 0; a < _size; a++)
        {
            sum += weights[a] * SpanMath.ShortDot(weights, covariance[(a * _size)..]);
        }

        return sum;
    }

    private ReadOnlySpan<double> Difference(int index) => _differences.AsSpan(index * _channels, _channels);

    private void Project(ReadOnlySpan<double> channels, Span<double> differences)
    {
        for (int a = 0; a < _size; a++)
        {
            differences[a] = SpanMath.ShortDot(Difference(a), channels);
        }
    }

    private double[] ToChannels(ReadOnlySpan<double> weights, double factor)
    {
        double[] channels = new double[_channels];
        for (int a = 0; a < _size; a++)
        {
            SpanMath.AddScaled(Difference(a), factor * weights[a], channels);
        }

        return channels;
    }
}
