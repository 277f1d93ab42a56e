using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>What a bin says of the logarithms of its channels' responses: the log-likelihood h·x − ½·xᵀJx.</summary>
/// <param name="Channels">The channels.</param>
/// <param name="Terms">The mean over the bin of each of the <see cref="ResponseBasis.Functions"/>.</param>
/// <param name="Precision">J.</param>
/// <param name="Gradient">h.</param>
internal sealed record BinMeasurement(int[] Channels, double[] Terms, Matrix<double> Precision, Vector<double> Gradient);

/// <summary>Smooth responses through the measurements of all bins, under a prior whose width is learned from them.</summary>
/// <remarks>
/// Each channel's coefficients of one kind are Gaussian about zero. The data leave a change that is common to all channels
/// open, so it is this prior that sets the overall scale. Its variances are those of highest marginal likelihood, by MacKay's
/// iteration. They are the same for all channels, which makes the scale their mean, unless a few channels lie far outside the
/// scatter of the rest. Then the coefficients follow Cauchy's distribution, and those few do not move the scale.
/// </remarks>
internal sealed class ResponseFit
{
    // The prior starts at an rms of 1 %. Free gains keep it, and a narrower one would pull them towards 1.
    private const double FirstVariance = 1e-4;

    // Keeps the prior invertible where the channels agree exactly.
    private const double LeastVariance = 1e-14;

    // Learning ends when the log evidence moves by less. That is far below the odds that decide between fits.
    private const double Tolerance = 0.05;

    // A variance that tends to zero does so slowly, and would take many more solves for no change in the responses.
    private const int MaxIterations = 30;

    private readonly ResponseBasis _basis;
    private readonly int _terms;
    private readonly Matrix<double> _precision;
    private readonly Vector<double> _score;

    // Indexed [kind][channel].
    private readonly double[][] _variances;

    // Indexed channel × terms + term.
    private Vector<double> _mean;
    private Matrix<double> _covariance;

    private ResponseFit(ResponseBasis basis, BinMeasurement[] bins, ResponseTerm last, double variance)
    {
        (_basis, _terms, Last) = (basis, basis.CountUpTo(last), last);
        int size = basis.ChannelCount * _terms;
        (double[] precision, double[] score) = (new double[size * size], new double[size]);
        foreach (BinMeasurement bin in bins)
        {
            double[][] rows = Array.ConvertAll(bin.Channels, channel => Row(channel, term => bin.Terms[term]));
            for (int i = 0; i < rows.Length; i++)
            {
                SpanMath.AddScaled(rows[i], bin.Gradient[i], score.AsSpan(bin.Channels[i] * _terms));
                for (int j = 0; j < rows.Length; j++)
                {
                    for (int term = 0; term < _terms; term++)
                    {
                        Span<double> part = precision.AsSpan((bin.Channels[i] * _terms + term) * size + bin.Channels[j] * _terms);
                        SpanMath.AddScaled(rows[j], rows[i][term] * (bin.Precision[i, j] + bin.Precision[j, i]) / 2, part);
                    }
                }
            }
        }

        (_precision, _score) = (CreateMatrix.Dense(size, size, precision), CreateVector.Dense(score));
        _variances =
            [.. Enumerable.Range(0, (int)last + 1).Select(_ => Enumerable.Repeat(variance, basis.ChannelCount).ToArray())];
        Solve();
    }

    /// <summary>The most elaborate kind of term that it has.</summary>
    public ResponseTerm Last { get; }

    /// <summary>The log marginal likelihood, over that of responses that are all 1.</summary>
    public double LogEvidence { get; private set; }

    /// <summary>The simplest responses that the data ask for; null if they do not ask for any.</summary>
    public static ResponseFit? Significant(ResponseBasis basis, BinMeasurement[] bins, CancellationToken cancellation)
    {
        (ResponseFit? best, double needed) = (null, MinLogEvidence);
        foreach (ResponseTerm last in basis.Terms.Distinct())
        {
            if (last == ResponseTerm.Bend && best is null)
            {
                break;
            }

            var fit = new ResponseFit(basis, bins, last, FirstVariance);
            fit.LearnPrior(cancellation);
            (best, needed) = fit.LogEvidence > needed ? (fit, fit.LogEvidence) : (best, needed);
            needed += FurtherLogEvidence;
        }

        return best;
    }

