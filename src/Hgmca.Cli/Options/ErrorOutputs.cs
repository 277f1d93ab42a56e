namespace Hgmca.Cli;

/// <summary>The options that ask for the errors of a separated map, and their writing.</summary>
internal sealed class ErrorOutputs
{
    private readonly Option<string> _map = CommonOptions.Input("--error", "Also write the 1-sigma error of each pixel.");
    private readonly Option<string> _mask =
        CommonOptions.Input("--error-mask", "Also write a mask of where that error is below twice its median.");

    public Option<string>[] All => [_map, _mask];

    /// <returns>The errors; null if none were asked for.</returns>
    public MapErrors? Write(ParseResult parsed, Separation result, FitsWriteOptions options, CommandContext context)
    {
        if (!All.Any(parsed.Has))
        {
            return null;
        }

        MapErrors errors = result.Errors;
        if (parsed.GetValue(_map) is { } map)
        {
            errors.Columns.WriteFits(
                map, options with { ColumnName = "SIGMA", Cards = [new("CONTENT", "1-sigma error", ""), .. options.Cards] },
                context.Cancellation);
        }

        if (parsed.GetValue(_mask) is { } mask)
        {
            errors.SuggestMask().WriteFits(mask, options with { ColumnName = "MASK" }, context.Cancellation);
        }

        Array.ForEach(All, option => context.WarnOfName(parsed.GetValue(option), OutputNames.Fits));
        return errors;
    }
}
