using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>
/// The factor by which a mask, a sky's holes, and its channels' footprints and depth multiply the data in a fit.
/// </summary>
internal sealed class FitMask
{
    // Depth changes slowly, so it is taken on no finer grid. It is ignored where no weight falls below the second figure.
    private const int DepthNside = 256;
    private const double EvenWeight = 0.8;

    private readonly ObservedMaps _sky;
    private readonly HealpixMap? _mask;
    private readonly HealpixMap? _present;
    private readonly double _maskedWeight;
    private readonly Dictionary<HealpixGrid, double[]> _byGrid = [];
    private readonly Dictionary<string, FitMask> _narrowed = [];

    /// <summary>The factors for all of the sky that a result covers.</summary>
    /// <exception cref="InvalidInputException">The mask is not one for this sky, or leaves nothing of it.</exception>
    public FitMask(MultiFrequencySky sky, HealpixMap? mask = null, double maskedWeight = 1)
        : this(sky.Observed, mask is null ? null : NoFinerThan(sky, mask), maskedWeight, narrowed: null)
    {
        if (_mask is not null && _present is not null && !Factors(_present.Grid).Any(factor => factor > 0))
        {
            throw new InvalidInputException(
                $"{mask!.Origin ?? "mask"}: it keeps only pixels that the maps lack. "
                + "Check that 1 marks the trusted sky.");
        }
    }

    private FitMask(ObservedMaps sky, HealpixMap? mask, double maskedWeight, HealpixMap? narrowed)
    {
        (_sky, _mask, _maskedWeight, IsNarrowed) = (sky, mask, maskedWeight, narrowed is not null);
        _present = narrowed ?? (sky.Holes is { Flagged.Count: > 0 } holes ? holes.Present : null);
        if (_mask is not null && _maskedWeight == 0)
        {
            SkyFraction = Factors(_present?.Grid ?? _mask.Grid).Average(factor => factor * factor);
        }
        else
        {
            SkyFraction = narrowed is null ? sky.SkyFraction : Math.Pow(narrowed.RootMeanSquare(), 2);
        }
    }

    /// <summary>The fraction of the sky that counts in a fit: all but the holes, and what the mask gives no weight.</summary>
    public double SkyFraction { get; }

    /// <summary>Whether footprints or depth leave out sky that the channels' coefficients hold.</summary>
    public bool IsNarrowed { get; }

    /// <summary>The factors for a fit of some channels: where all of them observed, and less where they are shallow.</summary>
    /// <param name="channels">The channels.</param>
    /// <param name="region">If given, only the sky whose result is this region's counts.</param>
    /// <exception cref="InvalidInputException">The mask leaves nothing of their footprint.</exception>
    public FitMask For(IReadOnlyList<int> channels, int? region = null)
    {
        Footprints? footprints = _sky.Description.Footprints;
        HealpixMap[] variances = [.. channels.Select(_sky.Noise.PatternOf).OfType<HealpixMap>().Distinct()];
        string key = string.Join(' ', channels.Select(channel => footprints?.Of(channel).Channels[0]).Distinct().Order())
            + $"/{(footprints is null ? null : region)}/"
            + string.Join(' ', variances.Select(map => Array.IndexOf(_sky.Noise.Patterns!, map)));
        return _narrowed.GetValueOrDefault(key) ?? (_narrowed[key] = Narrowed());

        FitMask Narrowed()
        {
            HealpixMap? blend = region is int only ? footprints?.Fractions[only] : null;
            HealpixMap?[] parts = [footprints?.UntrustedIn(channels)?.ToMask(), blend, DepthFactors(variances)];
            if (parts.All(part => part is null))
            {
                return this;
            }

            var grid = new HealpixGrid(_sky.Description.Nside);
            double[] product = [.. (_present ?? PixelSet.Empty(grid).ToMask()).Values];
            foreach (HealpixMap part in parts.OfType<HealpixMap>())
            {
                TensorPrimitives.Multiply<double>(product, part.OnGrid(grid).Values, product);
            }

            var narrowed = new FitMask(_sky, _mask, _maskedWeight, new(grid, product, unit: null, CoordinateFrame.Unknown));
            return narrowed.SkyFraction > 0 || region is not null ? narrowed : throw new InvalidInputException(
                $"{_mask?.Origin ?? "mask"}: it keeps nothing of the footprint of {_sky.Description.Maps[Narrowest()].Name}. "
                + "Widen it, or leave that channel out.");
        }

        int Narrowest() => channels.MaxBy(channel => footprints?.Of(channel).Gap.Count);
    }

