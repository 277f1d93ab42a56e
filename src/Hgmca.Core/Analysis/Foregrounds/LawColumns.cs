using static Hgmca.Core.ForegroundTuning;

namespace Hgmca.Core;

/// <summary>The foregrounds' mixing matrix for some values of all their parameters, and its derivatives.</summary>
internal sealed class LawColumns
{
    private const double Difference = 1e-4;

    private readonly SkyForegrounds _foregrounds;

    /// <param name="foregrounds">The laws.</param>
    /// <param name="departures">How far each parameter of each law in turn is from its mean, in its spread.</param>
    public LawColumns(SkyForegrounds foregrounds, Vector<double> departures)
    {
        (_foregrounds, Departures) = (foregrounds, departures);
        LawOf = [.. foregrounds.Laws.SelectMany((law, i) => law.Parameters.Select(_ => i))];
        Mixing = CreateMatrix.DenseOfColumnVectors(foregrounds.Laws.Select((_, law) => foregrounds.Column(law, ValuesOf(law))));
        Slopes =
            [.. LawOf.Select((law, moved) => (foregrounds.Column(law, ValuesOf(law, moved)) - Mixing.Column(law)) / Difference)];
    }

    public Vector<double> Departures { get; }

    /// <summary>The law to which each parameter belongs.</summary>
    public int[] LawOf { get; }

    /// <summary>Channels × laws.</summary>
    public Matrix<double> Mixing { get; }

    /// <summary>The derivative of its law's column by each departure.</summary>
    public Vector<double>[] Slopes { get; }

    public static LawColumns Mean(SkyForegrounds foregrounds) =>
        new(foregrounds, CreateVector.Dense<double>(foregrounds.Laws.Sum(law => law.Parameters.Length)));

    public LawColumns Moved(Vector<double> step) =>
        new(_foregrounds, (Departures + step).Map(departure => Math.Clamp(departure, -MostSpreads, MostSpreads)));

    /// <summary>The parameters of one law.</summary>
    public double[] ValuesOf(int law) => ValuesOf(law, moved: -1);

    /// <summary>The µK_CMB of each column at a frequency.</summary>
    public double[] ResponsesAt(Frequency frequency) =>
        [.. _foregrounds.Laws.Select((law, i) => law.TypicalResponse(frequency) * law.Change(frequency, ValuesOf(i)))];

    private double[] ValuesOf(int law, int moved)
    {
        int first = Array.IndexOf(LawOf, law);
        return
        [
            .. _foregrounds.Laws[law].Parameters.Select(
                (parameter, i) => parameter.Mean + parameter.Spread * (Departures[first + i] + (first + i == moved ? Difference : 0))),
        ];
    }
}
