using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Draws the noise of a field's maps, and sends it through its models. Q and U are independent.</summary>
/// <param name="noise">The noise, before any stages.</param>
/// <param name="unit">That of the maps.</param>
internal sealed class NoiseDraws(NoiseModel noise, string? unit)
{
    // Keeps these draws apart from a simulation's own with the same seed.
    private const int Stream = -1;

    // On coarser maps the poles, where pixels and coefficients differ, would count for more, and there is little time to save.
    private const int MinNsideForCoefficients = 256;

    // White noise that has been taken through the stages and back differs from white by rounding, which is not worth a transform.
    private const double WhiteTolerance = 1e-12;

    public int Nside => Sky.Nside;

    private SkyDescription Sky => noise.Sky;

    // Each channel's rms in its RING pixels, over that of the whole sky. Missing pixels stay missing.
    private double[][]? Deviations => field ??= noise.Patterns?.Zip(Sky.Maps, (variances, map) =>
    {
        double mean = Math.Max(double.Epsilon, variances.Mean());
        return Array.ConvertAll(variances.OnGrid(new(map.Nside)).Storage, variance => Math.Sqrt(variance / mean));
    }).ToArray();

    /// <summary>One draw of every channel, with one map each or with Q and U.</summary>
    public ObservedMaps Field(int seed, int index, int parts)
    {
        Garbage.Recycle();
        double[][]? deviations = Deviations;
        ConvertedChannel[] channels = ParallelLoop.Select(Sky.Maps.Count, channel => new ConvertedChannel(
            [.. SeedsOf(seed, index, channel, parts).Select(partSeed => Map(channel, partSeed, deviations?[channel]))],
            Notes: []));
        return new(
            new([.. channels.Select((channel, i) => MapLabel.Of(channel.Parts[0], i))], Sky.ConvertedOptions), channels, default);
    }

    /// <summary>What the model of T, or those of E and B, make of each of some draws.</summary>
    /// <remarks>
    /// Even noise has independent coefficients. So on fine maps all draws but the first are made as coefficients, and need no
    /// analysis.
    /// </remarks>
    public IEnumerable<HealpixMap[]> Through(ISeparationModel[] models, int count, int seed, CancellationToken cancellation)
    {
        bool byCoefficients = noise.Patterns is null && Sky.Nside >= MinNsideForCoefficients && models.All(model =>
            model is SeparationModel { AddsPixels: false, Record.Sky.Footprints: null } linear
                && linear.Bands[^1].Lmax <= SphericalHarmonics.DefaultLmax(Sky.Nside));
        models = Array.ConvertAll(models, model => NoiseShortcut.For(model, noise, ignoresTail: false));
        return byCoefficients
            ? AsCoefficients(models, count, seed, cancellation)
            : Enumerable.Range(0, count).Select(index => Conformed(models, seed, index).Apply(cancellation));
    }

    private FittedField Conformed(ISeparationModel[] models, int seed, int index) =>
        new(Field(seed, index, models.Length).Components[0], models);

    // One set of arrays, which no sky holds, serves all the draws.
    private IEnumerable<HealpixMap[]> AsCoefficients(
        ISeparationModel[] models, int count, int seed, CancellationToken cancellation)
    {
        (FittedField blank, FieldChannels drawn) = AnalyzeFirst(models, seed, cancellation);
        MemoryBudget.Reclaim(models.Length * Sky.MapBytes);
        yield return blank.ApplyToChannels(drawn, cancellation);

        int firstL = drawn.Spin == 0 ? (int)blank.Sky.Options.Remove : ChannelBand.FirstMultipole;
        double[][] amplitudes = [.. Enumerable.Range(0, drawn.Count).Select(AmplitudesOf)];
        for (int index = 1; index < count; index++)
        {
            Garbage.Recycle();
            for (int channel = 0; channel < drawn.Count; channel++)
            {
                int[] seeds = SeedsOf(seed, index, channel, models.Length);
                foreach ((HarmonicCoefficients alm, int partSeed) in drawn.Channel(channel).Zip(seeds))
                {
                    GaussianNoise.Fill(alm.Storage, partSeed, amplitudes[channel]);
                }
            }

            // A new wrapper, since what a model derives from a field is kept for as long as that field lives.
            yield return blank.ApplyToChannels(drawn.Select((_, alm) => alm), cancellation);
        }

        double[] AmplitudesOf(int channel) =>
        [
            .. blank.Sky.Description.Resolution.Transfer(channel, drawn.Channel(channel)[0].Lmax)
                .Select((gain, l) => l < firstL ? 0 : gain * Math.Sqrt(noise.Power(channel, l))),
        ];
    }

    // The first draw's coefficients, and a sky like it whose channels share maps of zeros, so that its pixels need not be held.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (FittedField Blank, FieldChannels Drawn) AnalyzeFirst(
        ISeparationModel[] models, int seed, CancellationToken cancellation)
    {
        FittedField first = Conformed(models, seed, index: 0);
        SeparationModel[] linear = [.. models.Cast<SeparationModel>()];
        Array.ForEach(linear, model => model.Conform(first.Sky));
        Dictionary<int, HealpixMap> zeros = first.Observed.Channels.Select(parts => parts[0]).DistinctBy(map => map.Nside)
            .ToDictionary(map => map.Nside, map => map.WithStorage(new double[map.Storage.Length]));
        HealpixMap[][] blank = [.. first.Observed.Channels.Select(parts => Array.ConvertAll(parts, map => zeros[map.Nside]))];
        return (first.With(first.Observed.With(blank)), linear[0].Record.Stages.Analyze(first.Observed, cancellation));
    }

    private static int[] SeedsOf(int seed, int index, int channel, int parts)
    {
        int scalar = KeyedRandom.Seed(KeyedRandom.Seed(seed, Stream, index), Stream, channel);
        return parts == 1 ? [scalar] : [KeyedRandom.Seed(scalar, Stream, 1), KeyedRandom.Seed(scalar, Stream, 2)];
    }

    // What is white lies in the pixels, which hold more modes than any band limit does. The rest is drawn as coefficients.
    private HealpixMap Map(int channel, int seed, double[]? deviations)
    {
        var grid = new HealpixGrid(Sky.Maps[channel].Nside);
        double[] spectrum = [.. Enumerable.Range(0, 3 * grid.Nside).Select(l => noise.Power(channel, l))];
        double white = spectrum.Min();
        double[] values = spectrum.Max() > (1 + WhiteTolerance) * white
            ? new PowerSpectrum([.. spectrum.Select(power => power - white)]).Draw(KeyedRandom.Seed(seed, Stream, 0))
                .Synthesize(grid.Nside).Storage
            : LargeMemory.Zeros<double>((int)grid.PixelCount);
        GaussianNoise.AddTo(values, seed, Math.Sqrt(white / grid.PixelArea), factors: null);
        TensorPrimitives.Multiply(values.AsSpan(0, deviations?.Length ?? 0), deviations, values);
        return new(grid, values, unit, CoordinateFrame.Unknown);
    }
}
