namespace Hgmca.Cli;

/// <summary>What <c>--help</c> shows of each long command. The rest stands under <c>--help-all</c>.</summary>
internal static class CommonFlags
{
    public static IReadOnlyDictionary<string, string[]> ByCommand { get; } = new Dictionary<string, string>
    {
        ["separate"] = "out report pol config model components error unit freq fwhm beam noise-level split out-fwhm method lmax "
            + "mask spectrum overwrite json",
        ["compare"] = "out config methods smooth pol unit freq fwhm beam noise-level split out-fwhm lmax mask overwrite",
        ["apply"] = "out pol out-nside unit column each maps keep-maps splits spectrum-mask spectrum-bin-width pure-b overwrite",
        ["simulate"] = "out nside seed pol r splits split-count no-components instrument freq beams fwhm noise noise-level model "
            + "sz radio-sources gain-error overwrite",
        ["score"] = "truth mask lmax foreground pol json trace method",
        ["spectrum"] = "out lmax cross pol mask apodize bin-width fwhm beam pure-b pixel-window errors noise covariance camb "
            + "unit column overwrite",
        ["bandpowers"] = "out mask config pol unit freq fwhm beam transfer hits split apodize lmin lmax bin-width pure-b spectra "
            + "overwrite",
        ["tensor"] = "mask lmin lmax bin-width lensing free-lensing plot json config unit freq fwhm beam transfer hits split",
        ["convert"] = "out like frame in-frame nside ordering out-fwhm out-unit kind lmax pol fwhm unit freq column overwrite",
        ["mask"] = "out latitude faintest map mask frame nside grow apodize catalog radius min-flux overwrite",
        ["plot"] = "out kind title width column unit mask scale lmax center fov min max colors log-ell camb truth overwrite",
    }.ToDictionary(entry => entry.Key, entry => Array.ConvertAll(entry.Value.Split(' '), name => $"--{name}"));

    public static bool Has(Command command, Option option) =>
        option.Required || option.Recursive || !ByCommand.TryGetValue(command.Name, out string[]? names)
        || names.Contains(option.Name);
}
