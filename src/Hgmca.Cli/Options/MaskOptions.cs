using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that name a command's mask, which may be the product of several files.</summary>
/// <param name="description">What the mask does.</param>
/// <param name="prefix">What begins the options' names.</param>
internal sealed class MaskOptions(string description, string prefix = "--")
{
    public Option<string[]> Files { get; } =
        new($"{prefix}mask") { Description = $"{description} Repeated, it gives the product.", HelpName = "FILE,..." };

    public Option<string> Column { get; } = Input(
        $"{prefix}mask-column", "The masks' columns, by name or by number from 1. Default: the first.", "NAME,...");

    public Option[] All => [Files, Column];

    /// <summary>Whether a file may hold weights of any scale, such as hit counts.</summary>
    public bool TakesWeights { get; init; }

    /// <summary>The line of a summary that tells how much a mask keeps.</summary>
    public static string Describe(HealpixMap mask) => PrintableText.ToOneLine($"Mask {mask.Origin}: {SkyFraction(mask)}.");

    /// <summary>The fraction of the sky that a mask keeps, and its mean if some weights are between 0 and 1.</summary>
    public static string SkyFraction(HealpixMap mask)
    {
        mask = SkyMask.Checked(mask, CoordinateFrame.Unknown);
        (double kept, double mean) = (SkyMask.SkyFraction(mask), mask.Mean());
        return FormattableString.Invariant($"sky fraction {kept:F4}")
            + (mean < kept - 1e-4 ? FormattableString.Invariant($", mean weight {mean:F4}") : "");
    }

    /// <summary>Each file's mask, with values from 0 to 1 and its path.</summary>
    /// <exception cref="InvalidInputException">One cannot be read, or is not a mask.</exception>
    public HealpixMap[] ReadEach(ParseResult parsed, CommandContext context)
    {
        parsed.RequireFor(Files, Column);
        string[] paths = [.. (parsed.GetValue(Files) ?? []).SelectMany(SplitFiles)];
        string[] columns = ForEachChannel(Column, TypedText.ToList(parsed.GetValue(Column) ?? ""), paths.Length, "masks");
        return [.. paths.Zip(
            columns, (path, column) => Checked(context.ReadMask(path, column == "" ? null : column, Column.Name)))];
    }

    /// <summary>The product of the masks at their finest nside, rotated into any given frame; null if none was named.</summary>
    /// <exception cref="InvalidInputException">One cannot be read or is not a mask, or they are in different frames.</exception>
    public HealpixMap? Read(ParseResult parsed, CommandContext context, CoordinateFrame frame = CoordinateFrame.Unknown)
    {
        HealpixMap[] masks = Array.ConvertAll(ReadEach(parsed, context), mask => InFrame(mask, frame, context));
        if (masks.Length < 2)
        {
            return masks.FirstOrDefault();
        }

        (HealpixGrid grid, frame) = (masks.MaxBy(mask => mask.Nside)!.Grid, masks.Max(mask => mask.Frame));
        HealpixMap product = SkyCuts.Union([.. masks.Select(mask => SkyMask.Checked(mask, frame).OnGrid(grid))]);
        string name = string.Join(" x ", masks.Select(mask => mask.Origin));
        return SkyMask.SkyFraction(product) > 0
            ? product.WithOrigin(name)
            : throw new InvalidInputException($"{name}: no pixel is kept by all of these masks. Leave one out.");
    }

    private static HealpixMap InFrame(HealpixMap mask, CoordinateFrame frame, CommandContext context)
    {
        if (mask.Frame == CoordinateFrame.Unknown && frame != CoordinateFrame.Unknown)
        {
            context.Warn(
                $"{mask.Origin}: no frame is stated, so this mask is taken to be {frame}, and is not rotated. If it is not, "
                + "rotate it with 'hgmca convert --in-frame'.");
        }

        return mask.Frame.ConflictsWith(frame)
            ? mask.FillMissing(0).MaskToFrame(frame, context.Cancellation).WithOrigin(mask.Origin)
            : mask;
    }

    // A mask is passed on as it was read, since a checkpoint knows it by its values.
    private HealpixMap Checked(HealpixMap map)
    {
        HealpixMap weights = TakesWeights ? SkyMask.CheckedWeights(map, default) : SkyMask.Checked(map, default);
        return TakesWeights ? weights.WithOrigin(map.Origin) : map;
    }
}
