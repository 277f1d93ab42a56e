using static Hgmca.Core.ForegroundTuning;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>
/// Each foreground's Wiener estimate at each scale and place (equation 9 of docs/methods/foregrounds.md). A source that is not
/// active there gets a small variance, and so takes up no noise and nothing of the others.
/// </summary>
internal static class WienerAmplitudes
{
    /// <summary>The coefficients of each SED's brightness at a frequency, in the sky's unit.</summary>
    public static HarmonicCoefficients[] Of(
        ForegroundField field, ParameterTree parameters, Frequency frequency, CancellationToken cancellation)
    {
        Matrix<double>[][] weights = [.. field.MomentsIn(field.Scales).Select(WeightsIn)];
        (int lmax, SedColumns whole) = (field.Scales.Band.Lmax, parameters.At(0, 0));
        Vector<double>? floor = field.Floor is { } levels
            ? Weights(parameters, whole, levels.OuterProduct(levels), field.Noise[0] / (4 * Math.PI), frequency) * levels
            : null;
        HarmonicCoefficients[] sums = [.. Enumerable.Range(0, whole.Mixing.ColumnCount).Select(Level)];
        foreach ((PatchedScale scale, Matrix<double>[] patches) in field.Scales.Scales.Zip(weights))
        {
            BandWeights.AddEach(
                sums, sed => WeightField.Blend([.. patches.Select(rows => rows.Row(sed))]), scale, field.Channels, firstL: 0,
                cancellation);
        }

        return sums;

        Matrix<double>[] WeightsIn((MomentTable Moments, double[] Coverage) measured, int index)
        {
            (PatchedScale scale, Vector<double> noise) = (field.Scales.Scales[index], field.Noise[index]);
            return ParallelLoop.Select(measured.Moments.Count, InPatch, cancellation);

            Matrix<double> InPatch(int patch) => Weights(
                parameters, parameters.At(scale.Level, patch), measured.Moments.MeanAround(patch, measured.Coverage), noise,
                frequency);
        }

        HarmonicCoefficients Level(int sed)
        {
            var sum = new HarmonicCoefficients(
                new Complex[HarmonicCoefficients.CountFor(lmax)], lmax, field.Sky.Unit, field.Sky.Frame);
            sum.Storage[0] = Math.Sqrt(4 * Math.PI) * (floor?[sed] ?? 0);
            return sum;
        }
    }

    // Laws × channels.
    private static Matrix<double> Weights(
        ParameterTree tree, SedColumns columns, Matrix<double> moments, Vector<double> noise, Frequency frequency)
    {
        IEnumerable<(int, Vector<double>)> slopes = columns.SedOf.Zip(columns.Slopes.Select(slope => Within * slope));
        double[] responses = columns.ResponsesAt(frequency);
        return new WienerFilter(columns.Mixing, slopes, moments, noise, tree.Errors(moments, noise))
            .Weights.MapIndexed((sed, _, weight) => responses[sed] * weight);
    }
}
