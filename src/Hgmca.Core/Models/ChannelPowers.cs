using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The fitted channels' own spectra in a few bins. No noise that is later claimed for them can be above these.</summary>
/// <param name="Lmax">The last multipole of each channel.</param>
/// <param name="Powers">For each channel in turn, the mean C_ℓ at its own beam in each of some equal bins.</param>
internal sealed record ChannelPowers(int[] Lmax, double[] Powers)
{
    private const string Table = "POWER";

    // More bins would catch a narrower excess, each with more scatter. Stored models have this many, so it cannot change.
    private const int Bins = 12;

    // Noise gets a warning if it is this far above the data, besides what chance allows.
    private const double MaxExcess = 1.3;

    public static ChannelPowers Of(MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> channels) => new(
        [.. channels.Select(channel => channel.Lmax)],
        [.. ParallelLoop.Select(channels.Count, i =>
        {
            (var spectrum, double[] transfer) =
                (PowerSpectrum.Of(channels[i]), sky.Description.Resolution.Transfer(i, channels[i].Lmax));
            return Binned(spectrum.Lmax, l => spectrum[l] / (transfer[l] * transfer[l] * sky.Observed.SkyFractionOf(i)));
        }).SelectMany(bins => bins).Select(power => double.IsFinite(power) ? power : double.MaxValue)]);

    /// <summary>Null for a model from before they were stored.</summary>
    public static ChannelPowers? Decode(StoredFile file, int channels) => !file.Has(Table) ? null
        : file[Table].RowCount == channels
            ? new(file[Table].Integers("LMAX", 0, HarmonicCoefficients.MaxLmax), file[Table].Numbers("CL", Bins))
        : throw file[Table].Invalid("CL");

    public StoredTable Encode() => new(Table, Lmax.Length, ("LMAX", [.. Lmax.Select(last => (double)last)]), ("CL", Powers));

    /// <summary>
    /// A warning if some noise, whose C_ℓ is a function of the channel and ℓ, cannot be that of the fitted maps.
    /// </summary>
    public Note? Excess(SkyDescription sky, Func<int, int, double> noise)
    {
        (int Channel, int L, double Ratio)[] over =
        [
            .. from channel in Enumerable.Range(0, Lmax.Length)
               from bin in Binned(Lmax[channel], l => noise(channel, l)).Index()
               let multipoles = MultipolesOf(Lmax[channel], bin.Index)
               let ratio = bin.Item / Powers[channel * Bins + bin.Index]
               where ratio > MaxExcess * (1 + 8 / Math.Sqrt(multipoles.Sum(l => 2 * l + 1.0)))
               select (channel, multipoles[multipoles.Length / 2], ratio),
        ];
        if (over is [])
        {
            return null;
        }

        (int Channel, int L, double Ratio) first = over.MinBy(excess => excess.L);
        return Note.Warning(
            "noise-too-high", first.Channel,
            Invariant($"{sky.Maps[first.Channel].Name}: at ell = {first.L} this noise has {first.Ratio:0.#} times the whole ")
                + "power of that map, so it is not that map's noise. If the maps were smoothed, so was their noise "
                + "(`ChannelNoise.Smoothed`); or check its level.",
            ("ratio", first.Ratio), ("ell", first.L));
    }

    private static int[] MultipolesOf(int lmax, int bin) =>
        [.. Enumerable.Range(0, lmax + 1).Where(l => l >= ChannelBand.FirstMultipole && l * Bins / (lmax + 1) == bin)];

    private static double[] Binned(int lmax, Func<int, double> power) =>
        [.. Enumerable.Range(0, Bins).Select(bin => MultipolesOf(lmax, bin).Select(power).DefaultIfEmpty().Average())];
}
