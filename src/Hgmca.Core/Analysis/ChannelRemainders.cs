namespace Hgmca.Core;

/// <summary>
/// What a separation leaves of each channel. The maps are made when they are asked for, so that only one channel's are held.
/// </summary>
public sealed class ChannelRemainders
{
    private readonly Func<int, CancellationToken, HealpixMap[]> _mapsOf;
    private readonly Product[] _files;

    internal ChannelRemainders(
        string stem, SkyDescription sky, Func<int, CancellationToken, HealpixMap[]> mapsOf, Func<int, FitsCard?[]> cardsOf,
        IReadOnlyList<Note> notes)
    {
        (_mapsOf, Notes) = (mapsOf, notes);
        _files =
        [
            .. from channel in Enumerable.Range(0, sky.Maps.Count)
               let product = Product.OfChannel(stem, sky, channel)
               let place = product.Cards.Where(card => card?.Keyword is "CHANNEL" or SkyFiles.FrequencyKeyword)
               select product with { Cards = [new("COMPNENT", stem, ""), .. place, .. cardsOf(channel)] },
        ];
    }

    /// <summary>The number of channels.</summary>
    public int Count => _files.Length;

    /// <summary>The name of each channel's file, such as "residual_143GHz.fits", or with its number from 1.</summary>
    public IReadOnlyList<string> FileNames => [.. _files.Select(file => $"{file.Name}.fits")];

    /// <summary>What to know of the maps. Usually there is nothing.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>
    /// The RING maps of a channel, from 0, in the sky's frame: one temperature, or Q and U, or I, Q and U. They lack the pixels
    /// that the channel or the result lacks.
    /// </summary>
    public IReadOnlyList<HealpixMap> MapsOf(int channel, CancellationToken cancellation = default) =>
        _mapsOf(Guard.InRange(channel, 0, Count - 1), cancellation);

    /// <summary>Writes a FITS file for each channel.</summary>
    /// <inheritdoc cref="MethodProducts.Write" path="/param|/exception"/>
    public void Write(string folder, FitsWriteOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        AtomicFolder.Write(
            folder, options.Overwrite, FileNames.Index().ToDictionary(file => file.Item, file => WriterOf(file.Index)));

        Action<string> WriterOf(int channel)
        {
            IEnumerable<FitsCard> cards =
                [.. _files[channel].Cards.OfType<FitsCard>(), .. Notes.ToCards(), .. options.Cards, SoftwareVersion.Creator];
            FitsWriteOptions writing = options with { Cards = [.. cards.DistinctBy(card => card.Keyword)] };
            return path =>
            {
                HealpixMap[] maps = _mapsOf(channel, cancellation);
                Action<string, FitsWriteOptions, CancellationToken> write =
                    maps is [var scalar] ? scalar.WriteFits : StokesMap.Of(maps).WriteFits;
                write(path, writing, cancellation);
            };
        }
    }

    /// <summary>The names of the files.</summary>
    public override string ToString() => string.Join(", ", FileNames);
}
