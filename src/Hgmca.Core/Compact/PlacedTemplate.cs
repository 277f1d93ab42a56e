using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The filtered shape of a source of unit flux, on the pixels around it.</summary>
internal sealed class PlacedTemplate
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PlacedTemplate(SourceProfile profile, SourceStamp stamp, SkyVector center)
    {
        (Stamp, Center, SquaredChords) = (stamp, center, stamp.SquaredChords(center));
        (Shape, Aperture) = (new double[SquaredChords.Length], new double[SquaredChords.Length]);
        for (int i = 0; i < Shape.Length; i++)
        {
            Shape[i] = profile.At(SquaredChords[i]).Value;
            Aperture[i] = SquaredChords[i] < profile.Core * profile.Core ? Shape[i] : 0;
        }

        SpanMath.Divide(Aperture, Math.Max(double.Epsilon, SpanMath.ShortDot(Aperture, Shape)));
    }

    public SourceStamp Stamp { get; }

    public SkyVector Center { get; }

    public double[] SquaredChords { get; }

    /// <summary>ψ in each pixel.</summary>
    public double[] Shape { get; }

    /// <summary>The weights on the pixels that give the least-squares flux within the core.</summary>
    public double[] Aperture { get; }

    public static PlacedTemplate At(SourceProfile profile, SkyDirection position) =>
        new(profile, new(profile.Grid, position, SourceTuning.StampRadius * profile.Core), position.ToVector());

    /// <summary>The flux in each of some filtered maps.</summary>
    public double[] Measure(Memory<double>[] maps) => Stamp.Sums(maps, Aperture);

    /// <summary>Takes a multiple of a source with a flux in each channel out of them.</summary>
    public void Subtract(Memory<double>[] maps, double[] flux, double factor = 1) => Stamp.AddTo(maps, Shape, flux, -factor);
}
