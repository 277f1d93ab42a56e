using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>One set of channel weights for the whole sky and all scales.</summary>
public sealed class IlcModel : SeparationModel
{
    internal IlcModel(MultiFrequencySky sky, IEnumerable<double> weights, int? lmax)
        : base(IlcSolver.Method, sky) => (Weights, Lmax) = ([.. weights], lmax);

    /// <summary>The weight of each channel. They have no unit, and add up to 1.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>The band limit of the maps that it gives, or null if there is none.</summary>
    public int? Lmax { get; }

    /// <inheritdoc/>
    public override HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        IReadOnlyList<HealpixMap> maps = IlcSolver.BandLimited(Checked(sky), Lmax, cancellation);
        double[] sum = new double[maps[0].Values.Length];
        ParallelLoop.ForRanges(sum.Length, (start, end) =>
        {
            foreach ((HealpixMap map, double weight) in maps.Zip(Weights))
            {
                TensorPrimitives.MultiplyAdd(map.Values[start..end], weight, sum.AsSpan(start..end), sum.AsSpan(start..end));
            }
        });
        return maps[0].WithStorage(sum);
    }
}
