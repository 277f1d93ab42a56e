namespace Hgmca.Plotting;

/// <summary>Short names for the channels of a sky.</summary>
internal static class ChannelNames
{
    /// <summary>Their frequencies if those tell them apart, and otherwise their files' names.</summary>
    public static string[] Of(SkyDescription sky) =>
        sky.Channels.Select(channel => channel.Frequency?.ToString()).OfType<string>().Distinct().ToArray() is var known
        && known.Length == sky.Maps.Count
            ? known
            : [.. sky.Maps.Select(map => Path.GetFileName(map.Name))];
}
