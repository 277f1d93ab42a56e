using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Weighs the rings of a whole-sky CAR map so that an adjoint synthesis is an exact analysis, up to its ℓmax.</summary>
/// <remarks>
/// Two opposite meridians make a great circle of M samples, on which a map g and a harmonic y are Fourier series below M/2. Their
/// product needs 2M samples, so a weight for each ring would serve only half the band. With S the interpolation to the points
/// halfway, and w the series of |sin θ| below M, ∫ g·y·|sin θ| dθ = yᵀ·(w·g + Sᵀ·w·S·g). S is a convolution.
/// </remarks>
internal sealed unsafe class MeridianWeights
{
    private readonly int _rows;
    private readonly int _samples;
    private readonly bool _hasPoles;
    private readonly FftPlan _plan;

    // w·dθ·dφ at θ = iπ/M. It has the period M.
    private readonly double[] _weights;

    public MeridianWeights(CarGeometry rings)
    {
        (_rows, _hasPoles) = (rings.Height, rings.Variant == CarVariant.ClenshawCurtis);
        int steps = _rows - (_hasPoles ? 1 : 0), samples = _samples = 2 * steps;
        _plan = FftPlan.AtLeast(2 * samples - 1);
        double[] cosines = [.. Enumerable.Range(0, samples).Select(i => double.CosPi((double)i / steps))];
        double[] half = ParallelLoop.Select(steps + 1, i =>
        {
            // |sin θ| = (2/π)·(1 − 2·Σ cos 2kθ/(4k² − 1)).
            double sum = 1;
            for (int k = 1, phase = i; k < steps; k++, phase += phase + i < samples ? i : i - samples)
            {
                sum -= 2 * cosines[phase] / (4.0 * k * k - 1);
            }

            return sum / steps * Math.Tau / rings.Width;
        });
        _weights = [.. half, .. half[1..^1].Reverse()];
    }

    /// <summary>Weighs rings of an even length, in place.</summary>
    public void Apply(double[] pixels, CancellationToken cancellation)
    {
        Action<double[], CancellationToken> apply =
            Compute.VectorWidth >= VectorWidth.Bits256 ? Apply<Lanes256<double>> : Apply<Lanes128<double>>;
        apply(pixels, cancellation);
    }

    // The real and the imaginary part of each lane hold a circle each.
    private void Apply<TLanes>(double[] pixels, CancellationToken cancellation)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        using var scratch = new Scratch();
        ComplexLanes<TLanes>* shift = scratch.Take<ComplexLanes<TLanes>>(_plan.Length);
        new Span<ComplexLanes<TLanes>>(shift, _plan.Length).Clear();
        for (int lag = 1 - _samples; lag < _samples; lag++)
        {
            // Dirichlet's kernel, over the length of the FFT.
            double x = (lag + 0.5) / _samples, kernel = double.SinPi((_samples - 1) * x) / double.SinPi(x) / _samples;
            shift[(lag + _plan.Length) % _plan.Length] = new(TLanes.Broadcast(kernel / _plan.Length), default);
        }

        LaneFft<TLanes>.Forward(_plan, shift);
        int circles = pixels.Length / _rows / 2, each = 2 * TLanes.Count;
        ParallelLoop.ForRanges(circles, 8 * each, (start, end) => Weigh(pixels, start, end, shift), cancellation);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh<TLanes>(double[] pixels, int start, int end, ComplexLanes<TLanes>* shift)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        using var scratch = new Scratch();
        ComplexLanes<TLanes>* circle = scratch.Take<ComplexLanes<TLanes>>(_samples);
        ComplexLanes<TLanes>* halfway = scratch.Take<ComplexLanes<TLanes>>(_plan.Length);
        int length = pixels.Length / _rows, offset = _hasPoles ? 0 : 1;
        for (int first = start; first < end; first += 2 * TLanes.Count)
        {
            int count = Math.Min(2 * TLanes.Count, end - first);
            for (int j = 0; j < _samples; j++)
            {
                (int place, int twin) = PlacesOf(j, length);
                circle[j] = default;
                for (int i = 0; i < count; i++)
                {
                    ((double*)(circle + j))[i] = (pixels[place + first + i] + pixels[twin + first + i]) / 2;
                }

                halfway[j] = circle[j];
            }

            Convolve(halfway, shift, transposed: false);
            for (int j = 0; j < _samples; j++)
            {
                halfway[j] *= TLanes.Broadcast(_weights[(2 * j + offset + 1) % _samples]);
            }

            Convolve(halfway, shift, transposed: true);
            for (int j = 0; j < _samples; j++)
            {
                (int place, int twin) = PlacesOf(j, length);
                circle[j] = circle[j] * TLanes.Broadcast(_weights[(2 * j + offset) % _samples]) + halfway[j];
                for (int i = 0; i < count; i++)
                {
                    pixels[place + first + i] = pixels[twin + first + i] = ((double*)(circle + j))[i] / (place == twin ? 1 : 2);
                }
            }
        }
    }

    // Where a sample of the first circle lies. One on a pole is a pixel of both meridians.
    private (int Place, int Twin) PlacesOf(int sample, int length)
    {
        int place = sample < _rows ? sample * length : (_samples - sample - (_hasPoles ? 0 : 1)) * length + length / 2;
        return (place, _hasPoles && (sample == 0 || sample == _rows - 1) ? place + length / 2 : place);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve<TLanes>(ComplexLanes<TLanes>* values, ComplexLanes<TLanes>* filter, bool transposed)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        new Span<ComplexLanes<TLanes>>(values + _samples, _plan.Length - _samples).Clear();
        LaneFft<TLanes>.Forward(_plan, values);
        for (int k = 0; k < _plan.Length; k++)
        {
            values[k] = transposed ? values[k].TimesConjugate(filter[k]) : values[k] * filter[k];
        }

        LaneFft<TLanes>.Backward(_plan, values);
    }
}
