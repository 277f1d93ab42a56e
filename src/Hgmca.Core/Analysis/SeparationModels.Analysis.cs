namespace Hgmca.Core;

public static partial class SeparationModels
{
    /// <summary>Whether the map that a model makes of a sky can be trusted; see <see cref="SeparatedSky.Check"/>.</summary>
    /// <inheritdoc cref="Separate" path="/param|/exception"/>
    public static Verdict Check(this ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation = default) =>
        model.Separate(sky, cancellation).Check();
}

public sealed partial class PolarizedModel
{
    /// <summary>Whether the maps that it makes of a sky can be trusted; see <see cref="SeparatedSky.Check"/>.</summary>
    /// <inheritdoc cref="Separate" path="/param|/exception"/>
    public Verdict Check(PolarizedSky sky, CancellationToken cancellation = default) => Separate(sky, cancellation).Check();
}
