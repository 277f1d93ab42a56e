using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// A sample of the diagonal Haar wavelet a − b − c + d of some RING maps at one scale. It needs no transform, and leaves out most
/// of a smooth sky. The sample is of square tiles, each weighted down by its roughness, so that the Galaxy counts for little.
/// </summary>
internal sealed class PixelContrasts
{
    // A tile is this many wavelets wide. More tiles give steadier figures, and take longer.
    private const int TileWidth = 4, MinTiles = 24, MaxTiles = 512;

    private PixelContrasts(Matrix<double>[] splits, int tileCount) => (Splits, TileCount) = (splits, tileCount);

    /// <summary>For each split: wavelets × channels, with one tile after another.</summary>
    public Matrix<double>[] Splits { get; }

    public int TileCount { get; }

    /// <summary>Null if the maps share too little sky.</summary>
    /// <param name="maps">By split, channel and part, all with one nside.</param>
    /// <param name="cellWidth">The side of each of a, b, c and d in pixels.</param>
    public static PixelContrasts? Of(HealpixMap[][][] maps, int cellWidth)
    {
        (HealpixGrid grid, int channels, int parts) = (maps[0][0][0].Grid, maps[0].Length, maps[0][0].Length);
        FacePixel[] corners =
            Corners([.. maps.SelectMany(split => split.Select(channel => channel[0]))], 2 * TileWidth * cellWidth);
        if (corners.Length < MinTiles)
        {
            return null;
        }

        Tile[] tiles = ParallelLoop.Select(corners.Length, tile => TileAt(maps, grid, corners[tile], cellWidth));
        double[] medians = [.. Enumerable.Range(0, channels)
            .Select(channel => tiles.Select(tile => tile.Roughness[channel]).Order().ElementAt(tiles.Length / 2))];
        double[] weights = [.. tiles
            .Select(tile => tile.Roughness.Zip(medians, (roughness, median) => roughness / median).Sum())
            .Select(roughness => roughness > 0 ? 1 / Math.Sqrt(roughness) : 0)];
        int size = TileWidth * TileWidth * parts;
        return new([.. Enumerable.Range(0, maps.Length).Select(Weighted)], tiles.Length);

        Matrix<double> Weighted(int split) => CreateMatrix.Dense(
            tiles.Length * size, channels,
            (i, channel) => weights[i / size] * tiles[i / size].Wavelets[split, channel, i % size]);
    }

    // Evenly spread among the tiles whose centre every map has. Zero often marks what was not observed.
    private static FacePixel[] Corners(HealpixMap[] maps, int width)
    {
        int across = maps[0].Nside / width;
        FacePixel[] observed =
        [
            .. from i in Enumerable.Range(0, 12 * across * across)
               let corner = new FacePixel(i / (across * across), i % across * width, i / across % across * width)
               let center = maps[0].Grid.IndexOf(new(corner.Face, corner.X + width / 2, corner.Y + width / 2))
               where Array.TrueForAll(maps, map => Math.Abs(map.Storage[center]) > 0)
               select corner,
        ];
        int count = Math.Min(MaxTiles, observed.Length);
        return [.. Enumerable.Range(0, count).Select(i => observed[(long)i * observed.Length / count])];
    }

    // The roughness is from the other two Haar wavelets, whose noise is independent. One that meets a hole in any map stays zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Tile TileAt(HealpixMap[][][] maps, HealpixGrid grid, FacePixel corner, int cellWidth)
    {
        (int channels, int parts, int cellSize) = (maps[0].Length, maps[0][0].Length, cellWidth * cellWidth);
        var tile = new Tile(new double[maps.Length, channels, TileWidth * TileWidth * parts], new double[channels]);
        (long[] pixels, double[,] cells) = (new long[4 * cellSize], new double[maps.Length * channels * parts, 4]);
        double[][] flat = [.. maps.SelectMany(split => split.SelectMany(channel => channel)).Select(map => map.Storage)];
        for (int place = 0; place < TileWidth * TileWidth; place++)
        {
            for (int i = 0; i < pixels.Length; i++)
            {
                (int cell, int within) = Math.DivRem(i, cellSize);
                int x = (2 * (place % TileWidth) + cell % 2) * cellWidth + within % cellWidth;
                int y = (2 * (place / TileWidth) + cell / 2) * cellWidth + within / cellWidth;
                pixels[i] = grid.IndexOf(new(corner.Face, corner.X + x, corner.Y + y));
            }

            bool isWhole = true;
            for (int map = 0; map < cells.GetLength(0); map++)
            {
                double[] values = flat[map];
                for (int cell = 0; cell < 4; cell++)
                {
                    double sum = 0;
                    foreach (long pixel in pixels.AsSpan(cell * cellSize, cellSize))
                    {
                        sum += values[pixel];
                    }

                    isWhole &= !double.IsNaN(cells[map, cell] = sum);
                }
            }

            for (int map = 0; isWhole && map < cells.GetLength(0); map++)
            {
                (double a, double b, double c, double d) = (cells[map, 0], cells[map, 1], cells[map, 2], cells[map, 3]);
                int channel = map / parts % channels;
                tile.Wavelets[map / (channels * parts), channel, place * parts + map % parts] = a - b - c + d;
                tile.Roughness[channel] += (a - d) * (a - d) + (b - c) * (b - c);
            }
        }

        return tile;
    }

    private sealed record Tile(double[,,] Wavelets, double[] Roughness);
}
