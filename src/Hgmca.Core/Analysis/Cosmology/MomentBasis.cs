namespace Hgmca.Core;

/// <summary>A parameter of a foreground's SED.</summary>
/// <param name="Name">As results give it.</param>
/// <param name="Component">0 for dust, and 1 for synchrotron.</param>
/// <param name="Mean">The centre of its prior.</param>
/// <param name="Deviation">That prior's rms.</param>
/// <param name="Spread">The prior on its variance over the sky has the square of this as its rms.</param>
/// <param name="MinSpread">Its rms over the sky is taken to be at least this, in the priors of single bins.</param>
internal sealed record SedParameter(string Name, int Component, double Mean, double Deviation, double Spread, double MinSpread);

/// <summary>
/// The SEDs of dust and synchrotron in a sky's channels, and their moments: their derivatives by each parameter.
/// </summary>
/// <remarks>A curvature c multiplies an SED by exp(c·ln²(ν/ν₀)). It is also the second moment of the index.</remarks>
internal static class MomentBasis
{
    // Dust and synchrotron.
    public const int Components = 2;

    public static readonly SedParameter[] Parameters =
    [
        new("beta_dust", 0, 1.55, 0.3, Spread: 0.2, MinSpread: 0.03),
        new("temperature_dust", 0, 20, 3, Spread: 2.5, MinSpread: 0.5),
        new("curvature_dust", 0, 0, 0.05, Spread: 0.015, MinSpread: 0.002),
        new("beta_synchrotron", 1, -3, 0.5, Spread: 0.5, MinSpread: 0.03),
        new("curvature_synchrotron", 1, 0, 0.1, Spread: 0.06, MinSpread: 0.005),
    ];

    /// <summary>The pairs of one component's parameters, whose covariances over the sky are fitted.</summary>
    public static readonly (int First, int Second)[] Pairs =
    [
        .. from second in Enumerable.Range(0, Parameters.Length)
           from first in Enumerable.Range(0, second + 1)
           where Parameters[first].Component == Parameters[second].Component
           select (first, second),
    ];

    public static int Count => Components + Parameters.Length;

    /// <summary>
    /// Channels × (the two SEDs, and then the moments), in µK_CMB for 1 µK_RJ at each component's own frequency.
    /// </summary>
    public static Matrix<double> At(SkyDescription sky, IReadOnlyList<double> values)
    {
        // In prior deviations. A central difference errs as its square, and by rounding as its inverse.
        const double Step = 0.01;
        IEnumerable<Vector<double>> moments = Parameters.Select((parameter, k) =>
            (Shifted(k, Step * parameter.Deviation) - Shifted(k, -Step * parameter.Deviation)) / (
                2 * Step * parameter.Deviation));
        return CreateMatrix.DenseOfColumnVectors([Sed(sky, 0, values), Sed(sky, 1, values), .. moments]);

        Vector<double> Shifted(int k, double shift) =>
            Sed(sky, Parameters[k].Component, [.. values.Select((value, i) => i == k ? value + shift : value)]);
    }

    private static Vector<double> Sed(SkyDescription sky, int component, IReadOnlyList<double> values)
    {
        ForegroundSed plain = component == 0 ? ForegroundSed.Dust : ForegroundSed.Synchrotron;
        double[] parameters = [.. values.Where((_, k) => Parameters[k].Component == component)];
        ForegroundSed curved = plain with
        {
            TypicalKelvin = 1e-6,
            Shape = (at, pivot, indices) =>
                plain.Shape(at, pivot, indices) * Math.Exp(indices[^1] * Math.Pow(Math.Log(at / pivot), 2)),
        };
        return CreateVector.DenseOfEnumerable(
            sky.Channels.Select(channel => curved.Response(channel.Frequency!, channel.Bandpass, parameters)));
    }
}
