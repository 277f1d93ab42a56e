using static Hgmca.Core.ForegroundTuning;

namespace Hgmca.Core;

/// <summary>The foregrounds' mixing matrix for some values of all their parameters, and its derivatives.</summary>
internal sealed class SedColumns
{
    private const double Difference = 1e-4;

    private readonly SkyForegrounds _foregrounds;

    /// <param name="foregrounds">The SEDs.</param>
    /// <param name="departures">How far each parameter of each SED in turn is from its mean, in its spread.</param>
    public SedColumns(SkyForegrounds foregrounds, Vector<double> departures)
    {
        (_foregrounds, Departures) = (foregrounds, departures);
        SedOf = [.. foregrounds.Seds.SelectMany((sed, i) => sed.Parameters.Select(_ => i))];
        Mixing = CreateMatrix.DenseOfColumnVectors(foregrounds.Seds.Select((_, sed) => foregrounds.Column(sed, ValuesOf(sed))));
        Slopes =
            [.. SedOf.Select((sed, moved) => (foregrounds.Column(sed, ValuesOf(sed, moved)) - Mixing.Column(sed)) / Difference)];
    }

    public Vector<double> Departures { get; }

    /// <summary>The SED to which each parameter belongs.</summary>
    public int[] SedOf { get; }

    /// <summary>Channels × SEDs.</summary>
    public Matrix<double> Mixing { get; }

    /// <summary>The derivative of its SED's column by each departure.</summary>
    public Vector<double>[] Slopes { get; }

    public static SedColumns Mean(SkyForegrounds foregrounds) =>
        new(foregrounds, CreateVector.Dense<double>(foregrounds.Seds.Sum(sed => sed.Parameters.Length)));

    public SedColumns Moved(Vector<double> step) =>
        new(_foregrounds, (Departures + step).Map(departure => Math.Clamp(departure, -MaxSpreads, MaxSpreads)));

    /// <summary>The parameters of one SED.</summary>
    public double[] ValuesOf(int sed) => ValuesOf(sed, moved: -1);

    /// <summary>The µK_CMB of each column at a frequency.</summary>
    public double[] ResponsesAt(Frequency frequency) =>
        [.. _foregrounds.Seds.Select((sed, i) => sed.TypicalResponse(frequency) * sed.Change(frequency, ValuesOf(i)))];

    private double[] ValuesOf(int sed, int moved)
    {
        int first = Array.IndexOf(SedOf, sed);
        return
        [
            .. _foregrounds.Seds[sed].Parameters.Select(
                (parameter, i) =>
                    parameter.Mean + parameter.Spread * (Departures[first + i] + (first + i == moved ? Difference : 0))),
        ];
    }
}
