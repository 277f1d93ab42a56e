namespace Hgmca.Core;

/// <summary>What the models of all built-in methods have in common. A model of your own needs only the interface.</summary>
public abstract class SeparationModel : ISeparationModel
{
    private readonly CoordinateFrame _frame;

    private protected SeparationModel(string method, MultiFrequencySky sky) =>
        (Method, Nside, ChannelCount, _frame) = (method, sky.Nside, sky.ChannelCount, sky.Frame);

    /// <inheritdoc/>
    public string Method { get; }

    /// <summary>The nside of the skies to which the model applies.</summary>
    public int Nside { get; }

    /// <summary>The number of channels.</summary>
    public int ChannelCount { get; }

    /// <inheritdoc/>
    public abstract HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default);

    /// <exception cref="InvalidInputException">The sky is not of the kind that was fitted.</exception>
    private protected MultiFrequencySky Checked(MultiFrequencySky sky)
    {
        ArgumentNullException.ThrowIfNull(sky);
        if (sky.ChannelCount != ChannelCount || sky.Nside != Nside)
        {
            throw new InvalidInputException(
                $"The model is for {ChannelCount} channels at nside {Nside}, but the sky has {sky.ChannelCount} at nside "
                + $"{sky.Nside}. Give the channels that were fitted, in the same order.");
        }

        return sky.Frame.ConflictsWith(_frame)
            ? throw new InvalidInputException($"The model's frame is {_frame}, but the sky's is {sky.Frame}. Rotate the maps.")
            : sky;
    }
}
