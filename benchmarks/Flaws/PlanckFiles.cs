namespace Hgmca.Benchmarks;

/// <summary>Planck's measured beams, among the reference data.</summary>
internal static class PlanckFiles
{
    public static string Folder => ReferenceSkies.PathOf("planck-files");

    /// <summary>The file and the extension of a channel's beam.</summary>
    public static (string Path, string? Extension) PlaceOf(Frequency frequency) => (int)frequency.Gigahertz switch
    {
        < 100 and int lfi => (Path.Combine(Folder, "LFI_RIMO_R3.31.fits"), $"BEAMWF_{lfi:D3}X{lfi:D3}"),
        int hfi => (Path.Combine(Folder, $"Bl_T_R3.01_fullsky_{hfi}x{hfi}.fits"), null),
    };

    public static Beam BeamAt(Frequency frequency) =>
        Beam.Read(PlaceOf(frequency).Path, new() { Extension = PlaceOf(frequency).Extension });
}
