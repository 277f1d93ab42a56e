using static System.FormattableString;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options of a binned spectrum: its bins, and the mask and the beam that are undone.</summary>
internal sealed class MaskedSpectrumOptions(string prefix, string maskDescription, double taperDegrees)
{
    private readonly MaskOptions _mask = new(maskDescription, prefix) { TakesWeights = true };

    private readonly Option<double?> _apodize = Number(
        $"{prefix}apodize",
        Invariant($"Taper the edges of the mask and of any holes over this many degrees. Default: {taperDegrees}."),
        0.0, 90.0);

    private readonly Option<int?> _binWidth =
        Number($"{prefix}bin-width", "The multipoles in each bin. Default: 20.", 1, HarmonicCoefficients.MaxLmax);

    private readonly Option<double?> _fwhm =
        Number($"{prefix}fwhm", "Divide out a Gaussian beam of this many arcminutes.", 0, ChannelOptions.MaxArcminutes);

    private readonly Option<string> _beam = Input($"{prefix}beam", "Divide out a beam that is given as a table of B(ell).");
    private readonly Option<string> _beamExtension =
        Input($"{prefix}beam-extension", "Its FITS extension. Default: that of the map's frequency, or the first.", "NAME");

    private readonly Option<string> _beamColumn =
        Input($"{prefix}beam-column", "Its column. Default: the first after ell.", "NAME");

    public Option<bool> PureB { get; } = Flag("--pure-b", "Estimate B from pure modes, into which the mask leaks no E.");

    public Option<bool> PureE { get; } = Flag("--pure-e", "The same for E, into which it then leaks no B.");

    /// <summary>All but <see cref="PureE"/>, which a CMB map has no use for.</summary>
    public Option[] All => [.. _mask.All, _apodize, _binWidth, _fwhm, _beam, _beamExtension, _beamColumn, PureB];

    /// <summary>The method's name, for a file's header.</summary>
    public static string MethodOf(bool pureE, bool pureB) =>
        "MASTER" + (pureE && pureB ? " with pure E and B" : pureE ? " with pure E" : pureB ? " with pure B" : "");

    /// <summary>Null if none was given.</summary>
    /// <exception cref="InvalidInputException">It is given twice, or cannot be read.</exception>
    public Beam? ReadBeam(ParseResult parsed, Frequency? frequency, CommandContext context)
    {
        parsed.RequireFor(_beam, _beamExtension, _beamColumn);
        var choice = new FitsReadOptions { Extension = parsed.GetValue(_beamExtension), Column = parsed.GetValue(_beamColumn) };
        return context.Warned(BeamOf(parsed, _fwhm, _beam, frequency, choice), beam => beam?.Warnings ?? []);
    }

    /// <summary>Null if none was given.</summary>
    public HealpixMap? ReadMask(ParseResult parsed, CommandContext context, CoordinateFrame frame = default) =>
        _mask.Read(parsed, context, frame);

    public MasterOptions Amend(ParseResult parsed, MasterOptions options) => options with
    {
        BinWidth = parsed.GetValue(_binWidth) ?? options.BinWidth,
        PureB = parsed.Has(PureB) ? parsed.GetValue(PureB) : options.PureB,
        PureE = parsed.Has(PureE) && parsed.GetValue(PureE),
    };

    /// <summary>The weight of each pixel of some RING maps: any mask's, with zero in their holes, and tapered.</summary>
    /// <exception cref="InvalidInputException">It is not a mask for these maps.</exception>
    public HealpixMap Weights(ParseResult parsed, HealpixMap? mask, HealpixMap[] maps, bool isPure, CommandContext context)
    {
        double[] trust = mask is null
            ? [.. Enumerable.Repeat(1.0, maps[0].Values.Length)]
            : [.. SkyMask.OnGrid(mask, maps[0].Frame, maps[0].Grid).Values];
        foreach (HealpixMap map in maps.Where(map => map.MissingCount > 0))
        {
            for (int pixel = 0; pixel < trust.Length; pixel++)
            {
                trust[pixel] = double.IsNaN(map.Values[pixel]) ? 0 : trust[pixel];
            }
        }

        var weights = new HealpixMap(trust, frame: maps[0].Frame);
        weights = Taper(parsed, isPure) is double width and > 0
            ? weights.Apodize(Angle.FromDegrees(width), context.Cancellation)
            : weights;
        return weights.WithOrigin(mask?.Origin ?? maps[0].Origin);
    }

    public string Describe(ParseResult parsed, HealpixMap? mask, MasterOptions options) =>
        $"{MethodOf(options.PureE, options.PureB)}: mask {mask?.Origin ?? "none"}, "
        + Invariant($"tapered over {Taper(parsed, options.PureB || options.PureE)} degrees; ")
        + $"beam {options.Beam.Origin ?? $"{options.Beam}"} and {(options.PixelWindow ? "the" : "no")} pixel window removed"
        + (options.Transfer is { } transfer ? $"; transfer function {transfer.Origin ?? $"{transfer}"} removed" : "");

    // Pure B modes taper a sharp mask as they need.
    private double Taper(ParseResult parsed, bool isPure) => parsed.GetValue(_apodize) ?? (isPure ? 0 : taperDegrees);
}
