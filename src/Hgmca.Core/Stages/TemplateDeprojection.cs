namespace Hgmca.Core;

/// <summary>See <see cref="FittedStage.Deprojection"/>. One operator serves all channels, so foregrounds still cancel.</summary>
/// <param name="templates">Each template in the place of a channel.</param>
internal sealed class TemplateDeprojection(FieldChannels templates) : FittedStage
{
    /// <summary>The components of each template in turn, with one band limit.</summary>
    public HarmonicCoefficients[] Sets
    {
        get
        {
            HarmonicCoefficients[] sets = [.. Enumerable.Range(0, templates.Count).SelectMany(templates.Channel)];
            return Array.ConvertAll(sets, set => set.PaddedTo(sets.Max(other => other.Lmax)));
        }
    }

    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default)
    {
        if (channels.Spin != templates.Spin)
        {
            throw new ArgumentException(
                $"The templates have spin {templates.Spin}, and the channels {channels.Spin}.", nameof(channels));
        }

        double[] ones = Beam.None.ToWindow(channels[channels.Components[0]].Min(alm => alm.Lmax));
        FieldChannels cut = templates.Select((_, alm) => alm.Filter(ones));
        Matrix<double> gram = CreateMatrix.Dense(cut.Count, cut.Count, (i, j) => Overlap(cut.Channel(i), cut.Channel(j)));

        // On a unit diagonal, a faint template does not pass for rounding.
        Vector<double> scales = gram.Diagonal().Map(norm => norm > 0 ? 1 / Math.Sqrt(norm) : 0);
        Matrix<double> scaling = scales.OuterProduct(scales);
        Matrix<double> inverse = new SymmetricEigen(gram.PointwiseMultiply(scaling)).PseudoInverse().PointwiseMultiply(scaling);
        return new(ParallelLoop.Select(channels.Count, channel => Deprojected(channels.Channel(channel)), cancellation));

        HarmonicCoefficients[] Deprojected(IReadOnlyList<HarmonicCoefficients> channel)
        {
            Vector<double> amplitudes = inverse * CreateVector.Dense(cut.Count, i => Overlap(cut.Channel(i), channel));
            return [.. channel.Select((alm, part) => HarmonicCoefficients.Sum(
                alm.Lmax, [(1, alm), .. amplitudes.Select((amplitude, i) => (-amplitude, cut.Channel(i)[part]))]))];
        }
    }

    // The integral of the product of two fields over the sphere.
    private static double Overlap(IReadOnlyList<HarmonicCoefficients> first, IReadOnlyList<HarmonicCoefficients> second) =>
        first.Zip(second, PowerSpectrum.Cross)
            .Sum(cross => cross.Values.ToArray().Select((power, l) => (2 * l + 1) * power).Sum());
}
