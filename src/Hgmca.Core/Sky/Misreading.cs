using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>A mistake in how some channels were read, with its cause.</summary>
/// <param name="Code">That of its notes.</param>
/// <param name="Channels">The channels that share it.</param>
/// <param name="Message">The evidence, the cause and the remedy, said of one channel.</param>
/// <param name="Figures">The numbers behind it.</param>
internal sealed record Misreading(string Code, int[] Channels, string Message, params (string Name, double Value)[] Figures)
{
    public const string MarkerCode = "marker-value", OrderingCode = "wrong-ordering", FrameCode = "wrong-frame",
        StokesSignCode = "stokes-sign", StokesSwappedCode = "stokes-swapped", FilterCode = "filtered-channel",
        IncoherentCode = "incoherent-channel";

    public static readonly string[] Codes =
        [MarkerCode, OrderingCode, FrameCode, StokesSignCode, StokesSwappedCode, FilterCode, IncoherentCode];

    /// <summary>The figure by which a note lists a further channel, from 0. Like any words, it counts them from 1.</summary>
    public static string FigureOf(int channel) => $"channel_{channel + 1}";

    /// <summary>Pixels that hold a marker of holes.</summary>
    /// <param name="channels">The channels that have it.</param>
    /// <param name="marker">The value, in the unit of the file.</param>
    /// <param name="count">How many pixels hold it.</param>
    /// <param name="spoilt">What they spoil, such as "result".</param>
    public static Misreading OfMarker(int[] channels, double marker, long count, string spoilt)
    {
        // Adding zero takes the sign off −0.
        double stored = marker + 0.0;
        string value = Invariant($"{stored:G7}");
        return new(
            MarkerCode, channels,
            $"{count} of its pixels hold exactly {value}. They count as sky, which spoils the {spoilt}. If they were not "
                + $"observed, say so (`Channel.BadValue = {value}`).",
            ("pixels", count), ("value", stored));
    }

    /// <summary>One warning, about the first of the channels. It lists the others.</summary>
    public Note ToNote(SkyDescription sky)
    {
        int[] others = [.. Channels.Order().Skip(1)];
        string also = others is [] ? ""
            : Channels.Length == sky.Maps.Count ? $" The same holds for all {Channels.Length} channels."
            : $" The same holds for {string.Join(", ", others.Select(channel => sky.Maps[channel].Name))}.";
        return Note.Warning(
            Code, Channels.Min(), $"{sky.Maps[Channels.Min()].Name}: {Message}{also}",
            [.. Figures, .. others.Select(channel => (FigureOf(channel), 1.0))]);
    }
}
