namespace Hgmca.Core;

/// <summary>A radio source or a dusty galaxy that a fit found in the differences between channels.</summary>
public sealed class CompactSource
{
    private readonly FoundSource _found;

    internal CompactSource(FoundSource found, double[] fluxPerUnit) =>
        (_found, Flux) = (found, [.. found.Flux.Zip(fluxPerUnit, (flux, factor) => flux * factor)]);

    /// <summary>Where it lies, in the sky's frame.</summary>
    public SkyDirection Position => _found.Position;

    /// <summary>
    /// Its flux density in each channel, in the <see cref="CompactSources.FluxUnit"/>. Where it is too faint to be measured, this
    /// follows from its spectrum in the other channels.
    /// </summary>
    public IReadOnlyList<double> Flux { get; }

    /// <summary>α of a flux that goes as ν^α; or, if it <see cref="IsDusty"/>, β of ν^β·B_ν(20 K).</summary>
    public double Index => _found.Index;

    /// <summary>Its height in the matched filter, in standard deviations of the surrounding few degrees.</summary>
    public double SignalToNoise => _found.SignalToNoise;

    /// <summary>
    /// The same in standard deviations of what a point source leaves unexplained nearby, if that is more. It is low for an
    /// extended source, however bright.
    /// </summary>
    public double Significance => _found.Significance;

    /// <summary>Whether its spectrum is that of dust.</summary>
    public bool IsDusty => _found.IsDusty;

    /// <summary>Whether its position comes from the user's catalogue.</summary>
    public bool IsGiven => _found.IsGiven;

    /// <summary>Whether the model takes it out of the channels. If not, it is left to the weights.</summary>
    public bool IsRemoved => _found.IsRemoved;
}
