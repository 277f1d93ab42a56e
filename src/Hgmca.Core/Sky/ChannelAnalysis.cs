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

    /// <summary>
    /// The fields of each channel, with its holes filled and at the output beam, up to a band limit or its reach.
    /// </summary>
    public static HarmonicCoefficients[][] AtOutputBeam(
        ObservedMaps sky, int lmax, HoleFilling filling, CancellationToken cancellation)
    {
        SkyResolution resolution = sky.Description.Resolution;
        return Run(sky, _ => lmax, filling, Finish, cancellation);

        HarmonicCoefficients[] Finish(int channel, HarmonicCoefficients[] parts) => FieldChannels.Rotated(
            resolution.IsUniform ? parts : Array.ConvertAll(parts, alm => alm.FilterOwn(resolution.Transfer(channel, lmax))),
            resolution.Derotation(channel));
    }

    /// <summary>A scalar map of each field of each channel, with its holes filled and at its own nside and beam.</summary>
    public static HealpixMap[][] ScalarMaps(ObservedMaps sky)
    {
        HarmonicCoefficients[][] fields =
            Run(sky, SphericalHarmonics.DefaultLmax, HoleFilling.Plain, (_, sets) => sets, CancellationToken.None);
        return [.. fields.Zip(sky.Description.Maps, (sets, map) => FieldTransforms.Scalar.Synthesize(sets, map.Nside, default))];
    }

    /// <summary>The maps that are analysed together. A packed sky gives up some shared work for the memory.</summary>
    public static int MapsAtOnce(SkyDescription sky) => sky.IsPacked ? 2 : HarmonicEngine.MapsPerPass;

    /// <summary>The coefficients of the maps of some fields, which have one nside and no holes.</summary>
    public static HarmonicCoefficients[] Analyze(
        FieldTransforms transforms, HealpixMap[] maps, int lmax, CancellationToken cancellation)
    {
        int soundLmax = Math.Min(lmax, SphericalHarmonics.DefaultLmax(maps[0].Nside));
        HarmonicCoefficients[] sound = transforms.ToHarmonics(maps, soundLmax, s_converged, cancellation);
        return soundLmax == lmax
            ? sound
            : [.. maps.Chunk(transforms.Parts).Zip(sound.Chunk(transforms.Parts), Extend).SelectMany(sets => sets)];

        HarmonicCoefficients[] Extend(HealpixMap[] parts, HarmonicCoefficients[] starts)
        {
            HealpixMap[] rests =
                [.. parts.Zip(transforms.Synthesize(starts, parts[0].Nside, cancellation), (a, b) => a.Subtract(b))];
            HarmonicCoefficients[] sums = transforms.ToHarmonics(rests, lmax, AnalysisOptions.Healpy(), cancellation);
            foreach ((HarmonicCoefficients start, HarmonicCoefficients sum) in starts.Zip(sums))
            {
                // Nobody else holds the new coefficients yet, so the start can be added in place.
                start.AddFilteredTo(Beam.None.ToWindow(soundLmax), sum.Storage, lmax);
            }

            return sums;
        }
    }

    private static HarmonicCoefficients[][] Run(
        ObservedMaps sky,
        Func<int, int> lmaxAt,
        HoleFilling filling,
        Func<int, HarmonicCoefficients[], HarmonicCoefficients[]> finish,
        CancellationToken cancellation)
    {
        (int count, int parts) = (sky.Channels.Length, sky.Transforms.Parts);
        var harmonics = new HarmonicCoefficients[count][];
        foreach (IGrouping<int, int> sameNside in Enumerable.Range(0, count).GroupBy(i => sky.Description.Maps[i].Nside))
        {
            int limit = Math.Min(lmaxAt(sameNside.Key), sameNside.Max(i => sky.Description.Resolution.ChannelLmax[i]));

            // A filled map is a copy, and so are coefficients that end at a channel's reach. Only a few are made at a time.
            int[] all = [.. sameNside];
            foreach (int[] channels in HarmonicEngine.Passes(all.Length * parts, parts, MapsAtOnce(sky.Description))
                .Select(pass => all[(pass.Start.Value / parts)..(pass.End.Value / parts)]))
            {
                AnalyzeTogether(channels, limit);
                Garbage.Recycle();
            }
        }

        return harmonics;

        void AnalyzeTogether(int[] channels, int lmax)
        {
            HealpixMap[] maps = ParallelLoop.Select(
                channels.Length * parts,
                i => Filled(channels[i / parts], sky.MapsOf(channels[i / parts])[i % parts]), cancellation);
            foreach ((int channel, HarmonicCoefficients[] fields) in
                channels.Zip(Analyze(sky.Transforms, maps, lmax, cancellation).Chunk(parts)))
            {
                harmonics[channel] = finish(channel, fields);
            }
        }

        HealpixMap Filled(int channel, HealpixMap map) =>
            sky.Holes?.Fill(channel, map, sky.Description.Resolution.FillingOf(channel, filling), cancellation) ?? map;
    }
}
