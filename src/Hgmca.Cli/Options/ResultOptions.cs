namespace Hgmca.Cli;

/// <summary>The options that say how a separated map is written, and its writing.</summary>
internal sealed class ResultOptions
{
    private const string BandLimitKeyword = "MAX-LPOL";

    private readonly Option<int?> _nside = CommonOptions.Number(
        "--out-nside", "The nside of the map that is written. Default: the largest of the inputs'.", 1, HealpixMap.MaxNside);

    private readonly Option<bool> _singlePrecision = CommonOptions.SinglePrecision();

    public Option[] All => [_nside, _singlePrecision];

    /// <param name="parsed">The command line.</param>
    /// <param name="maps">A temperature, or the columns of a Stokes map.</param>
    /// <param name="path">The file.</param>
    /// <param name="options">The result's provenance, and whether to replace a file.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The nside that was written, and what changing to it cost.</returns>
    public (int Nside, IReadOnlyList<string> Warnings) Write(
        ParseResult parsed, HealpixMap[] maps, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        var conversion = new ConversionOptions { Nside = parsed.GetValue(_nside), PixelWindow = ValueOf("PIXWIN") == "T" };
        (HealpixMap[] result, int? limit, IReadOnlyList<string> warnings) =
            Array.ConvertAll(maps, map => map.WithOrigin(path)).Convert(conversion, cancellation);
        IEnumerable<FitsCard> cards = options.Cards;
        if (limit is int lmax)
        {
            lmax = int.TryParse(ValueOf(BandLimitKeyword), out int fitted) ? Math.Min(fitted, lmax) : lmax;
            cards =
            [
                .. cards.Where(card => card.Keyword != BandLimitKeyword),
                new(BandLimitKeyword, lmax, "band limit"),
                new("FITNSIDE", maps[0].Nside, "nside at which the channels were combined"),
            ];
        }

        FitsWriteOptions writing = options with { SinglePrecision = parsed.GetValue(_singlePrecision), Cards = [.. cards] };
        result.WriteFits(path, writing, cancellation);
        return (result[0].Nside, warnings);

        string? ValueOf(string keyword) => options.Cards.FirstOrDefault(card => card.Keyword == keyword)?.Value;
    }
}
