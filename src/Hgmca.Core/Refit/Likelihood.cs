namespace Hgmca.Core;

/// <summary>The log-likelihood h·β − ½·βᵀJβ of a regression's coefficients.</summary>
/// <param name="Precision">J.</param>
/// <param name="Score">h.</param>
internal sealed record Likelihood(Matrix<double> Precision, Vector<double> Score)
{
    public static Likelihood operator +(Likelihood a, Likelihood b) => new(a.Precision + b.Precision, a.Score + b.Score);

    public static Likelihood operator *(double factor, Likelihood a) => new(factor * a.Precision, factor * a.Score);

    /// <summary>No data.</summary>
    public static Likelihood Flat(int size) => new(CreateMatrix.Dense<double>(size, size), CreateVector.Dense<double>(size));

    /// <summary>The likelihood of the departure from given coefficients.</summary>
    public Likelihood Around(Vector<double> beta) => this with { Score = Score - Precision * beta };

    /// <summary>The likelihood of θ, where β = design·θ.</summary>
    public Likelihood Through(Matrix<double> design) =>
        new(design.TransposeThisAndMultiply(Precision * design), design.TransposeThisAndMultiply(Score));
}
