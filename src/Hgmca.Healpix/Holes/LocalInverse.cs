using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// A sparse stand-in WᵀW for the inverse covariance of one field's kept pixels (Vecchia's approximation). W takes from each pixel
/// what its tile's neighbours predict, and divides by the error of that. So it knows the mask as well as the spectrum, which no
/// harmonic filter can.
/// </summary>
internal sealed class LocalInverse
{
    // Tiles whose products wait to be added in their order.
    private const int TilesAtOnce = 4096, TilesPerTask = 64;

    private readonly PixelTiles _tiles;
    private readonly int _parts, _neighbors, _maxLength;
    private readonly double _white, _scale;

    // Of a temperature; or those of EE + BB and of EE − BB.
    private readonly CorrelationTable _plus;
    private readonly CorrelationTable? _minus;

    // For each tile, the rows of W. Tiles of one shape share them.
    private readonly float[][] _rows;

    /// <param name="tiles">The kept pixels.</param>
    /// <param name="neighbors">The number of each tile's neighbours to use.</param>
    /// <param name="spectra">TT, or EE and BB.</param>
    /// <param name="white">The variance that each pixel has besides, above zero.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">Memory is short.</exception>
    public LocalInverse(PixelTiles tiles, int neighbors, double[][] spectra, double white, CancellationToken cancellation)
    {
        (_tiles, _neighbors, _parts, _white) = (tiles, neighbors, spectra.Length, white);
        (_plus, _minus) = spectra is [var ee, var bb]
            ? (new([.. ee.Zip(bb, (e, b) => e + b)], 2, 2), new([.. ee.Zip(bb, (e, b) => e - b)], 2, -2))
            : (new CorrelationTable(spectra[0], 0, 0), (CorrelationTable?)null);

        // Single precision then serves for a map in any unit.
        _scale = Math.Sqrt(_plus.At(0) + white);
        _maxLength = tiles.All.Max(LengthOf);
        PixelTiles.Tile[] shapes = [.. tiles.All.DistinctBy(tile => tile.Shape)];
        MemoryBudget.Require(
            shapes.Sum(tile => (double)sizeof(float) * _parts * tile.MemberCount * LengthOf(tile)),
            $"Inpainting at nside {tiles.Grid.Nside}", "Downgrade the map");
        float[][] rows = new float[shapes.Length][];
        ParallelLoop.ForRanges(shapes.Length, TilesPerTask, WhitenRange, cancellation);
        Dictionary<ulong, float[]> byShape = shapes.Zip(rows).ToDictionary(pair => pair.First.Shape, pair => pair.Second);
        _rows = Array.ConvertAll(tiles.All, tile => byShape[tile.Shape]);

        void WhitenRange(int start, int end)
        {
            double[] matrix = new double[_maxLength * Stride];
            for (int i = start; i < end; i++)
            {
                rows[i] = Whitening(shapes[i], matrix);
            }
        }
    }

    // Rows of a tile's covariance end in zeros, so that a run of four vectors may start anywhere.
    private int Stride => _maxLength + 4 * Vector<double>.Count;

    /// <summary>WᵀW times the field's RING maps. It is zero in the holes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[][] Apply(double[][] maps)
    {
        double[][] result = Array.ConvertAll(maps, map => new double[map.Length]);
        float[] products = new float[Math.Min(TilesAtOnce, _rows.Length) * _maxLength];
        for (int first = 0; first < _rows.Length; first += TilesAtOnce)
        {
            int count = Math.Min(TilesAtOnce, _rows.Length - first);
            ParallelLoop.ForRanges(count, TilesPerTask, (start, end) =>
            {
                for (int i = start; i < end; i++)
                {
                    Multiply(first + i, maps, products.AsSpan(i * _maxLength, _maxLength));
                }
            });
            for (int i = 0; i < count; i++)
            {
                Scatter(_tiles.All[first + i].With(_neighbors), products.AsSpan(i * _maxLength), result);
            }
        }

        return result;
    }