    /// <summary>
    /// The gains under a prior of one per cent, which hardly pulls them, to show how well sound channels agree.
    /// </summary>
    public static ResponseFit FreeGains(ResponseBasis basis, BinMeasurement[] bins) =>
        new(basis, bins, ResponseTerm.Gain, FirstVariance);

    /// <summary>The logarithm of a channel's response at each ℓ of the basis.</summary>
    public double[] LogResponse(int channel)
    {
        double[] sum = new double[_basis.Functions[0].Length];
        foreach ((int term, double factor) in Row(channel, term => _mean[channel * _terms + term]).Index())
        {
            SpanMath.AddScaled(sum, factor, _basis.Functions[term], sum);
        }

        return sum;
    }

    /// <summary>The weight that a channel has in the overall scale, up to a factor.</summary>
    public double ScaleWeight(int channel) => 1 / (_variances[0][channel] + 1 / _precision[channel * _terms, channel * _terms]);

    /// <summary>The covariance of the logarithms of the channels' responses, each at its own multipole.</summary>
    public Matrix<double> CovarianceAt(int[] multipoles)
    {
        Matrix<double> rows = CreateMatrix.Dense<double>(_mean.Count, multipoles.Length);
        foreach ((int channel, int l) in multipoles.Index())
        {
            rows.SetColumn(
                channel, channel * _terms, _terms, CreateVector.Dense(Row(channel, term => _basis.Functions[term][l])));
        }

        return rows.TransposeThisAndMultiply(_covariance * rows);
    }

    private double[] Row(int channel, Func<int, double> termOf) =>
        [.. Enumerable.Range(0, _terms).Select(term => _basis.ScaleOf(channel, term) * termOf(term))];

    private double VarianceOf(int index) => _variances[(int)_basis.Terms[index % _terms]][index / _terms];

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(_mean), nameof(_covariance))]
    private void Solve()
    {
        Vector<double> prior = CreateVector.Dense(_score.Count, VarianceOf);
        Matrix<double> posterior = _precision.Clone();
        posterior.SetDiagonal(_precision.Diagonal() + 1 / prior);
        _covariance = PositiveDefinite.Inverse(posterior, out double logDeterminant);
        _mean = _covariance * _score;
        LogEvidence = (_mean * _score - logDeterminant - prior.Sum(Math.Log)) / 2;
    }

    private void LearnPrior(CancellationToken cancellation)
    {
        double[] scales = Array.ConvertAll(_variances, _ => FirstVariance);
        bool[] isCauchy = Array.ConvertAll(_variances, _ => true);
        Iterate();
        isCauchy = [.. scales.Select((scale, kind) => OutlierContrast * OutlierContrast * scale < PooledVariance(Moments(kind)))];
        Iterate();

        void Iterate()
        {
            for (int i = 0; i < MaxIterations; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                double before = LogEvidence;
                for (int kind = 0; kind < scales.Length; kind++)
                {
                    Update(kind);
                }

                Solve();
                if (Math.Abs(LogEvidence - before) < Tolerance)
                {
                    return;
                }
            }
        }

        void Update(int kind)
        {
            (double Squares, double Measured)[] moments = Moments(kind);
            double scale = scales[kind];
            scale = scales[kind] = PooledVariance(
                isCauchy[kind]
                    ? [.. moments.Zip(_variances[kind], (sums, was) => (sums.Squares * scale / was, sums.Measured))]
                    : moments);
            _variances[kind] = Array.ConvertAll(
                moments, sums => isCauchy[kind] ? (scale + sums.Squares) / (1 + sums.Measured) : scale);
        }
    }

    private static double PooledVariance((double Squares, double Measured)[] moments) =>
        Math.Max(LeastVariance, moments.Sum(sums => sums.Squares) / Math.Max(1e-9, moments.Sum(sums => sums.Measured)));

    // For each channel, the sum of the squares of its coefficients of one kind, and how many of those the data determine.
    private (double Squares, double Measured)[] Moments(int kind)
    {
        var moments = new (double Squares, double Measured)[_basis.ChannelCount];
        for (int index = 0; index < _mean.Count; index++)
        {
            if ((int)_basis.Terms[index % _terms] == kind)
            {
                moments[index / _terms].Squares += _mean[index] * _mean[index];
                moments[index / _terms].Measured += Math.Max(0, 1 - _covariance[index, index] / VarianceOf(index));
            }
        }

        return moments;
    }
}
