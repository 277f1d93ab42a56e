namespace Hgmca.Cli;

/// <summary>Treats a temperature and the columns of a Stokes map alike.</summary>
internal static class MapColumns
{
    public static void WriteFits(this HealpixMap[] maps, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        Action<string, FitsWriteOptions, CancellationToken> write =
            maps is [{ } single] ? single.WriteFits : StokesMap.Of(maps).WriteFits;
        write(path, options, cancellation);
    }

    public static (HealpixMap[] Maps, int? Lmax, IReadOnlyList<string> Warnings) Convert(
        this HealpixMap[] maps, ConversionOptions options, CancellationToken cancellation)
    {
        if (maps is [{ } only] && only.Convert(options, cancellation) is var scalar)
        {
            return ([scalar.Map], scalar.Lmax, scalar.Warnings);
        }

        Converted<StokesMap> stokes = StokesMap.Of(maps).Convert(options, cancellation);
        return (stokes.Map.Columns, stokes.Lmax, stokes.Warnings);
    }
}
