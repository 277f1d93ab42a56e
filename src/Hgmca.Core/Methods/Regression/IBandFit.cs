namespace Hgmca.Core;

/// <summary>The part of the <see cref="AdaptiveWeights"/> that is fitted before the patches' departures.</summary>
internal interface IBandFit
{
    /// <summary>Whether its coefficients vary at all.</summary>
    bool Varies { get; }

    /// <summary>Its log marginal likelihood, up to a constant.</summary>
    double LogEvidence { get; }

    /// <summary>b: the coefficients that would null the foregrounds if there were no noise.</summary>
    double[] Noiseless { get; }

    /// <summary>For each scale and each of its patches, the <see cref="Regression"/> of what it leaves.</summary>
    MomentTable[] Residuals { get; }

    /// <summary>What was chosen and why.</summary>
    IEnumerable<Note> Choices { get; }

    /// <summary>
    /// Equation 1 of docs/methods/hgmca.md: its coefficients plus, for each scale, the departure of each patch.
    /// </summary>
    BandWeights WeightsWith(IEnumerable<Vector<double>[]> departures);
}
