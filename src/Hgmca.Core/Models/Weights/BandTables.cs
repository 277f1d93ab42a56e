using BitOperations = System.Numerics.BitOperations;

namespace Hgmca.Core;

/// <summary>
/// The tables of a model file that give its bands and scales. Windows are stored whole, so a model needs no kernel family.
/// </summary>
internal static class BandTables
{
    public static StoredTable Encode(ChannelBand band, int number, int channelCount) => new(
        $"BAND{number}",
        1,
        ("LMAX", [band.Lmax]),
        ("REGION", [band.Region]),
        ("USED", band.ToAllChannels(band.Channels.Select(_ => 1.0), channelCount)),
        ("WINDOW", [.. band.Window]));

    public static ChannelBand Decode(StoredFile file, int number, SkyDescription sky)
    {
        StoredTable table = file[$"BAND{number}"];
        int[] used = table.Integers("USED", 0, 1, sky.Maps.Count);
        int[] channels = [.. Enumerable.Range(0, used.Length).Where(i => used[i] == 1)];
        int lmax = table.Integer("LMAX", 1, channels.Length < 2 ? 0 : channels.Min(i => sky.Resolution.ChannelLmax[i]));
        int region = table.Has("REGION") ? table.Integer("REGION", 0, sky.Resolution.Regions.Length - 1) : 0;
        return new(Window(table, table.Numbers("WINDOW", lmax + 1)), channels, region);
    }

    public static StoredTable EncodeScales(PatchLayout layout, int number) => new(
        $"SCALES{number}",
        layout.Scales.Count,
        ("NSIDE", [.. layout.Scales.Select(scale => (double)scale.Nside)]),
        ("LEVEL", [.. layout.Scales.Select(scale => (double)scale.Level)]),
        ("WINDOW", [.. layout.Scales.SelectMany(scale => Padded(scale.Wavelet.Window, layout.Band.Lmax + 1))]));

    public static PatchLayout DecodeScales(StoredFile file, int number, ChannelBand band, int skyNside) =>
        new(band, [.. file[$"SCALES{number}"].Rows().Select(row =>
        {
            double[] window = Window(row, [.. row.Numbers("WINDOW", band.Lmax + 1).AsSpan().TrimEnd(0.0)]);
            int nside = row.Integer("NSIDE", (window.Length + 2) / 3, PatchLayout.PowerOfTwo(skyNside));
            return BitOperations.IsPow2(nside)
                ? new PatchedScale(new(window, nside), row.Integer("LEVEL", 0, PatchLayout.DeepestLevel(nside)))
                : throw row.Invalid("NSIDE");
        })]);

    private static double[] Padded(ReadOnlySpan<double> window, int length) => [.. window, .. new double[length - window.Length]];

    private static double[] Window(StoredTable table, double[] window) =>
        window.Any(value => value != 0) && window.All(value => Math.Abs(value) < 2) ? window : throw table.Invalid("WINDOW");
}
