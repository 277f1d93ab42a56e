using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Hgmca.Core;

/// <summary>Cards that differ whenever the history of a fit would. They hold no path, so the files may move.</summary>
internal static class FitIdentity
{
    // Enough multipoles to tell families of kernels apart.
    private const int KernelLmax = 1024;

    public static FitsCard[] Of(MultiFrequencySky sky, SparseOptions options)
    {
        // Checkpoints of the first release must still match.
        var resolution = new SkyResolution(sky.Description.Maps, sky.Options with
        {
            Channels = [.. sky.Options.Channels.Select(channel => channel with { Beam = channel.Beam?.AsFormerlyRead })],
            OutputBeam = sky.Options.OutputBeam?.AsFormerlyRead,
        });
        IEnumerable<double[]> beams =
            Enumerable.Range(0, sky.ChannelCount).Select(channel => resolution.Transfer(channel, resolution.Lmax));
        return
        [
            new(FitRecord.MethodKeyword, options.Method, "method"),
            new("MAPSUM", Hash(sky.Observed.Channels.SelectMany(parts => parts, (_, map) => map.Storage)), "maps"),
            .. FitRecord.CardsOf(sky.Field),
            new("BEAMSUM", Hash(beams.Append(resolution.Output.ToWindow(resolution.Lmax)).Select(Rounded)), "beams"),
            new("NOISESUM", Hash([[.. sky.Options.Channels.Select(c => c.NoiseMicrokelvinArcminutes ?? 0)]]), "noise levels"),
            new("MASKSUM", Hash(options.Mask is null ? [] : [options.Mask.Reorder(PixelOrdering.Ring).Storage]), "mask"),
            new("KERNSUM", Hash(options.Kernels.CreateWindows(KernelLmax).Select(Rounded)), "wavelets"),
            .. sky.Observed.Noise.InverseHits is { } hits
                ? new FitsCard[] { new("HITSUM", Hash(hits.Select(map => Rounded(map?.Storage ?? []))), "hit maps") }
                : [],
            .. sky.Description.Footprints is { } footprints
                ? new FitsCard[] { new(CheckpointFile.RegionsKeyword, footprints.Regions.Length, "regions of the sky") }
                : [],
            .. options.Cards(),
        ];
    }

    // Computed values may differ in their last bits on another machine, where a checkpoint should still open.
    private static double[] Rounded(double[] values) => Array.ConvertAll(values, value => Math.Round(value, 5));

    private static string Hash(IEnumerable<double[]> arrays)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        double[] buffer = new double[1 << 15];
        foreach (double[] values in arrays)
        {
            hash.AppendData(BitConverter.GetBytes(values.Length));
            for (int start = 0; start < values.Length; start += buffer.Length)
            {
                Span<double> run = buffer.AsSpan(0, Math.Min(buffer.Length, values.Length - start));
                for (int i = 0; i < run.Length; i++)
                {
                    // The bits of a NaN depend on the processor that made it.
                    run[i] = double.IsNaN(values[start + i]) ? HealpixMap.Unseen : values[start + i];
                }

                hash.AppendData(MemoryMarshal.AsBytes(run));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 16));
    }
}
