namespace Hgmca.Core;

/// <summary>The patches of a bin, summed with less weight on the bright ones.</summary>
/// <param name="Patches">The patches.</param>
/// <param name="Weights">The weight of each.</param>
/// <param name="Moments">Their weighted sum.</param>
/// <param name="Modes">The number of modes in it.</param>
internal sealed record WeightedBin(BinPatches Patches, double[] Weights, Matrix<double> Moments, double Modes)
{
    /// <summary>Null if it has too few modes for each of its variables, or if a channel has no power.</summary>
    public static WeightedBin? Of(BinPatches patches, double minModes)
    {
        double[] weights = patches.Moments.WeightsAgainstGlare(patches.Coverage);
        (Matrix<double> moments, double modes) =
            (patches.Moments.WeightedSum(weights), patches.Modes * SpanMath.Dot(weights, patches.Coverage));
        return modes >= minModes * moments.RowCount
            && moments.Diagonal().Take(patches.Channels.Length).All(power => power is > 0 and < double.MaxValue)
                ? new(patches, weights, moments, modes)
                : null;
    }

    /// <summary>The first component's moments among some of its channels, by their places in the sky.</summary>
    public Matrix<double> Among(int[] channels)
    {
        int[] rows = Array.ConvertAll(channels, channel => Array.IndexOf(Patches.Channels, channel));
        return CreateMatrix.Dense(rows.Length, rows.Length, (i, j) => Moments[rows[i], rows[j]]);
    }

    /// <summary>The sky's channels × its own, with 1 where they are the same.</summary>
    public Matrix<double> ToAll(int channelCount) =>
        CreateMatrix.Dense(channelCount, Patches.Channels.Length, (channel, i) => Patches.Channels[i] == channel ? 1.0 : 0);
}
