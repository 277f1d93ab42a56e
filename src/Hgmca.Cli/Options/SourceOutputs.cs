namespace Hgmca.Cli;

/// <summary>The options that ask for the compact sources of a fit, and their writing.</summary>
internal sealed class SourceOutputs
{
    private readonly Option<string> _list = CommonOptions.Input(
        "--source-list", "Also write the compact sources that were found, with their fluxes, as FITS or as .csv.");

    private readonly Option<string> _mask = CommonOptions.Input("--source-mask", "Also write a mask of the brightest of them.");

    public Option<string>[] All => [_list, _mask];

    /// <returns>A warning, if files were asked for and there is nothing in them.</returns>
    public string? Write(ParseResult parsed, CompactSources sources, FitsWriteOptions options, CancellationToken cancellation)
    {
        if (parsed.GetValue(_list) is { } list)
        {
            sources.Write(list, options, cancellation);
        }

        if (parsed.GetValue(_mask) is { } mask)
        {
            sources.Mask(cancellation: cancellation).WriteFits(mask, options with { ColumnName = "MASK" }, cancellation);
        }

        return sources.Sources.Count == 0 && All.Any(parsed.Has)
            ? "no compact source is listed or masked. Only hgmca looks for them, in temperature maps with frequencies (--freq)."
            : null;
    }
}
