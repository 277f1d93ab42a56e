using System.Numerics.Tensors;
using static Hgmca.Core.ConsistencyTuning;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>
/// Finds channels whose polarisation is reflected: U has the other sign, or Q and U are swapped. No angle mends that.
/// </summary>
internal static class ReflectionTrials
{
    /// <summary>
    /// Sorts a group of coherent channels into two hands, and lets the sky's excess of E over B say which is right.
    /// </summary>
    /// <returns>Whether that excess was seen in either hand; and the mistake, if there is one.</returns>
    public static (bool SawExcess, Misreading? Mistake) In(int[] group, CoherenceTable table, CancellationToken cancellation)
    {
        (int[] majority, int[] minority) = Hands(group, table);
        PhaseMap[] maps = Array.ConvertAll(majority, channel => table[channel]);
        Excess excess = ExcessIn(Cleaned(maps), maps, cancellation) is { Tells: true } ofCmb
            ? ofCmb
            : ExcessIn(Summed(maps), maps, cancellation);
        bool isReflected = excess.Tells && excess.Mirrored.Magnitude > excess.Direct.Magnitude;
        (int[] wrong, int[] right) = isReflected ? (majority, minority) : (minority, majority);
        if (wrong is [])
        {
            return (excess.Tells, null);
        }

        // A swap is a change of U's sign and a turn by 45°, which makes ⟨u·v⟩ imaginary and exchanges E and B.
        Complex cross =
            wrong.SelectMany(_ => right, (first, second) => table[first, second].Mirrored).Aggregate(Complex.Zero, Complex.Add);
        bool isSwapped = right is [] ? excess.Mirrored.Real < 0 : Math.Abs(cross.Imaginary) > Math.Abs(cross.Real);
        string evidence = right is [] ? "it has more E than B, as the sky does, only" : "it agrees with the other channels only";
        (string code, string cause) =
            isSwapped ? (Misreading.StokesSwappedCode, "Q and U swapped. Name its columns rightly (`FitsReadOptions.Column`)")
            : cross.Real < 0 ? (Misreading.StokesSignCode, "the sign of Q changed. Check how the file was made")
            : (Misreading.StokesSignCode, "the sign of U changed. State its convention with the card POLCCONV = IAU or COSMO");
        return (excess.Tells, new(code, wrong, $"{evidence} with {cause}."));
    }

    // Each channel takes its hand from the sorted channel that tells it most clearly. One that none tells is in neither.
    private static (int[] Majority, int[] Minority) Hands(int[] group, CoherenceTable table)
    {
        Dictionary<int, bool> isOpposite = new() { [group[0]] = false };
        while (isOpposite.Count < group.Length)
        {
            (int sorted, int next) =
                isOpposite.Keys.SelectMany(_ => group.Except(isOpposite.Keys), (first, second) => (first, second))
                .MaxBy(pair => Math.Abs(table[pair.first, pair.second].Handedness));
            isOpposite[next] = isOpposite[sorted] ^ (table[sorted, next].Handedness < 0);
        }

        int[] opposite = [.. group.Where(channel => isOpposite[channel])], same = [.. group.Except(opposite)];
        return opposite.Length > same.Length ? (opposite, same) : (same, opposite);
    }

    // What the channels share, which is foregrounds in noisy data.
    private static double[][] Summed(PhaseMap[] maps) =>
        Combined(CreateVector.Dense(maps.Length, 1.0), (channel, part) => maps[channel].Parts[part]);

    // An ILC where all observed, with each pixel dimmed by the amplitudes there. Real weights commute with a reflection.
    private static double[][] Cleaned(PhaseMap[] maps)
    {
        int pixels = maps[0].Presence.Length;
        (double[] glare, double[] shared) = (new double[pixels], [.. maps[0].Presence]);
        foreach (PhaseMap map in maps)
        {
            SpanMath.AddScaled(map.Amplitudes, map.TypicalAmplitude > 0 ? 1 / map.TypicalAmplitude : 0, glare);
            TensorPrimitives.Multiply<double>(shared, map.Presence, shared);
        }

        double[] dimming = [.. shared.Zip(glare, (present, sum) => present / Math.Max(sum, maps.Length))];
        double[] rows = new double[maps.Length * 2 * pixels], moments = new double[maps.Length * maps.Length];
        for (int row = 0; row < 2 * maps.Length; row++)
        {
            Span<double> values = rows.AsSpan(row * pixels, pixels);
            TensorPrimitives.Multiply<double>(maps[row / 2].Parts[row % 2], maps[row / 2].Amplitudes, values);
            TensorPrimitives.Multiply(values, dimming, values);
        }

        SpanMath.Gram(rows, maps.Length, 1, moments);
        var weights = new ChannelDifferences(CreateVector.Dense(maps.Length, 1.0))
            .LeastVariance(CreateMatrix.Dense(maps.Length, maps.Length, moments));
        return Combined(weights, (channel, part) => rows.AsMemory((2 * channel + part) * pixels, pixels));
    }

    private static double[][] Combined(Vector<double> weights, Func<int, int, ReadOnlyMemory<double>> mapOf)
    {
        double[][] sums = [new double[mapOf(0, 0).Length], new double[mapOf(0, 0).Length]];
        for (int row = 0; row < 2 * weights.Count; row++)
        {
            SpanMath.AddScaled(mapOf(row / 2, row % 2).Span, weights[row / 2], sums[row % 2]);
        }

        return sums;
    }

    private static Excess ExcessIn(double[][] stokes, PhaseMap[] channels, CancellationToken cancellation)
    {
        HealpixMap[] maps =
            Array.ConvertAll(stokes, part => new HealpixMap(channels[0].Grid, part, null, CoordinateFrame.Unknown));
        HarmonicCoefficients[] fields =
            FieldTransforms.Spin2.Adjoint([.. maps, maps[0], maps[1].Scale(-1)], channels.Max(map => map.Lmax), cancellation);
        double skyFraction = 1 - (double)stokes[0].AsSpan().Count(0.0) / stokes[0].Length;
        double modes = Math.Pow(fields[0].Lmax + 1, 2);
        return new(Of(fields[0], fields[1]), Of(fields[2], fields[3]), 1 / Math.Sqrt(modes * skyFraction));

        // Every mode counts alike, so that a few bright ones do not decide.
        Complex Of(HarmonicCoefficients e, HarmonicCoefficients b)
        {
            (var ee, var bb, var eb) = (PowerSpectrum.Of(e), PowerSpectrum.Of(b), PowerSpectrum.Cross(e, b));
            return Enumerable.Range(0, e.Lmax + 1).Where(l => ee[l] + bb[l] > 0)
                .Select(l => (2 * l + 1) * new Complex(ee[l] - bb[l], 2 * eb[l]) / (ee[l] + bb[l]))
                .Aggregate(Complex.Zero, Complex.Add) / modes;
        }
    }

    /// <summary>(EE − BB + 2i·EB)/(EE + BB), as a map is and with its U's sign changed. Noise adds to neither.</summary>
    private sealed record Excess(Complex Direct, Complex Mirrored, double Error)
    {
        public bool Tells => Prevails(Direct.Magnitude, Mirrored.Magnitude) || Prevails(Mirrored.Magnitude, Direct.Magnitude);

        private bool Prevails(double first, double second) => first > MinGain * second && first - second > MinSigmas * Error;
    }
}