    // Rows are padded to whole vectors.
    private int LengthOf(PixelTiles.Tile tile) =>
        (_parts * tile.With(_neighbors).Length + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(int index, double[][] maps, Span<float> product)
    {
        PixelTiles.Tile tile = _tiles.All[index];
        Span<float> values = stackalloc float[LengthOf(tile)];
        ReadOnlySpan<int> pixels = tile.With(_neighbors);
        for (int part = 0; part < maps.Length; part++)
        {
            (double[] map, double factor) = (maps[part], 1 / _scale);
            for (int i = 0; i < pixels.Length; i++)
            {
                values[i * maps.Length + part] = (float)(factor * map[pixels[i]]);
            }
        }

        product.Clear();
        Span<Vector<float>> input = MemoryMarshal.Cast<float, Vector<float>>(values);
        Span<Vector<float>> output = MemoryMarshal.Cast<float, Vector<float>>(product)[..input.Length];
        for (Span<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(_rows[index].AsSpan()); !rows.IsEmpty;
            rows = rows[input.Length..])
        {
            Span<Vector<float>> row = rows[..input.Length];
            Vector<float> sums = default;
            for (int k = 0; k < row.Length; k++)
            {
                sums += row[k] * input[k];
            }

            var whitened = new Vector<float>(Vector.Sum(sums));
            for (int k = 0; k < row.Length; k++)
            {
                output[k] += row[k] * whitened;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(ReadOnlySpan<int> pixels, ReadOnlySpan<float> product, double[][] sums)
    {
        for (int part = 0; part < sums.Length; part++)
        {
            (double[] sum, double factor) = (sums[part], 1 / _scale);
            for (int i = 0; i < pixels.Length; i++)
            {
                sum[pixels[i]] += factor * product[i * sums.Length + part];
            }
        }
    }

    /// <summary>The members' columns of U⁻¹, where UᵀU is the covariance of a tile's pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Whitening(PixelTiles.Tile tile, double[] matrix)
    {
        (int size, int count) = (_parts * tile.With(_neighbors).Length, _parts * tile.MemberCount);
        (int length, int stride) = (LengthOf(tile), Stride);
        Array.Clear(matrix);
        FillCovariance(tile.With(_neighbors), matrix, stride);
        for (int j = 0; j < size; j++)
        {
            SubtractEarlierRows(matrix, stride, j, size);

            // Only the table's rounding takes a pivot below the white variance.
            Span<double> row = matrix.AsSpan(j * stride + j, size - j);
            row[0] = _white + Math.Max(0, row[0]);
            SpanMath.Divide(row, Math.Sqrt(row[0]));
        }

        float[] rows = new float[count * length];
        Span<double> column = stackalloc double[size];
        for (int last = size - count; last < size; last++)
        {
            for (int i = last; i >= 0; i--)
            {
                ReadOnlySpan<double> row = matrix.AsSpan(i * stride + i, last - i + 1);
                column[i] = (i == last ? _scale : -SpanMath.ShortDot(row[1..], column[(i + 1)..(last + 1)])) / row[0];
                rows[(last - size + count) * length + i] = (float)column[i];
            }
        }

        return rows;
    }

    // Cholesky's inner loop, which is most of the set-up.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubtractEarlierRows(double[] matrix, int stride, int j, int size)
    {
        for (int start = j; start < size; start += 4 * Vector<double>.Count)
        {
            Span<Vector<double>> target = RunAt(matrix, j * stride + start);
            Vector<double> a = target[0], b = target[1], c = target[2], d = target[3];
            for (int row = 0; row < j * stride; row += stride)
            {
                var factor = new Vector<double>(matrix[row + j]);
                Span<Vector<double>> run = RunAt(matrix, row + start);
                (a, b, c, d) = (a - factor * run[0], b - factor * run[1], c - factor * run[2], d - factor * run[3]);
            }

            (target[0], target[1], target[2], target[3]) = (a, b, c, d);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<double>> RunAt(double[] matrix, int start) =>
        MemoryMarshal.Cast<double, Vector<double>>(matrix.AsSpan(start, 4 * Vector<double>.Count));

    /// <summary>The upper triangle, without the white variance. A pixel's Q and U are neighbours in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillCovariance(ReadOnlySpan<int> pixels, double[] matrix, int stride)
    {
        SkyVector[] points = Array.ConvertAll(pixels.ToArray(), pixel => _tiles.Grid.VectorOf(pixel));
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = i; j < points.Length; j++)
            {
                var gap = new SkyVector(points[i].X - points[j].X, points[i].Y - points[j].Y, points[i].Z - points[j].Z);
                double chordSquared = gap.Dot(gap), plus = _plus.At(chordSquared);
                if (_minus is null)
                {
                    matrix[i * stride + j] = plus;
                    continue;
                }

                // With P = Q + iU, these are half of ⟨P_i·P_j*⟩ and of ⟨P_i·P_j⟩.
                (Complex here, Complex there) = (Phase(points[i], gap), Phase(points[j], gap));
                Complex conjugate = plus / 2 * here * Complex.Conjugate(there);
                Complex plain = _minus.At(chordSquared) / 2 * here * there;
                int q = 2 * (i * stride + j), u = q + stride;
                (matrix[q], matrix[q + 1]) = (plain.Real + conjugate.Real, plain.Imaginary - conjugate.Imaginary);
                (matrix[u], matrix[u + 1]) = (plain.Imaginary + conjugate.Imaginary, conjugate.Real - plain.Real);
            }
        }
    }

    /// <summary>exp(2iψ), where ψ is the angle of a chord at one of its ends, from the south towards the east.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Phase(SkyVector end, SkyVector chord)
    {
        double south = end.Z * chord.Dot(end) - chord.Z, east = end.X * chord.Y - end.Y * chord.X;
        double norm = south * south + east * east;
        return norm > 0 ? new Complex(south * south - east * east, 2 * south * east) * (1 / norm) : Complex.One;
    }
}
