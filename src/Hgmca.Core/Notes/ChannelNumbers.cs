namespace Hgmca.Core;

/// <summary>Names channels in a sentence.</summary>
internal static class ChannelNumbers
{
    /// <summary>Such as "channels 1, 8 and 9", from their places from 0.</summary>
    public static string Of(IEnumerable<int> channels) => channels.Order().Select(channel => channel + 1).ToArray() switch
    {
        [int only] => $"channel {only}",
        int[] all => $"channels {string.Join(", ", all[..^1])} and {all[^1]}",
    };
}
