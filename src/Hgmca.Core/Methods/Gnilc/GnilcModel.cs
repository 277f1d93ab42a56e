namespace Hgmca.Core;

/// <summary>
/// What GNILC learns: the foregrounds' directions among the channels, at each scale and place, and the CMB's weights.
/// </summary>
public sealed class GnilcModel : SeparationModel
{
    // No fit gives entries near this, and larger ones could overflow.
    private const double MaxEntry = 1e60;

    private readonly ForegroundFilter _filter;

    internal GnilcModel(FitRecord record, ForegroundFilter filter)
        : base(record, filter.Ilc) => _filter = filter;

    /// <summary>
    /// The foregrounds of each channel without its CMB and noise, as RING maps at the output beam in the sky's unit. A map ends
    /// where its channel does. Its monopole and dipole are the channel's own, less the CMB map's.
    /// </summary>
    /// <exception cref="InvalidInputException">The sky does not match the fitted one, or memory is short.</exception>
    public IReadOnlyList<HealpixMap> Foregrounds(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        sky = Conform(sky);
        return [.. ForegroundFields(sky, cancellation).Select(field => sky.Flag(field.Synthesize(Nside, cancellation)))];
    }

    /// <summary>A RING map of the number of foregrounds that stand above the noise.</summary>
    /// <param name="scale">One of <see cref="EffectiveWeights.Scales"/>; by default the most at any of them.</param>
    public HealpixMap Dimension(int? scale = null)
    {
        ForegroundSpace[][] all = [.. _filter.Spaces.SelectMany(band => band)];
        ForegroundSpace[][] chosen = scale is int index ? [all[Guard.InRange(index, 0, all.Length - 1, nameof(scale))]] : all;
        int count = Math.Max(12, chosen.Max(patches => patches.Length));
        double[] max =
            [.. Enumerable.Range(0, count)
                .Select(cell => chosen.Max(patches => patches[cell * patches.Length / count].Dimension))];
        var coarse = new HealpixMap(new(HealpixGrid.NsideOf(count)!.Value, PixelOrdering.Nested), max, unit: null, Frame);
        return HealpixMap.FromFunction(new(Nside), direction => coarse[coarse.Grid.PixelAt(direction)]).WithFrame(Frame);
    }

    internal static GnilcModel Decode(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        BandWeights[] weights = WeightTables.DecodeAll(file, record.Sky.Nside, bands);
        return new(record, new([.. weights.Select((band, i) => (
            band,
            band.Layout.Scales.Select((scale, j) => Spaces($"{i + 1}_{j + 1}", scale, band.Layout.Band.Channels.Count))
                .ToArray()))]));

        ForegroundSpace[] Spaces(string suffix, PatchedScale scale, int count)
        {
            StoredTable patches = file[$"DIMENSION{suffix}"];
            int[] dimensions = patches.Integers("COUNT", 0, count - 1);
            (Queue<double[]> columns, Queue<double[]> rows) = (Vectors("COLUMN"), Vectors("UNMIXING"));
            int level = PatchTree.LevelWith(dimensions.Length);
            return PatchTree.PatchCount(level) == dimensions.Length && level <= PatchLayout.DeepestLevel(scale.Nside)
                && dimensions.Sum() == columns.Count
                ? [.. dimensions.Select(dimension => new ForegroundSpace(Take(columns, dimension), Take(rows, dimension)))]
                : throw patches.Invalid("COUNT");

            Queue<double[]> Vectors(string name) =>
                new(dimensions.Sum() == 0 ? [] : file[$"SPACE{suffix}"].Numbers(name, count, MaxEntry).Chunk(count));
        }

        static double[][] Take(Queue<double[]> vectors, int count) =>
            [.. Enumerable.Range(0, count).Select(_ => vectors.Dequeue())];
    }

    internal override IEnumerable<StoredTable> Encode() => base.Encode().Concat(
        from band in _filter.Spaces.Index()
        from scale in band.Item.Index()
        let suffix = $"{band.Index + 1}_{scale.Index + 1}"
        from table in new[]
        {
            StoredTable.Of($"DIMENSION{suffix}", scale.Item, ("COUNT", space => space.Dimension)),
            new(
                $"SPACE{suffix}", scale.Item.Sum(space => space.Dimension),
                ("COLUMN", [.. scale.Item.SelectMany(space => space.Columns).SelectMany(column => column)]),
                ("UNMIXING", [.. scale.Item.SelectMany(space => space.Unmixing).SelectMany(row => row)])),
        }
        where table.RowCount > 0
        select table);

    internal override IEnumerable<Product> Products(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
    [
        .. ForegroundFields(sky, cancellation).Select(
            (field, channel) => Product.OfChannel("foregrounds", Record.Sky, channel) with { Field = field }),
        new("dimension") { Maps = [sky.Flag(Dimension())], IsParameter = true },
    ];

    private protected override string OutcomeSummary() =>
        $"up to {_filter.Spaces.SelectMany(band => band).SelectMany(scale => scale).Max(space => space.Dimension)} foregrounds, "
        + $"{EffectiveWeights.Scales.Count} scales, lmax {Bands[^1].Lmax}";

    private HarmonicCoefficients[] ForegroundFields(MultiFrequencySky sky, CancellationToken cancellation)
    {
        JobMemory.Require(
            ApplyBytes + WholeScaleBytes
                + ChannelCount * (MemoryBudget.HarmonicBytes(Bands[^1].Lmax) + MemoryBudget.MapBytes(Nside)),
            Record.Sky);
        IReadOnlyList<HarmonicCoefficients> channels = ChannelsOf(sky, cancellation);
        HarmonicCoefficients[] sums = [.. _filter.Apply(channels, cancellation).Select(sum => sum.PaddedTo(Bands[^1].Lmax))];
        if (sky.Field == SkyField.T)
        {
            HarmonicCoefficients cmb = ApplyToHarmonics(sky, cancellation);
            foreach ((HarmonicCoefficients sum, HarmonicCoefficients channel) in sums.Zip(channels))
            {
                sum.AddFilteredTo([-1, -1], sum.Storage, sum.Lmax);
                channel.AddFilteredTo([1, 1], sum.Storage, sum.Lmax);
                cmb.AddFilteredTo([-1, -1], sum.Storage, sum.Lmax);
            }
        }

        return sums;
    }
}
