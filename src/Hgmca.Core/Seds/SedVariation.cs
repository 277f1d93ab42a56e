using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// What the foregrounds of Q and U owe to the variation of their spectral parameters θ: the first moments (∂a/∂θ)·δθ·A of each
/// SED a with the amplitude A. Without them a foreground has nearly one SED over the sky, and costs less noise to null.
/// </summary>
/// <remarks>
/// Their subtraction is linear, and belongs to the weights and not to the stages. So an estimate of the foregrounds sees the
/// channels as they are, and the error of δθ shows in its residual.
/// </remarks>
/// <param name="window">The filter on the amplitudes, up to the last multipole that is changed.</param>
/// <param name="amplitudeWeights">Parameters × channels: what gives the amplitude of each one's foreground, with no CMB.</param>
/// <param name="slopes">Parameters × channels: ∂a/∂θ.</param>
/// <param name="departures">δθ over the sky, with a parameter in the place of each channel.</param>
internal sealed class SedVariation(
    double[] window, Matrix<double> amplitudeWeights, Matrix<double> slopes, BlendedWeights departures)
{
    // E and B are weighted one after the other, from the same moments.
    private readonly ConditionalWeakTable<FieldChannels, HarmonicCoefficients[]> _moments = [];

    private readonly Lazy<double[][]> _departureMaps = new(() => MapsOf(departures, NsideFor(window.Length - 1)));

    public double[] Window => window;

    public Matrix<double> AmplitudeWeights => amplitudeWeights;

    public Matrix<double> Slopes => slopes;

    public BlendedWeights Departures => departures;

    /// <summary>The coarsest grid that carries a band limit.</summary>
    public static int NsideFor(int lmax) => PatchLayout.PowerOfTwo(Math.Max(2, (int)Math.Ceiling(lmax / 2.5)));

    /// <summary>The same variation through another filter.</summary>
    public SedVariation Through(double[] filter) => new(filter, amplitudeWeights, slopes, departures);

    /// <summary>E or B of each channel, without the moments.</summary>
    public HarmonicCoefficients[] SubtractFrom(FieldChannels channels, SkyField component, CancellationToken cancellation)
    {
        HarmonicCoefficients[] moments = _moments.GetValue(channels, _ => Moments(channels, cancellation));
        int part = component == SkyField.B ? 1 : 0;
        return ParallelLoop.Select(channels.Count, Subtract, cancellation);

        HarmonicCoefficients Subtract(int channel) => HarmonicCoefficients.Sum(
            channels[component][channel].Lmax,
            [(1, channels[component][channel]), .. slopes.Column(channel).Select((slope, i) => (-slope, moments[2 * i + part]))]);
    }

    private static double[][] MapsOf(BlendedWeights field, int nside)
    {
        (double[] values, double pixelArea) = (field.OnGrid(nside), new HealpixGrid(nside).PixelArea);
        return [.. Enumerable.Range(0, field.Channels).Select(parameter => ParallelLoop.Fill(
            new double[values.Length / field.Channels], pixel => pixelArea * values[pixel * field.Channels + parameter]))];
    }

    // E and B of δθ·A for each parameter in turn. They are a small correction, for which a plain quadrature is exact enough.
    private HarmonicCoefficients[] Moments(FieldChannels channels, CancellationToken cancellation)
    {
        int lmax = window.Length - 1;
        HarmonicCoefficients[] amplitudes =
        [
            .. from weights in amplitudeWeights.EnumerateRows()
               from part in channels.Components
               select HarmonicCoefficients.Sum(lmax, [.. weights.Zip(channels[part])]).Filter(window),
        ];
        HealpixMap[] maps = FieldTransforms.Spin2.Synthesize(amplitudes, NsideFor(lmax), cancellation);
        double[][] factors = _departureMaps.Value;
        ParallelLoop.For(
            maps.Length, i => TensorPrimitives.Multiply(maps[i].Storage, factors[i / 2], maps[i].Storage), cancellation);
        return FieldTransforms.Spin2.Adjoint(maps, lmax, cancellation);
    }
}
