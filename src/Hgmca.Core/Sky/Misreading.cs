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
