using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using FieldPair = (Hgmca.Healpix.MaskedField First, Hgmca.Healpix.MaskedField Second);

namespace Hgmca.Healpix;

/// <summary>
/// The <see cref="GaussianCovariance"/> of spectra between the splits of many maps, from their <see cref="SplitPowers"/>.
/// </summary>
/// <remarks>Leaving out each split's spectrum with itself raises the product of two noises by n/(n − 1).</remarks>
internal sealed class SplitCovariance
{
    // The largest covariance, which takes 2 GB.
    private const int MaxRows = 16_000;

    private readonly SplitPowers _powers;
    private readonly FieldPair[] _masked;
    private readonly Dictionary<FieldPair, Shared[]> _shared = [];
    private readonly List<PowerShape> _shapes = [];
    private readonly Dictionary<(PowerShape, PowerShape, bool), int> _shapeNumbers = [];

    // For two masked spectra, of which the second comes no later: their covariance in the solved bins, row after row.
    private readonly Dictionary<(int Row, int Column), double[]> _blocks = [];

    private SplitCovariance(SplitPowers powers, FieldPair[] masked, CancellationToken cancellation)
    {
        (_powers, _masked) = (powers, masked);
        ILookup<(int, int), Product> products = Products().ToLookup(
            product => (Math.Min(product.Left.Shape, product.Right.Shape), Math.Max(product.Left.Shape, product.Right.Shape)));
        var kernels = new ShapeKernels(Bins, _shapes, cancellation);
        double[][] amplitudes = [.. masked.Select(pair =>
            powers.Rms(pair.First).Zip(powers.Rms(pair.Second)).Select((rms, l) => rms.First * rms.Second * Bins.Weights[l])
                .ToArray())];
        foreach (IGrouping<(int First, int Second), Product> alike in products)
        {
            if (kernels.Between(_shapes[alike.Key.First], _shapes[alike.Key.Second]) is { } kernel)
            {
                Product[][] byRow = [.. alike.GroupBy(product => product.Row).Select(row => row.ToArray())];
                ParallelLoop.For(Count, task => AddBin(Count - 1 - task, kernel, byRow, amplitudes), cancellation);
            }
        }
    }

    private MaskedBins Bins => _powers.Bins;

    private int Count => Bins.Solved.Count;

    /// <exception cref="InvalidInputException">The covariance of so many spectra is too large.</exception>
    public static void RequireRoom(int spectra, int bins)
    {
        const string Remedy = "Widen the bins, choose fewer spectra (`BandpowerOptions.Spectra`), or go without it";
        long rows = (long)spectra * bins;
        string work = $"The covariance of {spectra} spectra in {bins} bins";
        if (rows > MaxRows)
        {
            throw new InvalidInputException($"{work} has {rows} rows, which is over the limit of {MaxRows}. {Remedy}.");
        }

        MemoryBudget.Require(2.5 * sizeof(double) * rows * rows, work, Remedy);
    }

