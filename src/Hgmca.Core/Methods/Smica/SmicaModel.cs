using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>What SMICA learns: weights for each multipole, the CMB's spectrum, and perhaps the channels' gains.</summary>
public sealed class SmicaModel : SeparationModel
{
    internal SmicaModel(
        FitRecord record, IReadOnlyList<BandWeights> weights, int rank, IReadOnlyList<SmicaBandpower> spectrum,
        IReadOnlyList<(double, double)> gains)
        : base(record, weights) => (Rank, Spectrum, Gains) = (rank, [.. spectrum], [.. gains]);

    /// <summary>The number of foreground SEDs in the first band.</summary>
    public int Rank { get; }

    /// <summary>The CMB's spectrum, and the goodness of fit, in each bin from the lowest.</summary>
    public IReadOnlyList<SmicaBandpower> Spectrum { get; }

    /// <summary>
    /// Each channel's gain and its standard error, if they were free; otherwise empty. They are relative to the reference
    /// channel's, or to the mean of those that are well measured.
    /// </summary>
    public IReadOnlyList<(double Gain, double Error)> Gains { get; }

    internal static SmicaModel Decode(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        (int count, int lmax) = (record.Sky.Maps.Count, bands[^1].Lmax);
        SmicaBandpower[] spectrum = [.. file["SPECTRUM"].Rows().Select(row => new SmicaBandpower(
            row.Integer("LMIN", 0, lmax), row.Integer("LMAX", 0, lmax), row.Number("POWER"), row.Number("ERROR"),
            row.Number("CHISQ"), row.Integer("DOF", 0, count * count)))];
        (double, double)[] gains =
            file.Has("GAINS") ? [.. file["GAINS"].Numbers("GAIN", count).Zip(file["GAINS"].Numbers("ERROR", count))] : [];
        return gains.Length is 0 || gains.Length == count
            ? new(
                record, WeightTables.DecodeAll(file, record.Sky.Nside, bands), file["SMICA"].Integer("RANK", 0, count - 1),
                spectrum, gains)
            : throw file["GAINS"].Invalid("GAIN");
    }

    internal override IEnumerable<StoredTable> Encode() =>
    [
        StoredTable.Row("SMICA", ("RANK", Rank)),
        StoredTable.Of(
            "SPECTRUM", Spectrum, ("LMIN", bin => bin.Lmin), ("LMAX", bin => bin.Lmax), ("POWER", bin => bin.Power),
            ("ERROR", bin => bin.Error), ("CHISQ", bin => bin.ChiSquared), ("DOF", bin => bin.DegreesOfFreedom)),
        .. Gains.Count == 0
            ? []
            : new StoredTable[]
            {
                new("GAINS", 1, (
                    "GAIN", [.. Gains.Select(channel => channel.Gain)]), ("ERROR", [.. Gains.Select(channel => channel.Error)])),
            },
        .. base.Encode(),
    ];

    internal override IEnumerable<(string, ResultTable)> NamedTables()
    {
        string end = Record.Field == SkyField.T ? "" : $"_{Record.Field}";
        yield return ($"spectrum{end}", new(
            $"The CMB's {Record.Field}{Record.Field} spectrum by smica", ["lmin", "lmax", "D_ell", "sigma_D_ell", "chi2", "dof"],
            [.. Spectrum.Select(
                bin => new object?[] { bin.Lmin, bin.Lmax, bin.Power, bin.Error, bin.ChiSquared, bin.DegreesOfFreedom })]));
        if (Gains.Count > 0)
        {
            yield return ($"gains{end}", new(
                $"Gains in {Record.Field} by smica", ["channel", "gain_less_1_percent", "sigma_percent"],
                [.. Gains.Select((channel, i) => new object?[] { i + 1, 100 * (channel.Gain - 1), 100 * channel.Error })]));
        }
    }

    private protected override string OutcomeSummary() => Invariant(
        $"rank {Rank}, chi-squared {Spectrum.Sum(bin => bin.ChiSquared):F0} for {Spectrum.Sum(bin => bin.DegreesOfFreedom)}")
        + $" degrees of freedom in {Spectrum.Count} bins";
}
