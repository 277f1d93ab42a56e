namespace Hgmca.Core;

/// <summary>
/// What a stage has learned: a linear step on the channels, which a model takes alike on data, splits and simulations.
/// </summary>
/// <remarks>
/// A model can be saved with the steps that the static methods here give. A class of your own serves only in memory, since a
/// file holds no code. It must be linear and immutable.
/// </remarks>
public abstract class FittedStage
{
    /// <summary>The step that multiplies each channel by a function of ℓ.</summary>
    /// <param name="factors">For each channel, its finite factors from ℓ = 0. The last holds for all higher ℓ.</param>
    public static FittedStage Filter(IEnumerable<IEnumerable<double>> factors) =>
        new ChannelFilter([.. Guard.NotNull(factors).Select(channel => channel.ToArray())]);

    /// <summary>
    /// The step that fits some templates to every channel by least squares, and takes them out. The result then lacks these
    /// modes of the CMB too.
    /// </summary>
    /// <param name="templates">
    /// Each has T, or E and then B, at the output beam and of any scale. They are used as far in ℓ as all channels reach.
    /// </param>
    public static FittedStage Deprojection(IEnumerable<IReadOnlyList<HarmonicCoefficients>> templates) =>
        new TemplateDeprojection(new(templates));

    /// <summary>The channels after the step, each with the band limit that it had.</summary>
    /// <param name="channels">The channels of any sky like the fitted one.</param>
    /// <param name="cancellation">Stops the work.</param>
    public abstract FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default);

    /// <summary>Its factor on a channel, from 0, at a multipole. Noise that is only described goes by this.</summary>
    public virtual double FactorAt(int channel, int l) => 1;

    /// <summary>Whether <see cref="Apply"/> makes a copy of the channels.</summary>
    internal virtual bool ChangesChannels => true;

    /// <summary>The channels times their <see cref="FactorAt"/>. Those with a factor of 1 are not copied.</summary>
    private protected FieldChannels ApplyFactors(FieldChannels channels) => Guard.NotNull(channels).Select((channel, alm) =>
    {
        double[] factors = [.. Enumerable.Range(0, alm.Lmax + 1).Select(l => FactorAt(channel, l))];
        return factors.All(factor => factor == 1) ? alm : alm.Filter(factors);
    });
}
