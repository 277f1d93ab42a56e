namespace Hgmca.Core;

/// <summary>The channel weights of one scale, over the sky.</summary>
/// <param name="Channels">The number of channels.</param>
/// <param name="Values">The weights in each of some cells of equal area, cell after cell.</param>
internal abstract record WeightField(int Channels, double[] Values)
{
    public int CellCount => Values.Length / Channels;

    /// <summary>Whether all cells have the same weights, as they do where a fit has found no use for its classes.</summary>
    public bool IsUniform => Values.AsSpan(Channels).SequenceEqual(Values.AsSpan(..^Channels));

    /// <summary>The same weights everywhere.</summary>
    public static WeightField Uniform(IEnumerable<double> weights) => new PatchWeights(0, [[.. weights]]);

    /// <summary>Weights that run smoothly between those of the patches of one level.</summary>
    public static WeightField Blend(IReadOnlyList<Vector<double>> patches) =>
        Blend(NodeTable.Tabulate(patches.Count, patches[0].Count, (patch, channel) => patches[patch][channel]));

    /// <inheritdoc cref="Blend(IReadOnlyList{Vector{double}})"/>
    public static WeightField Blend(NodeTable patches)
    {
        if (HealpixGrid.NsideOf(patches.Count) is not int nside)
        {
            return Uniform(patches.Values);
        }

        (var ordered, int[] rings) = (new NodeTable(patches.Count, patches.Width), NestedOrder.RingIndices(nside));
        for (int patch = 0; patch < patches.Count; patch++)
        {
            patches[patch].CopyTo(ordered[rings[patch]]);
        }

        return new BlendedWeights(nside, patches.Width, ordered.Values);
    }

    /// <summary>Each channel's mean over the cells.</summary>
    public double[] Mean()
    {
        double[] sum = new double[Channels];
        for (int cell = 0; cell < CellCount; cell++)
        {
            SpanMath.AddScaled(Cell(cell), 1, sum);
        }

        SpanMath.Divide(sum, CellCount);
        return sum;
    }

    /// <summary>The weights with the same amounts added in every cell.</summary>
    public WeightField Shifted(Vector<double> shift) =>
        shift.L1Norm() == 0 ? this : this with { Values = [.. Values.Select((value, i) => value + shift[i % Channels])] };

    public abstract double[] At(SkyDirection direction);

    /// <summary>Writes the weighted sum of a scale's maps as a RING map. That of a band's later channels is added.</summary>
    public abstract void Combine(ScaleMaps maps, Memory<double> combined);

    public ReadOnlySpan<double> Cell(long cell) => Values.AsSpan((int)cell * Channels, Channels);
}
