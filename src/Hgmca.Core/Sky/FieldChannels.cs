namespace Hgmca.Core;

/// <summary>
/// The coefficients of one field in every channel: T for spin 0, or E and B for spin 2. They are in one unit and at the output
/// beam, and each channel ends at its own band limit. It is immutable.
/// </summary>
public sealed class FieldChannels
{
    private readonly IReadOnlyList<HarmonicCoefficients>[] _byComponent;

    /// <summary>Gathers the coefficients.</summary>
    /// <param name="channels">For each channel its T, or its E and then its B.</param>
    /// <exception cref="ArgumentException">There is no channel, or they do not all have one set, or all two.</exception>
    public FieldChannels(IEnumerable<IReadOnlyList<HarmonicCoefficients>> channels)
    {
        IReadOnlyList<HarmonicCoefficients>[] all = [.. Guard.NotNull(channels)];
        _byComponent = all.Select(channel => channel.Count).Distinct().ToArray() is [int count and (1 or 2)]
            ? [.. Enumerable.Range(0, count).Select(part => all.Select(channel => channel[part]).ToArray().AsReadOnly())]
            : throw new ArgumentException("Every channel needs T, or every channel E and B.", nameof(channels));
    }

    /// <summary>0 for a temperature, and 2 for polarisation.</summary>
    public int Spin => 2 * (_byComponent.Length - 1);

    /// <summary>T, or E and B.</summary>
    public IReadOnlyList<SkyField> Components => Spin == 0 ? [SkyField.T] : [SkyField.E, SkyField.B];

    /// <summary>The number of channels.</summary>
    public int Count => _byComponent[0].Count;

    /// <summary>One of the <see cref="Components"/> in each channel.</summary>
    public IReadOnlyList<HarmonicCoefficients> this[SkyField component] => Components.Contains(component)
        ? _byComponent[component == SkyField.B ? 1 : 0]
        : throw Guard.OutOfRange(nameof(component), component, $"one of {string.Join(", ", Components)}");

    /// <summary>The <see cref="Components"/> of one channel, from 0.</summary>
    public IReadOnlyList<HarmonicCoefficients> Channel(int channel) => [.. _byComponent.Select(component => component[channel])];

    /// <summary>The field with each set of coefficients changed, by a function of its channel and of that set.</summary>
    public FieldChannels Select(Func<int, HarmonicCoefficients, HarmonicCoefficients> change) =>
        new(Enumerable.Range(0, Count).Select(channel => Channel(channel).Select(alm => change(channel, alm)).ToArray()));

    /// <summary>The E and B of Q + iU times exp(2iα). A temperature stays as it is.</summary>
    internal static HarmonicCoefficients[] Rotated(HarmonicCoefficients[] parts, Angle angle)
    {
        (double sin, double cos) = Math.SinCos(2 * angle.Radians);
        return parts is [{ } e, { } b] && angle != default
            ? [HarmonicCoefficients.Sum(e.Lmax, (cos, e), (-sin, b)), HarmonicCoefficients.Sum(b.Lmax, (cos, b), (sin, e))]
            : parts;
    }
}
