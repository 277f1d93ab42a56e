using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>One source as it was last fitted to the filtered maps.</summary>
/// <param name="Template">Its shape, where it lies.</param>
/// <param name="Sed">Its kind, by its place among the SEDs.</param>
/// <param name="Flux">Its flux in each channel, as far as it has been taken out of the maps.</param>
/// <param name="IsGiven">Whether its position is the user's, and stays.</param>
internal sealed record SourceFit(PlacedTemplate Template, int Sed, double[] Flux, bool IsGiven)
{
    public double Index { get; private init; }

    /// <summary>Its height over the background of its patch.</summary>
    public double SignalToNoise { get; private init; }

    /// <summary>The same over what is left around it, if that is more. A ridge or a blob of the Galaxy leaves much.</summary>
    public double Significance { get; private init; }

    /// <summary>The variance by which it seems wider than the profile, in square radians.</summary>
    public double Widening { get; private init; }

    public SkyDirection Position => Template.Center.ToDirection();

    public bool IsDetected => Significance >= (IsGiven ? ThresholdOfGiven : Threshold);

    /// <summary>Fits its position and then its spectrum anew, to maps from which this fit of it has been taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SourceFit Improved(SourceProfile profile, Memory<double>[] maps, PatchBackground background, SourceSed sed)
    {
        double[] detector = background.Detectors[Sed], heights = Template.Stamp.Combine(maps, detector);
        SpanMath.AddScaled(Template.Shape, SpanMath.ShortDot(detector, Flux), heights);
        (SkyVector center, double widening) = IsGiven ? (Template.Center, 0) : Locate(profile, heights);
        var template = new PlacedTemplate(profile, Template.Stamp, center);
        double amplitude = SpanMath.ShortDot(template.Aperture, heights);
        SpanMath.AddScaled(template.Shape, -amplitude, heights);
        SourceFit placed = this with
        {
            Template = template,
            SignalToNoise = amplitude * profile.Peak,
            Significance = amplitude * profile.Peak / Math.Max(1, Leftover(heights, template.SquaredChords, profile.Core)),
            Widening = widening,
        };
        if (!placed.IsDetected && !IsGiven)
        {
            return placed;
        }

        // The background is known for the height of a peak.
        double[] measured = template.Measure(maps);
        SpanMath.AddScaled(Flux, SpanMath.ShortDot(template.Aperture, Template.Shape), measured);
        SpanMath.Divide(measured, 1 / profile.Peak);
        (double[] flux, double index) = sed.Fit(background.Covariance, measured, detector);
        SpanMath.Divide(flux, profile.Peak);
        return placed with { Flux = flux, Index = index };
    }

    // The standard deviation of the surroundings, from their median so that a neighbour does not count; or twice the rms of the
    // core, of which the fit has taken most.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Leftover(double[] residuals, double[] squaredChords, double core)
    {
        (double squares, int inner, int outer) = (0, 0, 0);
        for (int i = 0; i < residuals.Length; i++)
        {
            if (squaredChords[i] < ShapeRadius * ShapeRadius * core * core)
            {
                (squares, inner) = (squares + residuals[i] * residuals[i], inner + 1);
            }

            if (squaredChords[i] < SurroundingsRadius * SurroundingsRadius * core * core)
            {
                residuals[outer++] = Math.Abs(residuals[i]);
            }
        }

        return Math.Max(
            RobustScale.DeviationPerMad * ArrayStatistics.MedianInplace(residuals[..outer]),
            2 * Math.Sqrt(squares / Math.Max(1, inner)));
    }

    // Gauss-Newton on the amplitude, two offsets and the width. Only the offsets are taken, since all sources share the width.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (SkyVector Center, double Widening) Locate(SourceProfile profile, double[] heights)
    {
        (SkyVector center, double core, double widening) = (Template.Center, profile.Core, 0);
        Span<double> moments = stackalloc double[PackedSystem.RowStart(5)];
        Span<double> terms = stackalloc double[5];
        for (int iteration = 0; iteration < 3; iteration++)
        {
            (SkyVector east, SkyVector north) = Tangents(center);
            moments.Clear();
            for (int i = 0; i < heights.Length; i++)
            {
                SkyVector pixel = Template.Stamp.Vectors[i];
                if (2 - 2 * pixel.Dot(center) is double squaredChord && squaredChord < ShapeRadius * ShapeRadius * core * core)
                {
                    (double value, double slope, double wider) = profile.At(Math.Max(0, squaredChord));
                    (terms[0], slope) = (value, -2 * slope * core);
                    (terms[1], terms[2]) = (slope * pixel.Dot(east), slope * pixel.Dot(north));
                    (terms[3], terms[4]) = (wider * core * core, heights[i]);
                    SpanMath.Divide(terms[..4], profile.Peak);
                    for (int a = 0; a < terms.Length; a++)
                    {
                        SpanMath.AddScaled(terms[..(a + 1)], terms[a], moments[PackedSystem.RowStart(a)..]);
                    }
                }
            }

            Span<double> fit = PackedSystem.Regress(moments, 4, ridge: 1e-6);
            if (!(fit[0] > 0))
            {
                break;
            }

            (double x, double y) = (core * Math.Clamp(fit[1] / fit[0], -0.2, 0.2), core * Math.Clamp(fit[2] / fit[0], -0.2, 0.2));
            center = Unit(new(
                center.X + x * east.X + y * north.X, center.Y + x * east.Y + y * north.Y, center.Z + x * east.Z + y * north.Z));
            widening = core * core * fit[3] / fit[0];
        }

        return (center, widening);
    }

    private static (SkyVector East, SkyVector North) Tangents(SkyVector at)
    {
        SkyVector east = at.X == 0 && at.Y == 0 ? new(1, 0, 0) : Unit(new(-at.Y, at.X, 0));
        return (east, new(-at.Z * east.Y, at.Z * east.X, at.X * east.Y - at.Y * east.X));
    }

    private static SkyVector Unit(SkyVector vector)
    {
        double length = Math.Sqrt(vector.Dot(vector));
        return new(vector.X / length, vector.Y / length, vector.Z / length);
    }
}
