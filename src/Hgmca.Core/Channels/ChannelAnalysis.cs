using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// Harmonic analysis that acts on every channel as the same linear operator, which foregrounds need in order to cancel.
/// </summary>
/// <remarks>
/// Conjugate gradients choose their steps from each map, so they are linear only once they have converged, and above
/// 2.5·nside they converge too slowly. There they only give the start for a fixed number of fixed-point steps.
/// </remarks>
internal static class ChannelAnalysis
{
    private static readonly AnalysisOptions s_converged = new() { Tolerance = 1e-8, MaxIterations = 60, AllowsNearSteps = true };

    /// <summary>Each channel with its holes filled and at the output beam, up to a band limit or to its reach.</summary>
    public static HarmonicCoefficients[] Run(MultiFrequencySky sky, int lmax, CancellationToken cancellation)
    {
        // A filled map is a copy, so only a few are made at a time.
        int mapsAtOnce = sky.Holes is null ? sky.ChannelCount : HarmonicEngine.MapsPerPass;
        SkyResolution resolution = sky.Description.Resolution;
        var harmonics = new HarmonicCoefficients[sky.ChannelCount];
        foreach (IGrouping<int, int> sameNside in Enumerable.Range(0, sky.ChannelCount).GroupBy(i => sky.Maps[i].Nside))
        {
            int limit = Math.Min(lmax, sameNside.Max(channel => resolution.Reaches[channel]));
            foreach (int[] channels in sameNside.Chunk(mapsAtOnce))
            {
                HealpixMap[] maps = [.. channels.Select(i => sky.Holes?.Fill(sky.Maps[i], cancellation) ?? sky.Maps[i])];
                foreach ((int channel, HarmonicCoefficients own) in channels.Zip(Analyze(maps, limit, cancellation)))
                {
                    harmonics[channel] = resolution.IsUniform ? own : own.Filter(resolution.Transfer(channel, lmax));
                }
            }
        }

        return harmonics;
    }

    private static HarmonicCoefficients[] Analyze(HealpixMap[] maps, int lmax, CancellationToken cancellation)
    {
        int soundLmax = Math.Min(lmax, SphericalHarmonics.DefaultLmax(maps[0].Nside));
        HarmonicCoefficients[] sound = SphericalHarmonics.ToHarmonics(maps, soundLmax, s_converged, cancellation);
        return soundLmax == lmax ? sound : [.. maps.Zip(sound, (map, start) => Extend(map, start, lmax, cancellation))];
    }

    private static HarmonicCoefficients Extend(
        HealpixMap map, HarmonicCoefficients start, int lmax, CancellationToken cancellation)
    {
        double[] rest = HealpixMap.Allocate(map.Nside);
        TensorPrimitives.Subtract(map.Values, start.Synthesize(map.Nside, cancellation).Values, rest);
        HarmonicCoefficients sum = map.WithStorage(rest).ToHarmonics(lmax, AnalysisOptions.Healpy(), cancellation);

        // Nobody else holds the new coefficients yet, so the start can be added in place.
        start.AddFilteredTo([.. Enumerable.Repeat(1.0, start.Lmax + 1)], sum.Storage, lmax);
        return sum;
    }
}
