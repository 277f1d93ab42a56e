namespace Hgmca.Core;

/// <summary>The tables of a model file that hold its compact sources.</summary>
internal static class SourceTables
{
    public const string Sources = "COMPACT", Shape = "COMPACT_BEAM";

    // No fit gives numbers near this, and larger ones could overflow.
    private const double Max = 1e100;

    public static StoredTable[] Encode(SourceSubtraction removal) =>
    [
        new(
            Shape,
            removal.Window.Length,
            ("BEAM", removal.Profile.Beam),
            ("FILTER", removal.Profile.Filter),
            ("WINDOW", removal.Window),
            ("CORE", [.. removal.Window.Select(_ => removal.Profile.Core)])),
        new(
            Sources,
            removal.Sources.Length,
            [
                .. StoredTable.Of(
                    Sources,
                    removal.Sources,
                    ("THETA", source => source.Position.Theta),
                    ("PHI", source => source.Position.Phi),
                    ("INDEX", source => source.Index),
                    ("SIGNIFICANCE", source => source.Significance),
                    ("SNR", source => source.SignalToNoise),
                    ("DUSTY", source => source.IsDusty ? 1 : 0),
                    ("GIVEN", source => source.IsGiven ? 1 : 0),
                    ("REMOVED", source => source.IsRemoved ? 1 : 0)).Columns,
                ("FLUX", [.. removal.Sources.SelectMany(source => source.Flux)]),
                ("METER", [.. removal.Sources.SelectMany(source => source.EstimatorWeights)]),
            ]),
    ];

    public static SourceSubtraction Decode(StoredFile file, SkyDescription sky, ChannelBand first)
    {
        (StoredTable shape, int nside) = (file[Shape], PatchLayout.LeanNside(sky.Nside, first.Lmax));
        double core = shape.Number("CORE"), pixels = core / new HealpixGrid(nside).PixelSize.Radians;
        return shape.RowCount is < 3 || shape.RowCount > first.Lmax + 1 || pixels is not (> 0.1 and < 1000)
            ? throw shape.Invalid("CORE")
            : new(
                new(shape.Numbers("BEAM", limit: Max), shape.Numbers("FILTER", limit: Max), nside, core),
                shape.Numbers("WINDOW", limit: Max),
                [.. file[Sources].Rows().Select(row => DecodeSource(row, sky.Maps.Count))]);
    }

    private static FoundSource DecodeSource(StoredTable row, int channels) => new(
        row.Number("THETA") is double theta and >= 0 and <= Math.PI
            ? SkyDirection.FromRadians(theta, row.Number("PHI"))
            : throw row.Invalid("THETA"),
        row.Numbers("FLUX", channels, Max),
        row.Numbers("METER", channels, Max),
        row.Number("INDEX"),
        row.Number("SIGNIFICANCE"),
        row.Number("SNR"),
        row.Integer("DUSTY", 0, 1) == 1,
        row.Integer("GIVEN", 0, 1) == 1,
        row.Integer("REMOVED", 0, 1) == 1);
}
