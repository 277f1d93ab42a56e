using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>How a model makes the monopole and the dipole of a temperature map.</summary>
/// <remarks>
/// These multipoles pass by the model's scales, and take one set of weights for the whole sky. Weights that vary from place to
/// place would turn a zero level into structure.
/// <para>
/// But weights that were fitted to the foregrounds' own monopoles and dipoles need them in order to cancel those foregrounds. So
/// the scales get the fitted sky's, times the share of that sky's foregrounds that a sky shows in its quadrupole. This is linear,
/// and blind to offsets and to the CMB.
/// </para>
/// </remarks>
/// <param name="Weights">The weight of each of the sky's channels; null for the mean weights of the coarsest scale.</param>
/// <param name="Removal">What is then fitted to the result, and taken out of it.</param>
internal sealed record LowMultipoleRule(double[]? Weights, LowMultipoleRemoval Removal)
{
    /// <summary>The band limit of <see cref="Fitted"/>.</summary>
    public const int Quadrupole = 2;

    private static readonly (int L, int M)[] s_lowModes = [(0, 0), (1, 0), (1, 1)];

    /// <summary>Each of the fitted sky's channels up to the quadrupole, if the scales need them.</summary>
    public HarmonicCoefficients[]? Fitted { get; init; }

    /// <summary>
    /// The weight of each channel of a region's first band. The <see cref="Weights"/> serve if it has all of theirs.
    /// </summary>
    public double[] WeightsFor(BandWeights first) =>
        Weights is not null
            && Weights.Index().All(weight => weight.Item == 0 || first.Layout.Band.Channels.Contains(weight.Index))
            ? first.Layout.Band.Select(Weights)
            : first.Fields[0].Mean();

    /// <summary>Adds the field of a region's first band, with ℓ &lt; 2, to a sum that nobody else holds yet.</summary>
    public void AddTo(
        HarmonicCoefficients sum, BandWeights first, IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
        // Weights that are the same everywhere treat both parts alike.
        double fraction =
            Fitted is null || first.Fields.All(field => field.CellCount == 1) ? 0 : FractionOfFitted(Fitted, channels);
        if (fraction == 0)
        {
            first.AddTo(sum, channels, ChannelBand.FirstMultipole, cancellation);
        }
        else
        {
            first.AddTo(sum, AsFitted(channels), firstL: 0, cancellation);
        }

        foreach ((int i, double weight) in first.Layout.Band.Channels.Zip(WeightsFor(first)))
        {
            foreach ((int l, int m) in s_lowModes)
            {
                sum.Storage[HarmonicCoefficients.IndexOf(sum.Lmax, l, m)] +=
                    weight * (channels[i][l, m] - fraction * (Fitted?[i][l, m] ?? 0));
            }
        }
    }

    /// <summary>Copies of a sky's channels with the monopoles and dipoles that the scales get.</summary>
    public HarmonicCoefficients[] AsFitted(IReadOnlyList<HarmonicCoefficients> channels)
    {
        double fraction = Fitted is null ? 0 : FractionOfFitted(Fitted, channels);
        return [.. channels.Select((channel, i) => WithFittedLowModes(channel, i, fraction))];
    }

    /// <summary>The result less what is taken out of it.</summary>
    public HealpixMap Finish(HealpixMap result) => Removal == LowMultipoleRemoval.Dipole
        ? result.Subtract(result.FitLeastDipole(mask: null))
        : Removal.ApplyTo(result, mask: null);

    private HarmonicCoefficients WithFittedLowModes(HarmonicCoefficients channel, int index, double fraction)
    {
        Complex[] values = [.. channel.Values];
        foreach ((int l, int m) in s_lowModes)
        {
            values[HarmonicCoefficients.IndexOf(channel.Lmax, l, m)] = fraction * (Fitted?[index][l, m] ?? 0);
        }

        return new(values, channel.Lmax, channel.Unit, channel.Frame);
    }

    // The regression of a sky's quadrupoles on the fitted sky's, once the mean of the channels is taken from those.
    private static double FractionOfFitted(HarmonicCoefficients[] fitted, IReadOnlyList<HarmonicCoefficients> channels)
    {
        (double cross, double norm) = (0, 0);
        for (int m = -Quadrupole; m <= Quadrupole; m++)
        {
            Complex[] differences = Array.ConvertAll(fitted, channel => channel[Quadrupole, m] - fitted[0][Quadrupole, m]);
            Complex mean = differences.Aggregate((a, b) => a + b) / differences.Length;
            for (int i = 0; i < differences.Length; i++)
            {
                Complex pattern = Complex.Conjugate(differences[i] - mean);
                cross += (pattern * (channels[i][Quadrupole, m] - channels[0][Quadrupole, m])).Real;
                norm += (pattern * differences[i]).Real;
            }
        }

        return norm > 0 ? cross / norm : 0;
    }
}
