namespace Hgmca.Core;

/// <summary>
/// What takes up the misfit of a parametric fit. With y the CMB of the physical SEDs and y′ that of free ones, the result is
/// y + γ·(y′ − y). The difference holds no CMB, so γ may vary with scale and place, and the CMB stays whole.
/// </summary>
/// <param name="Weights">Those of each band that give y′.</param>
/// <param name="Fractions">
/// γ, as the weight of one channel: at the scale of the leaves, at the rest of the first band, and in each later band.
/// </param>
/// <param name="Variances">For each patch, the error of y′ in one pixel at the widest beam.</param>
internal sealed record FreeSeds(BandWeights[] Weights, BandWeights Fractions, NodeTable Variances)
{
    private const string Table = "FREESEDS";

    /// <summary>The mean of γ over the sky, at each scale of the <see cref="Fractions"/>.</summary>
    public double[] MeanFractions => [.. Fractions.Fields.Select(fraction => fraction.Mean()[0])];

    /// <summary>All multipoles, as the band of the one channel y′ − y.</summary>
    public static ChannelBand DifferenceBand(int lmax) => new([.. Enumerable.Repeat(1.0, lmax + 1)], [0]);

    /// <summary>Null if the model has none.</summary>
    public static FreeSeds? Decode(StoredFile file, int nside, ChannelBand[] bands)
    {
        if (!file.Has(Table))
        {
            return null;
        }

        StoredTable table = file[Table];
        BandWeights[] weights = [.. bands.Append(DifferenceBand(bands[^1].Lmax)).Select((band, i) => WeightsOf(band, i))];
        double[] variances = ParametricTables.Numbers(table, "VARIANCE", 1);
        bool isLevel = table.RowCount == PatchTree.PatchCount(PatchTree.LevelWith(Math.Max(1, table.RowCount)));
        bool areFractions = weights[^1].Fields.All(field => field is not ClassWeights && field.Values.All(IsFraction));
        return isLevel && areFractions && variances.All(variance => variance >= 0)
            ? new(weights[..^1], weights[^1], new(table.RowCount, 1, variances))
            : throw table.Invalid("VARIANCE");

        BandWeights WeightsOf(ChannelBand band, int index)
        {
            int number = bands.Length + index + 1;
            return WeightTables.Decode(file, number, BandTables.DecodeScales(file, number, band, nside));
        }

        static bool IsFraction(double value) => value is >= 0 and <= 1;
    }

    /// <summary>Its weights and then its fractions are numbered on from the model's bands.</summary>
    public IEnumerable<StoredTable> Encode() =>
    [
        new(Table, Variances.Count, ("VARIANCE", Variances.Values)),
        .. from band in Weights.Append(Fractions).Index()
           let number = Weights.Length + band.Index + 1
           from table in WeightTables.Encode(band.Item, number).Prepend(BandTables.EncodeScales(band.Item.Layout, number))
           select table,
    ];

    /// <summary>γ in each of a number of leaves, at their own scale.</summary>
    public double[] FractionsIn(int leaves)
    {
        int nside = HealpixGrid.NsideOf(leaves)!.Value;
        double[]? byRing = (Fractions.Fields[0] as BlendedWeights)?.OnGrid(nside);
        return Array.ConvertAll(NestedOrder.RingIndices(nside), ring => byRing?[ring] ?? Fractions.Fields[0].Values[0]);
    }

    /// <summary>
    /// The weights of both kinds as one list of scales, whose windows are shared out by the mean of γ. That describes the
    /// result on average over the sky.
    /// </summary>
    public BandWeights[] Beside(BandWeights[] physical)
    {
        double[] fractions = new double[Fractions.Layout.Band.Lmax + 1];
        foreach ((PatchedScale scale, double mean) in Fractions.Layout.Scales.Zip(MeanFractions))
        {
            foreach ((int l, double kernel) in scale.Wavelet.Window.ToArray().Index())
            {
                fractions[l] = Math.Min(1, fractions[l] + mean * kernel * kernel);
            }
        }

        return
        [
            .. physical.Zip(Weights, (band, free) =>
                new BandWeights(band.Layout.Band, [.. Scaled(band, l => 1 - fractions[l]), .. Scaled(free, l => fractions[l])])),
        ];

        static IEnumerable<ScaleWeights> Scaled(BandWeights band, Func<int, double> fractionAt) =>
            from weights in band.ByScale
            let window = weights.Scale.Wavelet.Window.ToArray().Select((kernel, l) => kernel * Math.Sqrt(fractionAt(l))).ToArray()
            where window.Any(kernel => kernel != 0)
            select new ScaleWeights(new PatchedScale(new(window, weights.Scale.Nside), weights.Scale.Level), weights.Field);
    }
}
