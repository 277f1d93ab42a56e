namespace Hgmca.Cli;

/// <summary>The options that give the mask, the bins and the beam of the spectra of a model's results.</summary>
internal sealed class CleanedSpectrumOptions(string maskDescription)
{
    private const string Prefix = "--spectrum-";

    // A wider taper loses sky, and a narrower one couples more distant multipoles.
    private const double TaperDegrees = 1;

    private readonly Option<int?> _lmax =
        CommonOptions.Lmax($"{Prefix}lmax", "Its last multipole. Default: 2 x nside, or where the beam falls to a tenth.");

    private readonly MaskedSpectrumOptions _masked = new(Prefix, maskDescription, TaperDegrees);

    public Option[] All => [_lmax, .. _masked.All];

    public Option<bool> PureB => _masked.PureB;

    /// <summary>The warning for a file of spectra whose beam nobody knows; otherwise null.</summary>
    public static string? BeamWarning(string path, Beam? beam, SeparationModel model, bool canRefit) =>
        (beam ?? model.OutputBeam) is not null
            ? null
            : $"{path}: the maps' beam is not known, so it is left in. Give {(canRefit ? "--fwhm or " : "")}{Prefix}fwhm; "
                + "0 means none.";

    /// <summary>The mask and the beam that are named, as far as they are.</summary>
    public (HealpixMap? Mask, Beam? Beam) Read(ParseResult parsed, CommandContext context, CoordinateFrame frame) =>
        (_masked.ReadMask(parsed, context, frame), _masked.ReadBeam(parsed, null, context));

    /// <summary>The bins and the beam. B is pure as the options say, or else as the caller does.</summary>
    public MasterOptions Bins(ParseResult parsed, SeparationModel model, Beam? beam, bool isPure) =>
        _masked.Amend(parsed, CleanedSpectra.OptionsFor(model, beam, parsed.GetValue(_lmax)) with { PureB = isPure });

    /// <summary>The weights of some maps under any mask, and the lines that tell a file's reader of them.</summary>
    public (HealpixMap Weights, string[] Comments) Weigh(
        ParseResult parsed, HealpixMap? mask, HealpixMap[] maps, MasterOptions bins, CommandContext context)
    {
        HealpixMap weights = _masked.Weights(parsed, mask, maps, bins.PureB, context);
        string unit = PowerSpectrum.UnitNote(maps[0].Unit);
        return (weights, [unit, _masked.Describe(parsed, mask, bins), MaskOptions.SkyFraction(weights)]);
    }
}
