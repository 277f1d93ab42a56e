namespace Hgmca.Core;

/// <summary>
/// The likelihood of a cross spectrum that is a sum of templates (Hamimeche and Lewis 2008, with the offset of Mangilli,
/// Plaszczynski and Tristram 2015). It keeps the skew of bins with few modes, where a Gaussian would bias the amplitudes low.
/// </summary>
/// <param name="total">The measured power with the noise, in each bin.</param>
/// <param name="known">The part of the model that has no free amplitude, with the noise.</param>
/// <param name="templates">Bins × free amplitudes.</param>
/// <param name="covariance">That of the measured power over the square of its mean.</param>
internal sealed class OffsetLikelihood(
    Vector<double> total, Vector<double> known, Matrix<double> templates, Matrix<double> covariance)
{
    // Only bounds the time of a search that does not settle.
    private const int ScoringSteps = 200;

    private readonly Matrix<double> _precision = PositiveDefinite.Inverse(covariance);

    /// <summary>−2 ln L; infinite where the model has no positive power.</summary>
    public double Cost(Vector<double> amplitudes) =>
        Pulls(known + templates * amplitudes) is { } pulls ? pulls * _precision * pulls : double.PositiveInfinity;

    /// <summary>The most likely amplitudes from a start where the cost is finite, and their covariance.</summary>
    /// <param name="start">The start.</param>
    /// <param name="held">How many of the first amplitudes stay as they are.</param>
    public (Vector<double> Best, Matrix<double> Covariance) Maximize(Vector<double> start, int held = 0)
    {
        (Vector<double> best, int free) = (start, start.Count - held);
        Matrix<double> inverse = CreateMatrix.Dense<double>(free, free);
        for (int step = 0; step < ScoringSteps && free > 0 && Pulls(known + templates * best) is { } pulls; step++)
        {
            Vector<double> model = known + templates * best;

            // d(pull)/d(model) = −(x − 1)/(pull·model), where x is the data over the model.
            Matrix<double> slopes = CreateMatrix.Dense(total.Count, free, (bin, i) =>
                templates[bin, held + i] / model[bin]
                    * (Math.Abs(pulls[bin]) < 1e-6 ? 1 : (total[bin] / model[bin] - 1) / pulls[bin]));
            inverse = PositiveDefinite.Inverse(slopes.TransposeThisAndMultiply(_precision * slopes));
            Vector<double> move =
                CreateVector.Dense([.. new double[held], .. inverse * slopes.TransposeThisAndMultiply(_precision * pulls)]);
            double cost = Cost(best);
            if (Enumerable.Range(0, 30).Select(halvings => best + move / (1 << halvings))
                .FirstOrDefault(trial => Cost(trial) < cost - 1e-7) is not { } better)
            {
                break;
            }

            best = better;
        }

        return (best, inverse);
    }

    // g(x) = sign(x − 1)·√(2(x − ln x − 1)).
    private Vector<double>? Pulls(Vector<double> model) => model.Minimum() > 0
        ? total.PointwiseDivide(model).Map(x => Math.Sign(x - 1) * Math.Sqrt(Math.Max(0, 2 * (x - Math.Log(x) - 1))))
        : null;
}
