using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>The spectra of all pairs of masked fields between different splits, and those of their noise.</summary>
/// <remarks>
/// The sum over all pairs of splits is the spectrum of their sum. Less each split's own, it leaves the pairs that differ. So only
/// one split is held at a time.
/// </remarks>
internal sealed class SplitProducts
{
    // The fields that are crossed with one field in one task. They stay in the cache while an order is summed.
    private const int FieldsPerTask = 8;

    private readonly Dictionary<MaskedField, int> _places;
    private readonly double[][][] _mean, _noise;

    /// <param name="count">The splits, of which there are at least two.</param>
    /// <param name="fieldsOf">The masked fields of each map in a split. They may be changed.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SplitProducts(int count, Func<int, Dictionary<char, HarmonicCoefficients>[]> fieldsOf, CancellationToken cancellation)
    {
        Dictionary<char, HarmonicCoefficients>[] first = fieldsOf(0);
        MaskedField[] fields = [.. first.SelectMany((map, i) => map.Keys.Select(letter => new MaskedField(letter, i)))];
        (Count, Fields, _places) = (count, fields, fields.Index().ToDictionary(entry => entry.Item, entry => entry.Index));
        HarmonicCoefficients[] sums = Listed(first);
        _noise = Triangle(sums);
        AddProducts(sums, 1.0 / (count * (count - 1)), _noise, cancellation);
        for (int split = 1; split < count; split++)
        {
            HarmonicCoefficients[] alms = Listed(fieldsOf(split));
            AddProducts(alms, 1.0 / (count * (count - 1)), _noise, cancellation);
            for (int i = 0; i < alms.Length; i++)
            {
                TensorPrimitives.Add(Reals(sums[i]), Reals(alms[i]), Reals(sums[i]));
            }
        }

        _mean = Triangle(sums);
        AddProducts(sums, 1.0 / (count * count), _mean, cancellation);
        foreach ((double[] noise, double[] mean) in _noise.SelectMany(row => row).Zip(_mean.SelectMany(row => row)))
        {
            SpanMath.AddScaled(noise, -1.0 / (count - 1), mean, noise);
        }

        HarmonicCoefficients[] Listed(Dictionary<char, HarmonicCoefficients>[] maps) =>
            Array.ConvertAll(fields, field => maps[field.Map][field.Letter]);
    }

    public int Count { get; }

    public IReadOnlyList<MaskedField> Fields { get; }

    /// <summary>C_ℓ of the mean of the splits.</summary>
    public double[] Total(MaskedField first, MaskedField second) => Entry(_mean, first, second);

    /// <summary>The part of that which is noise.</summary>
    public double[] Noise(MaskedField first, MaskedField second) => Entry(_noise, first, second);

    /// <summary>The rest, which is the mean over all pairs of different splits.</summary>
    public double[] Signal(MaskedField first, MaskedField second) =>
        [.. Total(first, second).Zip(Noise(first, second), (total, noise) => total - noise)];

    private double[] Entry(double[][][] triangle, MaskedField first, MaskedField second) =>
        triangle[Math.Max(_places[first], _places[second])][Math.Min(_places[first], _places[second])];

    private static double[][][] Triangle(HarmonicCoefficients[] alms) =>
        [.. alms.Select((alm, row) => alms[..(row + 1)].Select(_ => new double[alm.Lmax + 1]).ToArray())];

    private static Span<double> Reals(HarmonicCoefficients alm) => MemoryMarshal.Cast<Complex, double>(alm.Storage.AsSpan());

    private static void AddProducts(
        HarmonicCoefficients[] alms, double factor, double[][][] triangle, CancellationToken cancellation)
    {
        int lmax = alms[0].Lmax, length = 2 * (lmax + 1);
        (int Row, int[] Columns)[] tasks =
            [.. alms.SelectMany((_, row) => Enumerable.Range(0, row + 1).Chunk(FieldsPerTask).Select(columns => (row, columns)))];
        ParallelLoop.For(tasks.Length, task => Add(tasks[task].Row, tasks[task].Columns), cancellation);

        void Add(int row, int[] columns)
        {
            double[][] sums = Array.ConvertAll(columns, _ => new double[length]);
            for (int m = lmax; m >= 0; m--)
            {
                int start = 2 * HarmonicCoefficients.IndexOf(lmax, m, m), count = length - 2 * m;
                for (int i = 0; i < columns.Length; i++)
                {
                    Span<double> sum = sums[i].AsSpan(2 * m);
                    if (m == 0)
                    {
                        // The negative orders give as much as the positive ones.
                        TensorPrimitives.Add(sum, sum, sum);
                    }

                    TensorPrimitives.MultiplyAdd(
                        Reals(alms[row]).Slice(start, count), Reals(alms[columns[i]]).Slice(start, count), sum, sum);
                }
            }

            foreach ((int column, double[] sum) in columns.Zip(sums))
            {
                for (int l = 0; l <= lmax; l++)
                {
                    triangle[row][column][l] += factor * (sum[2 * l] + sum[2 * l + 1]) / (2 * l + 1);
                }
            }
        }
    }
}
