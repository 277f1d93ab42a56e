namespace Hgmca.Core;

/// <summary>
/// The channels at the two ends of the frequency range, as the data show them. Foregrounds that lie together, as dust and
/// free-free do in the plane, come out of the sweeps in one column. But no foreground is bright at both ends, and that
/// separates them.
/// </summary>
/// <param name="First">The brightest channel.</param>
/// <param name="Second">The brightest of those that lie beyond the faintest.</param>
/// <param name="Rms">The rms of each balanced channel's foregrounds.</param>
internal sealed record BandEnds(int First, int Second, Vector<double> Rms)
{
    // An end's foregrounds are this many times the faintest channel's. Less would take a flat spectrum for a rise, and more would
    // miss the end of a narrow range.
    private const double MinContrast = 3;

    /// <summary>From the channels' covariance, weights that give the CMB, and the factors of the balance.</summary>
    /// <returns>Null if the foregrounds rise only towards one end.</returns>
    public static BandEnds? Find(Matrix<double> covariance, Vector<double> weights, Vector<double> balance)
    {
        Matrix<double> subtractCmb = CreateMatrix.Dense(weights.Count, weights.Count, (i, j) => (i == j ? 1 : 0) - weights[j]);
        Matrix<double> foregrounds = (subtractCmb * covariance).TransposeAndMultiply(subtractCmb);
        Vector<double> rms = foregrounds.Diagonal().PointwiseMaximum(0).PointwiseSqrt();
        (int first, int faintest) = (rms.MaximumIndex(), rms.MinimumIndex());
        return Enumerable.Range(0, rms.Count)
            .Where(i => rms[i] > MinContrast * rms[faintest] && Adds(i, first) && Adds(first, i))
            .OrderByDescending(i => rms[i])
            .Select(second => new BandEnds(first, second, rms.PointwiseMultiply(balance)))
            .FirstOrDefault();

        // A channel between two others is a positive sum of them. This is the sign of the first's coefficient.
        bool Adds(int channel, int other) =>
            foregrounds[faintest, channel] * foregrounds[other, other]
                > foregrounds[faintest, other] * foregrounds[channel, other];
    }

    /// <summary>Takes out of each free column as much of the purest one of the other end as makes it zero there.</summary>
    public Matrix<double>[] Disentangle(Matrix<double>[] mixing, ColumnRule[] rules)
    {
        int[] ranked =
        [
            .. Enumerable.Range(1, rules.Length - 1).Where(source => rules[source] is { Known: null, IsSigned: false })
                .OrderBy(source => Leaning(mixing[0], source)),
        ];
        if (ranked.Length < 2)
        {
            return mixing;
        }

        (int Source, bool PeaksAtFirst)[] free =
        [
            .. ranked.Where(source => rules[source].Target is null)
                .OrderBy(source => IsPurest(source) ? 0 : 1)
                .Select(source => (source, PeaksAtFirst(source))),
        ];
        return Array.ConvertAll(mixing, matrix =>
        {
            Matrix<double> disentangled = matrix.Clone();
            foreach ((int source, bool peaksAtFirst) in free)
            {
                (Vector<double> other, int end) =
                    peaksAtFirst ? (disentangled.Column(ranked[^1]), Second) : (disentangled.Column(ranked[0]), First);
                Vector<double> rest = (matrix.Column(source) - matrix[end, source] / other[end] * other).PointwiseMaximum(0);
                disentangled.SetColumn(source, rest.L2Norm() is > 1e-6 and < 1e6 ? rest.Normalize(2) : matrix.Column(source));
            }

            return disentangled;
        });

        bool IsPurest(int source) => source == ranked[0] || source == ranked[^1];

        bool PeaksAtFirst(int source) => IsPurest(source) ? source == ranked[0] : Leaning(mixing[0], source) < 0.5;
    }

    // From 0 for a column that only the first end sees to 1 for the second.
    private double Leaning(Matrix<double> mixing, int source) =>
        2 * double.Atan2Pi(mixing[Second, source] / Rms[Second], mixing[First, source] / Rms[First]);
}
