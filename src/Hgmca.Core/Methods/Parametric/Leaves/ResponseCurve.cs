using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// How each channel sees one component as its free parameters vary: a response at their means, times the exponential of a
/// polynomial in their departures. So any SED and any bandpass cost the same in a fit, and a model stores them whole.
/// </summary>
/// <param name="Central">Each channel's response at the means.</param>
/// <param name="Powers">For each term, the power of each departure.</param>
/// <param name="Coefficients">For each term in turn, its coefficient in each channel.</param>
internal sealed record ResponseCurve(double[] Central, int[][] Powers, double[] Coefficients)
{
    /// <summary>Departures stay within this many spreads.</summary>
    public const double MaxSpreads = 5;

    public const int MaxDegree = 4;

    // The polynomial is exact at Chebyshev's nodes within this many spreads. Terms that never reach the second figure are
    // dropped.
    private const double NodeSpreads = 4, Negligible = 1e-7;

    // No real SED changes by this many e-folds, and more could overflow.
    private const double MaxExponent = 100;

    /// <summary>The channel that sees the most of it.</summary>
    public int Brightest => Central.Index().MaxBy(response => Math.Abs(response.Item)).Index;

    /// <summary>
    /// Interpolates responses, which are a function of some departures. Null if one changes sign or is not finite.
    /// </summary>
    public static ResponseCurve? Through(int parameters, Func<double[], double[]> responsesAt)
    {
        int order = parameters < 3 ? MaxDegree + 1 : MaxDegree;
        int[][] powers = [.. Enumerable.Range(0, (int)Math.Pow(order, parameters))
            .Select(term => Enumerable.Range(0, parameters).Select(j => term / (int)Math.Pow(order, j) % order).ToArray())];
        double[][] nodes =
            Array.ConvertAll(
                powers, indices => Array.ConvertAll(indices, i => NodeSpreads * Math.Cos(Math.PI * (i + 0.5) / order)));
        double[] central = responsesAt(new double[parameters]);
        Matrix<double> logarithms = CreateMatrix.DenseOfRows(nodes.Select(node => responsesAt(node).Zip(central, LogRatio)));
        if (!logarithms.Enumerate().Concat(central).All(double.IsFinite))
        {
            return null;
        }

        Matrix<double> coefficients =
            CreateMatrix.Dense(nodes.Length, nodes.Length, (node, term) => Monomial(nodes[node], powers[term])).Solve(logarithms);
        int[] kept = [.. Enumerable.Range(0, powers.Length)
            .Where(term => coefficients.Row(term).AbsoluteMaximum() * Math.Pow(MaxSpreads, powers[term].Sum()) > Negligible)];
        return new(central, [.. kept.Select(term => powers[term])], [.. kept.SelectMany(term => coefficients.Row(term))]);

        // A response may underflow far from where its SED is bright.
        static double LogRatio(double moved, double usual) =>
            usual == 0 ? 0 : Math.Clamp(Math.Log(moved / usual), -MaxExponent, MaxExponent);

        static double Monomial(double[] node, int[] powers) =>
            node.Zip(powers, (x, n) => Math.Pow(x, n)).Aggregate(1.0, (a, b) => a * b);
    }

    /// <summary>The same for one of the channels.</summary>
    public ResponseCurve Of(int channel) =>
        new([Central[channel]], Powers, [.. Coefficients.Where((_, i) => i % Central.Length == channel)]);

    /// <summary>Gives each channel's response, and for each departure in turn its derivative in each channel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate<T>(ReadOnlySpan<T> departures, Span<T> responses, Span<T> slopes)
        where T : unmanaged, ILanes<T, double>
    {
        responses.Clear();
        slopes.Clear();
        int channels = responses.Length;
        for (int term = 0; term < Powers.Length; term++)
        {
            ReadOnlySpan<double> coefficients = Coefficients.AsSpan(term * channels, channels);
            int[] powers = Powers[term];
            AddTerm(coefficients, Monomial(departures, powers, lowered: -1), responses);
            for (int j = 0; j < powers.Length; j++)
            {
                if (powers[j] > 0)
                {
                    AddTerm(coefficients, T.Broadcast(powers[j]) * Monomial(departures, powers, j), slopes[(j * channels)..]);
                }
            }
        }

        for (int channel = 0; channel < channels; channel++)
        {
            T exponent = T.Max(T.Broadcast(-MaxExponent), T.Min(T.Broadcast(MaxExponent), responses[channel]));
            responses[channel] = T.Broadcast(Central[channel]) * (Powers.Length == 0 ? T.Broadcast(1) : T.Exp(exponent));
            for (int i = channel; i < slopes.Length; i += channels)
            {
                slopes[i] *= responses[channel];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTerm<T>(ReadOnlySpan<double> coefficients, T monomial, Span<T> sums)
        where T : unmanaged, ILanes<T, double>
    {
        for (int i = 0; i < coefficients.Length; i++)
        {
            sums[i] = T.MultiplyAdd(T.Broadcast(coefficients[i]), monomial, sums[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Monomial<T>(ReadOnlySpan<T> departures, int[] powers, int lowered)
        where T : unmanaged, ILanes<T, double>
    {
        var product = T.Broadcast(1);
        for (int j = 0; j < powers.Length; j++)
        {
            for (int n = j == lowered ? 1 : 0; n < powers[j]; n++)
            {
                product *= departures[j];
            }
        }

        return product;
    }
}
