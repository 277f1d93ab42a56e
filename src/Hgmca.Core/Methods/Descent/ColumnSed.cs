namespace Hgmca.Core;

/// <summary>The SED of a column that stands for a physical foreground.</summary>
/// <param name="Sed">The SED.</param>
/// <param name="LogSlopes">See <see cref="SkyForegrounds.LogSlopes"/>. Balancing the channels leaves these as they are.</param>
internal sealed record ColumnSed(ForegroundSed Sed, double[][] LogSlopes)
{
    // The sweeps are taken to know an entry of a unit column this well.
    private const double EntryError = 0.01, MaxSpreads = 3;

    /// <summary>
    /// A function that gives the SED that is nearest to a column. The sweeps cannot measure the entries that are faint after
    /// balancing, such as that of dust at 408 MHz, and this gives those their physical values.
    /// </summary>
    /// <param name="usual">The unit column with the mean parameters.</param>
    public Func<Vector<double>, Vector<double>> Nearest(Vector<double> usual)
    {
        if (LogSlopes.Length == 0)
        {
            return _ => usual;
        }

        Matrix<double> logSlopes = CreateMatrix.DenseOfColumnArrays(LogSlopes);
        Matrix<double> slopes = logSlopes.MapIndexed((channel, _, slope) => slope * usual[channel]);
        slopes -= usual.OuterProduct(usual * slopes);
        Matrix<double> prior = CreateMatrix.DenseDiagonal(LogSlopes.Length, EntryError * EntryError);
        Matrix<double> fit =
            PositiveDefinite.Inverse(slopes.TransposeThisAndMultiply(slopes) + prior).TransposeAndMultiply(slopes);
        return column => (logSlopes * (fit * column).Map(departure => Math.Clamp(departure, -MaxSpreads, MaxSpreads)))
            .PointwiseExp().PointwiseMultiply(usual).Normalize(2);
    }
}
