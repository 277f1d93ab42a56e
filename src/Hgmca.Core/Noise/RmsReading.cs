namespace Hgmca.Core;

/// <summary>The guess that the rms maps of some channels are really of another kind.</summary>
internal sealed record RmsReading(MapKind Kind, int[] Channels)
{
    /// <summary>Variances and inverse variances: in all channels, and in each of some alone.</summary>
    public static IEnumerable<RmsReading> Of(int channelCount, IEnumerable<int> suspects) =>
        from channels in suspects.Select(channel => new[] { channel }).Prepend([.. Enumerable.Range(0, channelCount)])
        from kind in (MapKind[])[MapKind.Variance, MapKind.InverseVariance]
        select new RmsReading(kind, channels);

    /// <summary>The noise under this guess.</summary>
    /// <param name="stated">That of the maps as an rms. Its patterns are their squares, on any grid.</param>
    /// <param name="factors">For each channel, the sky's units in one of its rms map's.</param>
    public NoiseModel ApplyTo(NoiseModel stated, IReadOnlyList<double> factors)
    {
        HealpixMap[] before = stated.Patterns!, after = [.. before];
        double[] gains = Array.ConvertAll(before, _ => 1.0);
        foreach (int channel in Channels)
        {
            HealpixMap stored = MapKinds.RmsOf(before[channel], MapKind.Variance).Scale(1 / factors[channel]);
            HealpixMap variance = MapKinds.RmsOf(stored, Kind).Scale(factors[channel]).Squared();
            after[channel] = variance.FillMissing(variance.Mean());
            gains[channel] = variance.Mean() / before[channel].Mean();
        }

        return stated.Times((channel, _) => gains[channel]) with { Patterns = after };
    }

    /// <summary>What a message says of the guess, after it has named one map.</summary>
    public override string ToString() =>
        $"it fits as {Kind.InWords()}{(Channels.Length > 1 ? ", as do the other channels' maps" : "")}";

    /// <summary>How to put it right.</summary>
    public string Remedy => $"Give the rms, or name the column {(Kind == MapKind.Variance ? "VARIANCE" : "IVAR")}.";
}
