using static Hgmca.Core.SourceTuning;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>
/// Takes known sources out of any sky's channels. Positions and spectra are fixed, and each amplitude is measured in that sky's
/// channel differences, so this is linear and leaves the CMB as it is.
/// </summary>
internal sealed class SourceSubtraction(SourceProfile profile, double[] window, FoundSource[] sources) : FittedStage
{
    // Sources are drawn as Gaussians that the grid samples well: σ in pixels, and their reach in σ.
    private const double DrawnSigma = 1.27, DrawnReach = 5;

    /// <summary>The sources' shape, and the filter through which they are measured.</summary>
    public SourceProfile Profile => profile;

    /// <summary>B(ℓ) of what is taken out: their shape, fading where the first channel ends.</summary>
    public double[] Window => window;

    /// <summary>All that were found. Those that stay are measured too, so as not to mislead their neighbours.</summary>
    public FoundSource[] Sources => sources;

    internal override bool ChangesChannels => Sources.Any(source => source.IsRemoved);

    /// <summary>Fills a map for each channel with its coefficients through a profile's filter.</summary>
    public static void Filter(
        IEnumerable<HarmonicCoefficients> channels, SourceProfile profile, Memory<double>[] maps,
        CancellationToken cancellation) =>
        new HarmonicEngine(profile.Grid.Nside, profile.Lmax, cancellation)
            .Synthesize([.. channels.Select(channel => channel.Through(profile.Filter))], maps);

    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default)
    {
        if (!ChangesChannels)
        {
            return channels;
        }

        using var scratch = new Scratch();
        Memory<double>[] maps = scratch.TakeRows<double>(channels.Count, (int)Profile.Grid.PixelCount);
        Filter(channels[SkyField.T], Profile, maps, cancellation);
        double variance = Math.Pow(DrawnSigma * Profile.Grid.PixelSize.Radians, 2);
        Draw(Amplitudes(maps, cancellation), variance, maps, cancellation);

        var engine = new HarmonicEngine(Profile.Grid.Nside, Profile.Lmax, cancellation);
        Memory<Complex>[] drawn = scratch.TakeRows<Complex>(channels.Count, HarmonicCoefficients.CountFor(Profile.Lmax));
        engine.Adjoint(maps, engine.PixelArea, drawn);
        double[] shape = [.. Window.Select((beam, l) => beam / SourceProfile.Gaussian(l, variance))];
        return new(ParallelLoop.Select(
            channels.Count, i => new[] { SubtractDrawn(channels[SkyField.T][i], drawn[i].Span, shape) }, cancellation));
    }

    private static HarmonicCoefficients SubtractDrawn(HarmonicCoefficients channel, ReadOnlySpan<Complex> drawn, double[] window)
    {
        Complex[] values = [.. channel.Values];
        for (int m = 0, entry = 0; m < window.Length; m++)
        {
            Span<Complex> order = values.AsSpan(HarmonicCoefficients.IndexOf(channel.Lmax, 0, m));
            for (int l = m; l < window.Length; l++)
            {
                order[l] -= window[l] * drawn[entry++];
            }
        }

        return new(values, channel.Lmax, channel.Unit, channel.Frame);
    }

    // Gauss-Seidel, from the brightest. On the fitted sky each amplitude is about 1.
    private double[] Amplitudes(Memory<double>[] maps, CancellationToken cancellation)
    {
        PlacedTemplate[] templates =
            ParallelLoop.Select(Sources.Length, i => PlacedTemplate.At(Profile, Sources[i].Position), cancellation);
        double[] amplitudes = new double[Sources.Length];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int i = 0; i < Sources.Length; i++)
            {
                double correction = SpanMath.ShortDot(Sources[i].EstimatorWeights, templates[i].Measure(maps));
                templates[i].Subtract(maps, Sources[i].Flux, correction);
                amplitudes[i] += correction;
            }
        }

        return amplitudes;
    }

    private void Draw(double[] amplitudes, double variance, Memory<double>[] maps, CancellationToken cancellation)
    {
        int[] removed = [.. Enumerable.Range(0, Sources.Length).Where(i => Sources[i].IsRemoved)];
        (SourceStamp Stamp, double[] Shape)[] drawings =
            ParallelLoop.Select(removed.Length, i => Gaussian(Sources[removed[i]].Position), cancellation);
        ParallelLoop.For(maps.Length, channel =>
        {
            maps[channel].Span.Clear();
            foreach ((int i, (SourceStamp stamp, double[] shape)) in removed.Zip(drawings))
            {
                stamp.AddTo([maps[channel]], shape, [Sources[i].Flux[channel]], amplitudes[i]);
            }
        }, cancellation);

        (SourceStamp, double[]) Gaussian(SkyDirection position)
        {
            var stamp = new SourceStamp(Profile.Grid, position, DrawnReach * Math.Sqrt(variance));
            double[] shape =
                Array.ConvertAll(stamp.SquaredChords(position.ToVector()), chord => Math.Exp(-chord / (2 * variance)));
            SpanMath.Divide(shape, shape.Sum() * Profile.Grid.PixelArea);
            return (stamp, shape);
        }
    }
}
