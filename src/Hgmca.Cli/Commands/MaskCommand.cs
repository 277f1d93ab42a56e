using static System.FormattableString;

namespace Hgmca.Cli;

/// <summary><c>hgmca mask</c>: joins some cuts, grows and tapers them, and writes the mask.</summary>
internal sealed class MaskCommand : WritingCommand
{
    private readonly Option<string> _out = CommonOptions.Out("The mask to write: 1 where the sky is kept, 0 where it is cut.");
    private readonly CutOptions _cuts = new();
    private readonly Option<double?> _grow = CommonOptions.Number("--grow", "Widen the cuts by this many degrees.", 0.0, 90.0);
    private readonly Option<double?> _apodize =
        CommonOptions.Number("--apodize", "Then taper their edges over this many degrees.", 0.0, 90.0);

    private readonly Option<string> _shape =
        CommonOptions.Choice("--taper-shape", "The taper's shape, as NaMaster names it. Default: c2.", "c1", "c2", "smooth");

    private readonly Option<bool> _single = CommonOptions.SinglePrecision();

    public MaskCommand(CommandContext context)
        : base(
            "mask",
            "Make a mask that cuts low latitudes, the bright part of a map, sources and what other masks cut.",
            context)
    {
        _apodize.Aliases.Add("--taper");
        Define([_out, .. _cuts.All, _grow, _apodize, _shape, _single]);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        string output = parsed.GetRequiredValue(_out);
        Destinations.Check(parsed, [_out], overwrite);
        parsed.RequireFor(_apodize, _shape);
        TaperShape shape = Enum.Parse<TaperShape>(parsed.GetValue(_shape) ?? "c2", ignoreCase: true);
        List<(string Name, HealpixMap Mask)> cuts = _cuts.Read(parsed, Context);
        HealpixMap mask = SkyCuts.Union([.. cuts.Select(cut => cut.Mask)]);
        (double grow, double taper) = (parsed.GetValue(_grow) ?? 0, parsed.GetValue(_apodize) ?? 0);
        mask = grow > 0 ? SkyCuts.Grow(mask, Angle.FromDegrees(grow), Context.Cancellation) : mask;
        mask = taper > 0 ? mask.Taper(Angle.FromDegrees(taper), shape, Context.Cancellation) : mask;
        (double kept, double mean) = (SkyMask.SkyFraction(mask), mask.Mean());
        if (kept == 0)
        {
            throw new InvalidInputException(
                $"{output}: the mask would keep no pixel. Cut less; --radius is in arcminutes, and --grow in degrees.");
        }

        FitsCard[] cards =
        [
            SoftwareVersion.Creator,
            .. cuts.Select((cut, i) => new FitsCard($"CUT{i + 1}", cut.Name, "")),
            new("GROW", grow, "[deg] growth of the cuts"),
            new("APODIZE", taper, $"[deg] width of the {shape} taper"),
            new("FSKY", kept, "fraction of the pixels that are above zero"),
        ];
        var writing = new FitsWriteOptions { Overwrite = overwrite, SinglePrecision = parsed.GetValue(_single) };
        mask.WriteFits(output, writing with { ColumnName = "MASK", Cards = cards }, Context.Cancellation);
        Context.WarnOfName(output, OutputNames.Fits);
        double pixel = mask.Grid.PixelSize.Degrees;
        Context.Warn(
            from option in (Option<double?>[])[_grow, _apodize]
            where parsed.GetValue(option) is > 0 and double degrees && degrees < pixel
            select Invariant($"{option.Name} is below a pixel of {pixel:G3} degrees, and does little. Raise it, or --nside."));
        cuts.ForEach(cut => Say(parsed, Invariant($"Cut {100 * (1 - SkyMask.SkyFraction(cut.Mask)):F2}% for {cut.Name}.")));
        Say(parsed, $"Wrote {output}: {mask.Grid}, {(mask.Frame == CoordinateFrame.Unknown ? "no frame" : $"{mask.Frame}")}"
            + Invariant($", sky fraction {kept:F4}") + (mean < kept - 1e-9 ? Invariant($", mean weight {mean:F4}.") : "."));
    }
}
