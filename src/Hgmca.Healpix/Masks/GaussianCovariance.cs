using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// The covariance of MASTER's bins for a Gaussian sky, in the improved narrow-kernel approximation (García-García et al. 2019;
/// Nicola et al. 2021). For masked fields, Cov(ab, cd) = (P_ac·P_bd + P_ad·P_bc)·Ξ, where P is their own spectrum and Ξ(ℓ, ℓ′) is
/// the coupling of the squared mask over 2ℓ′ + 1.
/// </summary>
/// <remarks>
/// What leaks from E into B lies along the mask's edges, and so has few modes. It takes |∇W|² in place of W², and so does the
/// power that purifying adds.
/// </remarks>
internal sealed class GaussianCovariance
{
    // An edge has a direction, so only some of the waves that cross it leak: ⟨sin⁴⟩/⟨sin²⟩².
    private const double EdgeAnisotropy = 1.5;

    private readonly MasterEngine _engine;

    // Of the bulk with itself, the bulk with the edges, and the edges with themselves.
    private readonly ModeCoupling[] _kernels;

    public GaussianCovariance(MasterEngine engine, bool withEdges, CancellationToken cancellation)
    {
        (_engine, HealpixMap mask) = (engine, engine.Bins.Mask.WithUnit(null));
        double[] weights = mask.Storage;
        HealpixMap[] shapes =
        [
            HealpixMap.Tabulate(mask.Grid, null, mask.Frame, pixel => weights[pixel] * weights[pixel]),
            .. withEdges ? [HealpixMap.Tabulate(mask.Grid, null, mask.Frame, SlopeSquared)] : (HealpixMap[])[],
        ];
        HarmonicCoefficients[] fields = FieldTransforms.Scalar.Adjoint(
            [.. shapes.Where(shape => shape.Mean() > 0).Select(shape => shape.Scale(mask.Grid.PixelArea / shape.Mean()))],
            Math.Min(2 * Bins.Lmax, HarmonicCoefficients.MaxLmax), cancellation);
        _kernels =
            [.. Enumerable.Range(0, 2 * fields.Length - 1)
                .Select(i => new ModeCoupling(PowerSpectrum.Cross(fields[i / 2], fields[(i + 1) / 2]), Bins.Lmax))];

        double SlopeSquared(int pixel) =>
            mask.Grid.NeighborsOf(pixel).Sum(other => other < 0 ? 0 : Math.Pow(weights[other] - weights[pixel], 2));
    }

    private MaskedBins Bins => _engine.Bins;

    /// <summary>That of some spectra, each with all its bins in turn.</summary>
    /// <param name="names">The spectra.</param>
    /// <param name="powerOf">The smooth spectra of two masked fields, each of which is a letter and 0 or 1 for its map.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Matrix<double> Of(
        IReadOnlyList<string> names, Func<(char, int), (char, int), MaskedPower?> powerOf, CancellationToken cancellation)
    {
        string[] masked = [.. names.SelectMany(_engine.TermsOf).Select(term => term.Masked).Distinct()];
        (int solved, int wanted) = (Bins.Solved.Count, Bins.Bins.Count);
        MemoryBudget.Require(
            4.0 * sizeof(double) * Math.Pow(masked.Length * solved, 2), $"The covariance of {names.Count * wanted} bins",
            "Widen the bins");
        (int Row, int Column, MaskedPower One, MaskedPower Other)[] products =
        [
            .. from row in masked.Index()
               from column in masked.Index()
               from swap in (int[])[0, 1]
               let one = powerOf((row.Item[0], 0), (column.Item[swap], swap))
               let other = powerOf((row.Item[1], 1), (column.Item[1 - swap], 1 - swap))
               where one is not null && other is not null
               select (row.Index, column.Index, one, other),
        ];
        Matrix<double> binned = CreateMatrix.Dense<double>(masked.Length * solved, masked.Length * solved);
        ParallelLoop.For(solved, task => AddBin(binned, products, solved - 1 - task, cancellation), cancellation);

        Matrix<double> decoupling = CreateMatrix.Dense<double>(names.Count * wanted, masked.Length * solved);
        foreach ((int i, string name) in names.Index())
        {
            foreach (IGrouping<string, Matrix<double>> parts in _engine.TermsOf(name)
                .GroupBy(term => term.Masked, term => term.Factor * term.Coupling.Inverse))
            {
                decoupling.SetSubMatrix(i * wanted, Array.IndexOf(masked, parts.Key) * solved, parts.Aggregate((a, b) => a + b));
            }
        }

        Matrix<double> covariance = (decoupling * binned).TransposeAndMultiply(decoupling);
        return (covariance + covariance.Transpose()) / 2;
    }

    private void AddBin(
        Matrix<double> binned, (int Row, int Column, MaskedPower One, MaskedPower Other)[] products, int bin,
        CancellationToken cancellation)
    {
        IReadOnlyList<MultipoleBin> solved = Bins.Solved;
        double[] weights = [.. solved.SelectMany(own => own.Multipoles.Select(l => Bins.WeightOf(l, own) / (2 * l + 1)))];
        MaskedPower[] powers = [.. products.SelectMany(product => new[] { product.One, product.Other }).Distinct()];
        foreach (int l in solved[bin].Multipoles)
        {
            cancellation.ThrowIfCancellationRequested();
            double[][] rows = [.. _kernels.Select((kernel, kind) => Row(kernel, l, kind == 2 ? EdgeAnisotropy : 1))];
            Dictionary<MaskedPower,
                double[][]> seen = powers.ToDictionary(power => power, power => new[] { Through(power, 0), Through(power, 1) });
            foreach ((int row, int column, MaskedPower one, MaskedPower other) in products)
            {
                (double[][] ofOne, double[][] ofOther) = (seen[one], seen[other]);
                for (int far = 0; far < solved.Count; far++)
                {
                    binned[row * solved.Count + bin,
                        column * solved.Count + far] += (one.Bulk[l] * ofOther[0][far] + other.Bulk[l] * ofOne[0][far]
                        + one.Edges[l] * ofOther[1][far] + other.Edges[l] * ofOne[1][far]) / 2;
                }
            }

            // What a power at ℓ′ gives in each bin, against the bulk or the edges at ℓ.
            double[] Through(MaskedPower power, int part) =>
                [.. solved.Select(own => Dot(part, power.Bulk, own) + Dot(part + 1, power.Edges, own))];

            double Dot(int kind, double[] power, MultipoleBin own) =>
                kind < rows.Length
                    ? TensorPrimitives.Dot<double>(rows[kind].AsSpan(own.Lmin, own.Width), power.AsSpan(own.Lmin, own.Width))
                    : 0;
        }

        double[] Row(ModeCoupling kernel, int l, double factor)
        {
            double[] row = new double[weights.Length];
            kernel.AddRow(l, factor * Bins.WeightOf(l, solved[bin]), row);
            TensorPrimitives.Multiply(row, weights, row);
            return row;
        }
    }
}

/// <summary>The mean spectrum of two masked fields, as what lies all over the mask and what lies along its edges.</summary>
internal sealed record MaskedPower(double[] Bulk, double[] Edges);
