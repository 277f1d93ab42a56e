namespace Hgmca.Core;

/// <summary>The fit of one bin.</summary>
/// <param name="Model">The channels' spectra without noise.</param>
/// <param name="Power">The D_ℓ of dust and of synchrotron.</param>
/// <param name="Cross">That between the two.</param>
/// <param name="PowerErrors">The errors of the first two.</param>
internal sealed record BinState(Matrix<double> Model, double[] Power, double Cross, double[] PowerErrors)
{
    /// <summary>A start: the data themselves, and each foreground as the channel that sees it best shows it.</summary>
    public static BinState Of(ChannelBin bin, Matrix<double> basis)
    {
        (double Power, double Error)[] parts =
        [
            .. from component in Enumerable.Range(0, MomentBasis.Components)
               let squares = bin.Channels.Select(channel => Math.Pow(basis[channel, component], 2)).ToArray()
               let best = Enumerable.Range(0, squares.Length).MaxBy(i => squares[i] / bin.Noise[i])
               select (bin.Signal[best, best] / squares[best], bin.Noise[best] / squares[best]),
        ];
        return new(bin.Signal, [.. parts.Select(part => part.Power)], 0, [.. parts.Select(part => part.Error)]);
    }
}
