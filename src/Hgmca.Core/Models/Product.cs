namespace Hgmca.Core;

/// <summary>
/// A map that a method gives besides its CMB, under the name of its file. It has either coefficients or pixels.
/// </summary>
internal sealed record Product(string Name)
{
    /// <summary>The coefficients of the model's field. Those of E and of B together make Q and U.</summary>
    public HarmonicCoefficients? Field { get; init; }

    /// <summary>One RING map, or Q and U.</summary>
    public HealpixMap[] Maps { get; init; } = [];

    /// <summary>Whether it is no brightness, but a parameter of an SED, a count or the like.</summary>
    public bool IsParameter { get; init; }

    /// <summary>What its header should say.</summary>
    public FitsCard?[] Cards { get; init; } = [];

    /// <summary>
    /// Something of a channel, named by its frequency where that tells it from the others, or else by its number.
    /// </summary>
    public static Product OfChannel(string stem, SkyDescription sky, int channel)
    {
        Frequency? frequency = sky.Channels[channel].Frequency;
        bool isNamed = sky.HasFrequencies && sky.Channels.DistinctBy(other => other.Frequency).Count() == sky.Maps.Count;
        return new(isNamed ? FormattableString.Invariant($"{stem}_{frequency!.Gigahertz}GHz") : $"{stem}_{channel + 1}")
        {
            Cards =
            [
                new("CHANNEL", channel + 1, ""), frequency is null ? null : new("FREQ", frequency.Gigahertz, "[GHz]"),
                SkyFiles.BeamCard(sky.Resolution.KnownOutput, "this map"),
            ],
        };
    }
}
