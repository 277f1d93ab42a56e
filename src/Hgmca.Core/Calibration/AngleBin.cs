namespace Hgmca.Core;

/// <summary>What one bin of ℓ says of δ, the further turn that its channels need: the log-likelihood h·δ − ½·δᵀJδ.</summary>
/// <remarks>
/// Wrong angles give the channels the cross spectra ⟨EᵢBⱼ⟩ = 2δⱼ·EEᵢⱼ − 2δᵢ·BBᵢⱼ, which noise does not bias. For Gaussian E and
/// B, <code>hᵢ = 2ν·Σⱼ (BB⁻¹ᵢⱼ·EBᵢⱼ − EE⁻¹ᵢⱼ·EBⱼᵢ),    J = 4ν·(BB⁻¹∘EE + EE⁻¹∘BB − 2).</code>
/// Dust has an EB of its own, which looks like a turn of all channels. So that turn is integrated out of these, and is measured
/// apart, from the EB of the cleaned CMB.
/// </remarks>
internal sealed class AngleBin
{
    // Single precision leaves about this fraction of a channel's variance, so data with no noise are given that much.
    private const double Rounding = 1e-12;

    private readonly (Vector<double> Sin, Vector<double> Cos) _turn;
    private readonly Matrix<double> _inverseE, _inverseB, _withoutCommon;
    private readonly (Vector<double> E, Vector<double> B, Vector<double> Gain) _cmb;
    private readonly double _modes;

    /// <param name="bin">With the moments of E and of B.</param>
    /// <param name="allAngles">The angle of each of the sky's channels that is undone first, in radians.</param>
    /// <param name="measuresCommon">Whether the CMB is taken to have no EB.</param>
    public AngleBin(WeightedBin bin, Vector<double> allAngles, bool measuresCommon)
    {
        (Matrix<double> moments, double modes, Vector<double> angles) =
            (bin.Moments, bin.Modes, allAngles * bin.ToAll(allAngles.Count));
        (_turn, _modes, int count) = (((2 * angles).PointwiseSin(), (2 * angles).PointwiseCos()), modes, angles.Count);
        (Vector<double> sin, Vector<double> cos) = _turn;
        Matrix<double> ee = Turned(moments, (cos, sin), (cos, sin)), bb = Turned(moments, (-sin, cos), (-sin, cos));
        Matrix<double> rounding = CreateMatrix.DenseOfDiagonalVector(Rounding * (ee + bb).Diagonal());
        (EE, BB) = (ee, bb) = (ee + rounding, bb + rounding);
        (_inverseE, _inverseB, Matrix<double> identity) =
            (PositiveDefinite.Inverse(ee), PositiveDefinite.Inverse(bb), CreateMatrix.DenseIdentity<double>(count));
        Matrix<double> precision = 4 * modes * (_inverseB.PointwiseMultiply(ee) + _inverseE.PointwiseMultiply(bb) - 2 * identity);
        (Vector<double> common, Vector<double> ones) = (precision.RowSums(), CreateVector.Dense(count, 1.0));
        _withoutCommon = common.Sum() > 0 ? identity - common.OuterProduct(ones) / common.Sum() : identity;

        // The ILCs of E and of B have the variances 1/Σ EE⁻¹ and 1/Σ BB⁻¹, and the cross spectrum slope·δ.
        (Vector<double> ofE, Vector<double> ofB) = (_inverseE.RowSums(), _inverseB.RowSums());
        double product = 1 / (ofE.Sum() * ofB.Sum());
        Vector<double> slope = measuresCommon ? 2 * product * (ofB - ofE) : 0 * ones;
        _cmb = (ofE / ofE.Sum(), ofB / ofB.Sum(), modes / product * slope);
        Precision = _withoutCommon * precision + _cmb.Gain.OuterProduct(slope);
    }

    /// <summary>The channels' covariance in E, with the angles undone.</summary>
    public Matrix<double> EE { get; }

    /// <summary>The same in B.</summary>
    public Matrix<double> BB { get; }

    /// <summary>J.</summary>
    public Matrix<double> Precision { get; }

    /// <summary>h, for the bin's moments. For those of a patch it is that patch's part.</summary>
    public Vector<double> Score(Matrix<double> moments)
    {
        Matrix<double> eb = Turned(moments, (_turn.Cos, _turn.Sin), (-_turn.Sin, _turn.Cos));
        Vector<double> all =
            2 * _modes * (_inverseB.PointwiseMultiply(eb).RowSums() - _inverseE.PointwiseMultiply(eb).ColumnSums());
        return _withoutCommon * all + _cmb.E * eb * _cmb.B * _cmb.Gain;
    }

    // The moments between two mixtures of each channel's E and B.
    private static Matrix<double> Turned(
        Matrix<double> moments, (Vector<double> E, Vector<double> B) left, (Vector<double> E, Vector<double> B) right)
    {
        int count = left.E.Count;
        return CreateMatrix.Dense(count, count, (i, j) =>
            left.E.At(i) * (moments.At(i, j) * right.E.At(j) + moments.At(i, count + j) * right.B.At(j))
            + left.B.At(i) * (moments.At(count + i, j) * right.E.At(j) + moments.At(count + i, count + j) * right.B.At(j)));
    }
}