    /// <summary>The factor of each pixel of a grid, or null if all are 1.</summary>
    public double[]? On(HealpixGrid grid) =>
        _mask is null && _present is null ? null
        : _byGrid.TryGetValue(grid, out double[]? known) ? known
        : _byGrid[grid] = Factors(grid);

    /// <summary>Each patch's fraction of the sky at a scale, counted with the squares of the factors.</summary>
    public double[] Coverage(PatchedScale scale)
    {
        (double[]? factors, int length) = (On(new(scale.Nside, PixelOrdering.Nested)), scale.PixelsPerPatch);
        return ParallelLoop.Fill(new double[PatchTree.PatchCount(scale.Level)], patch =>
            (factors is null ? length : TensorPrimitives.SumOfSquares<double>(factors.AsSpan(patch * length, length)))
            / scale.PixelCount);
    }

    /// <summary>The C_ℓ of a field where the factors count, for a mask that <see cref="IsNarrowed"/>.</summary>
    /// <param name="field">The field.</param>
    /// <param name="flattening">
    /// A filter that makes it about white, so that the mask moves little power. C_ℓ is 0 where it is.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    public double[] SpectrumOf(HarmonicCoefficients field, double[] flattening, CancellationToken cancellation)
    {
        var grid = new HealpixGrid(PatchLayout.LeanNside(_sky.Description.Nside, flattening.Length - 1));
        (HealpixMap map, double[] factors) = (field.Filter(flattening).Synthesize(grid.Nside, cancellation), On(grid)!);
        TensorPrimitives.Multiply(map.Values, factors, map.Storage);
        double scale = grid.PixelArea * grid.PixelArea * factors.Length / TensorPrimitives.SumOfSquares<double>(factors);
        var masked = PowerSpectrum.Of(SphericalHarmonics.Adjoint(map, flattening.Length - 1, cancellation));
        return [.. flattening.Select((gain, l) => gain > 0 ? scale * masked[l] / (gain * gain) : 0)];
    }

    // Coarser scales average the mask, as they do the data. Its holes must first reach the sky's own pixels.
    private static HealpixMap NoFinerThan(MultiFrequencySky sky, HealpixMap mask) =>
        SkyMask.OnGrid(mask, sky.Frame, mask.Nside > sky.Nside ? new(sky.Nside) : mask.Grid).WithOrigin(mask.Origin);

    // A pixel's weight is its inverse variance, up to the median's. Deeper pixels count no more, since there the errors of the
    // weights come from the CMB, and a few very deep fields must not decide them for the whole sky.
    private HealpixMap? DepthFactors(HealpixMap[] variances)
    {
        if (variances is [])
        {
            return null;
        }

        var grid = new HealpixGrid(Math.Min(DepthNside, _sky.Description.Nside));
        HealpixMap sum = variances.Select(map => map.OnGrid(grid)).Select(map => map.Scale(1 / map.Mean()).WithUnit(null))
            .Aggregate((first, second) => first.Add(second));
        double median = sum.Storage.Where(double.IsFinite).Median();
        double[] weights = Array.ConvertAll(sum.Storage, variance => variance > median ? median / variance : 1);
        return weights.Min() < EvenWeight && median > 0 ? sum.WithStorage(Array.ConvertAll(weights, Math.Sqrt)) : null;
    }

    private double[] Factors(HealpixGrid grid)
    {
        double[]? trust = _mask?.OnGrid(grid).Storage, present = _present?.OnGrid(grid).Storage;
        return ParallelLoop.Fill(HealpixMap.Allocate(grid.Nside), pixel =>
            double.Lerp(_maskedWeight, 1, Math.Clamp(trust?[pixel] ?? 1, 0, 1)) * (present?[pixel] ?? 1));
    }
}
