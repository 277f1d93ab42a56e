using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// The covariance of MASTER's bins for a Gaussian sky, in the improved narrow-kernel approximation (García-García et al. 2019;
/// Nicola et al. 2021). For masked fields, Cov(ab, cd) = (P_ac·P_bd + P_ad·P_bc)·Ξ, where P is their own spectrum and Ξ(ℓ, ℓ′) is
/// the coupling of the squared mask over 2ℓ′ + 1.
/// </summary>
/// <remarks>
/// Power that is not even has fewer modes. So each P is a sum of parts, and each part has its own <see cref="PowerShape"/> in
/// place of the squared mask.
/// </remarks>
internal sealed class GaussianCovariance
{
    private readonly MaskedBins _bins;
    private readonly Product[] _products;
    private readonly PowerShape[] _shapes;
    private readonly (PowerShape First, PowerShape Second, ModeCoupling Coupling)[] _kernels;

    private GaussianCovariance(MaskedBins bins, Product[] products, CancellationToken cancellation)
    {
        (_bins, _products) = (bins, products);
        _shapes = [.. Powers.SelectMany(power => power.Parts).Select(part => part.Shape).Distinct()];
        var kernels = new ShapeKernels(bins, _shapes, cancellation);
        _kernels =
        [
            .. from first in _shapes.Index()
               from second in _shapes[..(first.Index + 1)]
               let coupling = kernels.Between(first.Item, second)
               where coupling is not null
               select (first.Item, second, coupling),
        ];
    }

    private IEnumerable<MaskedPower> Powers => _products.SelectMany(product => new[] { product.Left, product.Right }).Distinct();

    /// <summary>That of some spectra of any number of maps under one mask, each with all its bins in turn.</summary>
    /// <param name="engine">The mask and the bins.</param>
    /// <param name="spectra">Each has a name, such as "TE", and the numbers of the maps whose fields those are.</param>
    /// <param name="powerOf">The smooth spectrum of a masked field at ℓ with one at ℓ′; null if they are independent.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Matrix<double> Of(
        MasterEngine engine, IReadOnlyList<(string Name, int FirstMap, int SecondMap)> spectra,
        Func<MaskedField, MaskedField, MaskedPower?> powerOf, CancellationToken cancellation)
    {
        (int Spectrum, (MaskedField, MaskedField) Fields, double Factor, Decoupling Coupling)[] terms =
        [
            .. from spectrum in spectra.Index()
               from term in engine.TermsOf(spectrum.Item.Name)
               let first = new MaskedField(term.Masked[0], spectrum.Item.FirstMap)
               let second = new MaskedField(term.Masked[1], spectrum.Item.SecondMap)
               select (spectrum.Index, (first, second), term.Factor, term.Coupling),
        ];
        (MaskedField First, MaskedField Second)[] masked = [.. terms.Select(term => term.Fields).Distinct()];
        (int solved, int wanted) = (engine.Bins.Solved.Count, engine.Bins.Bins.Count);
        MemoryBudget.Require(
            4.0 * sizeof(double) * Math.Pow(masked.Length * solved, 2), $"The covariance of {spectra.Count * wanted} bins",
            "Widen the bins");
        Product[] products =
        [
            .. from row in masked.Index()
               from column in masked.Index()
               from partners in new[] { column.Item, (First: column.Item.Second, Second: column.Item.First) }
               let left = powerOf(row.Item.First, partners.First)
               let right = powerOf(row.Item.Second, partners.Second)
               where left is not null && right is not null
               where left.Parts[0].Shape.Kind != ShapeKind.Slope || row.Item.First.IsB != row.Item.Second.IsB
               select new Product(row.Index, column.Index, left, right),
        ];
        var sums = new GaussianCovariance(engine.Bins, products, cancellation);
        Matrix<double> binned = CreateMatrix.Dense<double>(masked.Length * solved, masked.Length * solved);
        ParallelLoop.For(solved, task => sums.AddBin(binned, solved - 1 - task, cancellation), cancellation);

        Matrix<double> decoupling = CreateMatrix.Dense<double>(spectra.Count * wanted, masked.Length * solved);
        foreach ((int spectrum, (MaskedField, MaskedField) fields, double factor, Decoupling coupling) in terms)
        {
            (int row, int column) = (spectrum * wanted, Array.IndexOf(masked, fields) * solved);
            decoupling.SetSubMatrix(row, column, decoupling.SubMatrix(row, wanted, column, solved) + factor * coupling.Inverse);
        }

        Matrix<double> covariance = (decoupling * binned).TransposeAndMultiply(decoupling);
        return (covariance + covariance.Transpose()) / 2;
    }

    private void AddBin(Matrix<double> binned, int bin, CancellationToken cancellation)
    {
        IReadOnlyList<MultipoleBin> solved = _bins.Solved;
        double[] weights = [.. solved.SelectMany(far => far.Multipoles.Select(l => _bins.Weights[l] / (2 * l + 1)))];
        MaskedPower[] powers = [.. Powers];
        foreach (int l in solved[bin].Multipoles)
        {
            cancellation.ThrowIfCancellationRequested();
            Dictionary<(PowerShape, PowerShape), double[]> rows = [];
            foreach ((PowerShape first, PowerShape second, ModeCoupling coupling) in _kernels)
            {
                double[] row = rows[(first, second)] = rows[(second, first)] = new double[weights.Length];
                coupling.AddRow(l, _bins.Weights[l], row);
                TensorPrimitives.Multiply(row, weights, row);
            }

            Dictionary<(MaskedPower, PowerShape), double[]> coupled = powers
                .SelectMany(_ => _shapes, (power, shape) => (power, shape))
                .ToDictionary(key => key, key => Coupled(key.power, key.shape, rows));
            foreach (Product product in _products)
            {
                AddHalf(product, near: product.Left, far: product.Right);
                AddHalf(product, near: product.Right, far: product.Left);
            }

            void AddHalf(Product product, MaskedPower near, MaskedPower far)
            {
                foreach ((PowerShape shape, double[] spectrum) in near.Parts)
                {
                    double[] inBins = coupled.GetValueOrDefault((far, shape), []);
                    for (int i = 0; i < inBins.Length; i++)
                    {
                        binned[product.Row * solved.Count + bin, product.Column * solved.Count + i] +=
                            spectrum[l] * inBins[i] / 2;
                    }
                }
            }
        }
    }

    // What a power at ℓ′ gives in each bin, against one shape at the ℓ of the rows.
    private double[] Coupled(MaskedPower power, PowerShape against, Dictionary<(PowerShape, PowerShape), double[]> rows)
    {
        double[] inBins = new double[_bins.Solved.Count];
        foreach ((PowerShape shape, double[] spectrum) in power.Parts)
        {
            if (rows.TryGetValue((against, shape), out double[]? row))
            {
                foreach ((int i, MultipoleBin bin) in _bins.Solved.Index())
                {
                    inBins[i] +=
                        TensorPrimitives.Dot<double>(row.AsSpan(bin.Lmin, bin.Width), spectrum.AsSpan(bin.Lmin, bin.Width));
                }
            }
        }

        return inBins;
    }

    private sealed record Product(int Row, int Column, MaskedPower Left, MaskedPower Right);
}
