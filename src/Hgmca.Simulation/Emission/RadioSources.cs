using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Hgmca.Simulation;

/// <summary>A compact source whose flux density is a power law in frequency.</summary>
/// <param name="Direction">Its place, in Galactic coordinates.</param>
/// <param name="Janskys">Its flux density at 30 GHz.</param>
/// <param name="Index">α in S ∝ ν^α.</param>
public readonly record struct RadioSource(SkyDirection Direction, double Janskys, double Index);

/// <summary>Unpolarised compact sources, each with its own spectrum, as a foreground named "radio".</summary>
public sealed class RadioSources : IForeground
{
    /// <summary>The most sources that <see cref="Draw"/> makes.</summary>
    public static int MaxCount => 1_000_000;

    private const double ReferenceGigahertz = 30;

    // Roughly the counts at 30 GHz: N(> S) = 450·S^−1.3 over the sky, with S in Jy. The brightest quasars have some 30 Jy.
    private const double CountAboveOneJansky = 450, CountSlope = 1.3, BrightestJanskys = 30;
    private const double MeanIndex = -0.4, IndexScatter = 0.35, MaxIndex = 10, MaxJanskys = 1e9;

    private readonly HealpixGrid _grid;

    /// <summary>Takes a catalogue of your own.</summary>
    /// <param name="sources">The sources, of up to 1e9 Jy and with indices from −10 to 10.</param>
    /// <param name="nside">The resolution at which each fills one pixel: that of the simulation, and at least 64.</param>
    public RadioSources(IEnumerable<RadioSource> sources, int nside)
    {
        _grid = new(Guard.InRange(nside, 1, HealpixMap.MaxNside));
        Sources = [.. Guard.NotNull(sources)];
        foreach (RadioSource source in Sources)
        {
            Guard.InRange(source.Janskys, 0, MaxJanskys, nameof(sources));
            Guard.InRange(source.Index, -MaxIndex, MaxIndex, nameof(sources));
        }
    }

    /// <inheritdoc/>
    public string Name => "radio";

    /// <summary>The catalogue.</summary>
    public IReadOnlyList<RadioSource> Sources { get; }

    /// <summary>
    /// Scatters the brightest sources of a radio sky, with counts like those at 30 GHz and indices of −0.4 ± 0.35. More sources
    /// with one seed are the same ones and fainter ones: 3000 reach down to about 0.23 Jy.
    /// </summary>
    /// <param name="nside">The resolution at which each fills one pixel: that of the simulation, and at least 64.</param>
    /// <param name="count">How many, from 1 to <see cref="MaxCount"/>.</param>
    /// <param name="seed">The seed.</param>
    public static RadioSources Draw(int nside, int count = 3000, int seed = 0)
    {
        var random = new Xoshiro256StarStar(RandomStream.RadioSources.SeedFrom(seed), threadSafe: false);
        var sources = new RadioSource[Guard.InRange(count, 1, MaxCount)];
        double brighter = 0;
        for (int i = 0; i < sources.Length; i++)
        {
            // The expected numbers of brighter sources form a Poisson process of unit rate.
            brighter += Exponential.Sample(random, 1);
            sources[i] = new(
                SkyDirection.FromRadians(Math.Acos(2 * random.NextDouble() - 1), Math.Tau * random.NextDouble()),
                Math.Min(BrightestJanskys, Math.Pow(brighter / CountAboveOneJansky, -1 / CountSlope)),
                Normal.Sample(random, MeanIndex, IndexScatter));
        }

        return new(sources, nside);
    }

    /// <inheritdoc/>
    public HealpixMap EmissionAt(Frequency frequency)
    {
        double ratio = Guard.NotNull(frequency).Gigahertz / ReferenceGigahertz;
        double[] intensity = new double[_grid.PixelCount];
        foreach (RadioSource source in Sources)
        {
            intensity[_grid.PixelAt(source.Direction)] += source.Janskys * Math.Pow(ratio, source.Index) / _grid.PixelArea;
        }

        return GalacticMaps.Of(_grid.Nside, intensity).WithUnit("Jy/sr");
    }
}
