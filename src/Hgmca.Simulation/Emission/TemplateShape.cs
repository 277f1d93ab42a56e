using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Simulation;

/// <summary>
/// The statistics of a log-normal Galactic template at 353 GHz for dust and 30 GHz for the others, in µK_RJ. The figures were
/// matched to PySM's maps.
/// </summary>
/// <param name="Stream">The draw of its own structure.</param>
/// <param name="Medians">The median brightness at each of the <see cref="Latitudes"/>.</param>
/// <param name="Bulge">k in the factor exp(k·cos l·exp(−|b|/height)), which brightens the inner Galaxy.</param>
/// <param name="BulgeHeight">That height, in degrees.</param>
/// <param name="Structure">The spectrum of the logarithm.</param>
/// <param name="Shared">The logarithm's correlation with the structure that all templates share.</param>
internal sealed record TemplateShape(
    RandomStream Stream, double[] Medians, double Bulge, double BulgeHeight, FieldShape Structure, double Shared)
{
    /// <summary>|b| in degrees.</summary>
    public static double[] Latitudes { get; } = [0, 0.5, 1.5, 3, 5.5, 8.5, 12.5, 17.5, 25, 37.5, 52.5, 70, 90];

    public static TemplateShape Dust { get; } = new(
        RandomStream.Dust,
        Medians: [4300, 2000, 1300, 820, 460, 275, 170, 115, 68, 40, 19, 11, 10],
        Bulge: 1.0,
        BulgeHeight: 3,
        new(Power: 0.36, Knee: 5, Slope: -0.5, FwhmArcminutes: 8),
        Shared: 0.95);

    public static TemplateShape Synchrotron { get; } = new(
        RandomStream.Synchrotron,
        Medians: [460, 260, 215, 168, 117, 81, 62, 52, 42, 35, 30, 27, 26],
        Bulge: 1.1,
        BulgeHeight: 10,
        new(Power: 0.5, Knee: 4, Slope: -1.3, FwhmArcminutes: 8),
        Shared: 0.45);

    public static TemplateShape FreeFree { get; } = new(
        RandomStream.FreeFree,
        Medians: [4900, 1650, 830, 390, 175, 95, 65, 45, 22, 9.5, 3.8, 2.4, 2.2],
        Bulge: 1.5,
        BulgeHeight: 3,
        new(Power: 0.6, Knee: 5, Slope: -0.14, FwhmArcminutes: 45),
        Shared: 0.45);

    public static TemplateShape SpinningDust { get; } = new(
        RandomStream.SpinningDust,
        Medians: [1550, 820, 590, 385, 215, 128, 83, 58, 36, 22, 12.5, 7.6, 7],
        Bulge: 1.1,
        BulgeHeight: 5,
        new(Power: 0.33, Knee: 5, Slope: -0.35, FwhmArcminutes: 40),
        Shared: 0.85);

    public HealpixMap Draw(int seed, int nside, CancellationToken cancellation)
    {
        RandomStream[] streams = [RandomStream.SharedStructure, Stream];
        HarmonicCoefficients[] fields =
            ParallelLoop.Select(streams.Length, i => Structure.Draw(streams[i].SeedFrom(seed), nside), cancellation);
        HarmonicCoefficients independent =
            fields[1].FilterOwn([.. Enumerable.Repeat(Math.Sqrt(1 - Shared * Shared), fields[1].Lmax + 1)]);
        fields[0].AddFilteredTo([.. Enumerable.Repeat(Shared, independent.Lmax + 1)], independent.Storage, independent.Lmax);
        (double[] values, LogLinear profile) =
            (independent.Synthesize(nside, cancellation).Storage, LogLinear.InterpolateSorted(Latitudes, Medians));
        GalacticMaps.ForEachRing(nside, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (ring, latitude) =>
        {
            Span<double> logs = values.AsSpan((int)ring.FirstPixel, (int)ring.Length);
            (Complex bulge, Complex step) = (
                Complex.FromPolarCoordinates(Bulge * Math.Exp(-latitude / BulgeHeight), ring.PhiAt(0)),
                Complex.FromPolarCoordinates(1, Math.Tau / ring.Length));
            double median = Math.Log(profile.Interpolate(latitude));
            for (int i = 0; i < logs.Length; i++, bulge *= step)
            {
                logs[i] += median + bulge.Real;
            }

            TensorPrimitives.Exp(logs, logs);
        });
        return GalacticMaps.Of(nside, values);
    }
}