    /// <summary>That of some spectra, each with all its bins in turn.</summary>
    /// <param name="powers">The fields.</param>
    /// <param name="spectra">For each, the matrices of wanted × solved bins that make it from masked spectra.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static double[,] Of(
        SplitPowers powers, IReadOnlyList<Dictionary<FieldPair, Matrix<double>>> spectra, CancellationToken cancellation)
    {
        FieldPair[] masked = [.. spectra.SelectMany(terms => terms.Keys).Distinct()];
        var sums = new SplitCovariance(powers, masked, cancellation);
        Dictionary<FieldPair, int> places = masked.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        int bins = powers.Bins.Bins.Count;
        double[,] covariance = new double[spectra.Count * bins, spectra.Count * bins];
        ParallelLoop.For(spectra.Count, task => FillRow(spectra.Count - 1 - task), cancellation);
        return covariance;

        void FillRow(int row)
        {
            for (int column = 0; column <= row; column++)
            {
                Matrix<double>? block = (
                    from left in spectra[row]
                    from right in spectra[column]
                    let binned = sums.Block(places[left.Key], places[right.Key])
                    where binned is not null
                    select (left.Value * binned).TransposeAndMultiply(right.Value))
                    .Aggregate((Matrix<double>?)null, (sum, term) => sum is null ? term : sum + term);
                foreach ((int i, int j, double entry) in block?.EnumerateIndexed() ?? [])
                {
                    covariance[row * bins + i, column * bins + j] = covariance[column * bins + j, row * bins + i] = entry;
                }
            }
        }
    }

    private Matrix<double>? Block(int row, int column) => row < column ? Block(column, row)?.Transpose()
        : _blocks.TryGetValue((row, column), out double[]? entries) ? CreateMatrix.Dense(Count, Count, entries).Transpose()
        : null;

    private IEnumerable<Product> Products() =>
        from row in _masked.Index()
        from column in _masked.Take(row.Index + 1).Index()
        from partners in new[] { column.Item, (First: column.Item.Second, Second: column.Item.First) }
        from left in Between(row.Item.First, partners.First)
        from right in Between(row.Item.Second, partners.Second)
        where left.IsSlope == right.IsSlope && (!left.IsSlope || row.Item.First.IsB != row.Item.Second.IsB)
        let key = (row.Index, column.Index)
        select new Product(
            row.Index, column.Index, left, right, _blocks.GetValueOrDefault(key) ?? (_blocks[key] = new double[Count * Count]));

    private Shared[] Between(MaskedField near, MaskedField far) =>
        _shared.GetValueOrDefault((near, far)) ?? (_shared[(near, far)] = Find(near, far));

    private Shared[] Find(MaskedField near, MaskedField far) =>
    [
        .. from first in _powers.PartsOf(near)
           from second in _powers.PartsOf(far)
           where first.Source == second.Source
           let isSlope = first.Shape.Kind != second.Shape.Kind
           let shape = isSlope
               ? NumberOf(_powers.EvenShapeOf(near), _powers.EvenShapeOf(far), isSlope)
               : NumberOf(first.Shape, second.Shape, isSlope)
           let correlation = isSlope
               ? (first.Sloped?.Negate() ?? first.Loadings).TransposeAndMultiply(second.Sloped ?? second.Loadings)
               : first.Loadings.TransposeAndMultiply(second.Loadings)
           select new Shared(shape, isSlope, first.Source.IsNoise, correlation.ToRowMajorArray()),
    ];

    private int NumberOf(PowerShape first, PowerShape second, bool isSlope)
    {
        if (!_shapeNumbers.TryGetValue((first, second, isSlope), out int number))
        {
            number = _shapeNumbers[(first, second, isSlope)] = _shapeNumbers[(second, first, isSlope)] = _shapes.Count;
            _shapes.Add(isSlope ? first.With(second).ToSlope() : first.With(second));
        }

        return number;
    }

    private void AddBin(int near, ModeCoupling kernel, Product[][] byRow, double[][] amplitudes)
    {
        MultipoleBin[] solved = [.. Bins.Solved];
        double[] perMode = [.. Enumerable.Range(0, Bins.Lmax + 1).Select(l => 1.0 / (2 * l + 1))];
        double[][] rows = [.. solved[near].Multipoles.Select(l =>
        {
            double[] row = new double[perMode.Length];
            kernel.AddRow(l, 1, row);
            TensorPrimitives.Multiply(row, perMode, row);
            return row;
        })];
        double[] coupled = new double[perMode.Length];
        foreach (Product[] products in byRow)
        {
            Array.Clear(coupled);
            for (int i = 0; i < rows.Length; i++)
            {
                SpanMath.AddScaled(rows[i], amplitudes[products[0].Row][solved[near].Lmin + i], coupled);
            }

            foreach ((_, int column, Shared left, Shared right, double[] block) in products)
            {
                double factor = left.IsNoise && right.IsNoise ? _powers.SplitCount / (_powers.SplitCount - 1.0) : 1;
                for (int far = 0, entry = near * solved.Length; far < solved.Length; far++, entry++)
                {
                    Range multipoles = solved[far].Lmin..(solved[far].Lmax + 1);
                    block[entry] += factor * left.Correlation[entry] * right.Correlation[entry]
                        * SpanMath.Dot(coupled.AsSpan(multipoles), amplitudes[column].AsSpan(multipoles));
                }
            }
        }
    }

    // What a field in each solved bin has in common with another in each, row after row.
    private sealed record Shared(int Shape, bool IsSlope, bool IsNoise, double[] Correlation);

    private sealed record Product(int Row, int Column, Shared Left, Shared Right, double[] Block);
}
