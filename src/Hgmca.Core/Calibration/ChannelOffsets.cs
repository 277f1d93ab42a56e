using static System.FormattableString;
using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Finds zero levels and dipoles that differ between the channels of a temperature sky.</summary>
/// <remarks>
/// Foregrounds have monopoles and dipoles too, but with the spectra that they have on other large scales, and with no more
/// variance. So an offset shows as a χ² of the channel differences against their covariance from ℓ = 2 up.
/// </remarks>
internal sealed class ChannelOffsets : FittedStage
{
    // The scales that are compared end here, or on a footprint as much higher as gives as many modes.
    private const int LargeScaleLmax = 24;

    // This fraction of each channel's mean square covers rounding, and what an analysis leaks from ℓ < 2.
    private const double Rounding = 1e-12;

    // Fewer leave some variance to channels with no offset. Each inverts only a matrix of the channels.
    private const int Iterations = 30;

    private readonly Matrix<double> _covariance;

    /// <summary>
    /// From a sky's calibrated channels at the output beam. Only those of its first band count, whose weights have some
    /// constraints.
    /// </summary>
    public ChannelOffsets(
        MultiFrequencySky sky, ChannelBand first, IReadOnlyList<HarmonicCoefficients> harmonics, Constraints constraints,
        CancellationToken cancellation)
    {
        (harmonics, double skyFraction) = (first.Select(harmonics), sky.Observed.SkyFraction);
        int lmax = (int)Math.Min(LargeScaleLmax / Math.Sqrt(skyFraction), harmonics.Min(channel => channel.Lmax));
        (Matrix<double> monopoles, Matrix<double> dipoles, _covariance, int modes) =
            Decompose(sky, harmonics, lmax, cancellation);
        if (modes < 2 * harmonics.Count || _covariance.Diagonal().Minimum() <= 0)
        {
            return;
        }

        Matrix<double> differences = DifferencePrecision(_covariance);
        double limit = MinChiSquared * (harmonics.Count - 1) / Math.Sqrt(skyFraction);
        bool levelsDiffer = ChiSquared(monopoles, differences) > limit, dipolesDiffer = ChiSquared(dipoles, differences) > limit;
        Vector<double> weights =
            constraints.LeastVariance(dipolesDiffer ? WithOffsets(OffsetVariances(dipoles)) : _covariance);
        Vector<double> common = weights * dipoles;
        bool keepsDipole = !dipolesDiffer || (constraints.PreservesCmb && IsCommon(common, dipoles));

        // On a footprint the CMB and what is left of the foregrounds have a slope of their own, and still more a mean.
        double maxForegroundPower = ForeignFraction * (weights * _covariance * weights);
        HasForeignDipole = dipolesDiffer || common * common > maxForegroundPower / Math.Sqrt(skyFraction);
        HasForeignMonopole = levelsDiffer || Math.Pow((weights * monopoles)[0], 2) > maxForegroundPower / skyFraction;
        Weights = dipolesDiffer && keepsDipole ? [.. weights] : null;
        Removal = !keepsDipole ? LowMultipoleRemoval.Dipole : levelsDiffer ? LowMultipoleRemoval.Monopole : default;
        if (levelsDiffer || dipolesDiffer)
        {
            Warning = Describe(sky, first, levelsDiffer ? monopoles : null, dipolesDiffer ? dipoles : null);
        }
    }

    /// <summary>The weights of the band's channels that keep the dipole which they share; null if any weights do.</summary>
    public double[]? Weights { get; }

    /// <summary>What must be taken out of a result.</summary>
    public LowMultipoleRemoval Removal { get; }

    /// <summary>Whether the channels hold a dipole, common or not, that neither the foregrounds nor the CMB explain.</summary>
    public bool HasForeignDipole { get; }

    /// <summary>The same for the monopole.</summary>
    public bool HasForeignMonopole { get; }

    /// <summary>What was found and done; null if nothing differs.</summary>
    public Note? Warning { get; }

    public bool AreForeign => HasForeignMonopole || HasForeignDipole;

    internal override bool ChangesChannels => false;

    /// <summary>The channels stay as they are, since ℓ &lt; 2 passes by a model's scales and takes the weights here.</summary>
    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default) => channels;

    // Each channel's mean over the footprint; its dipole, as three parts whose squares add up to that dipole's variance there;
    // and the covariance of what is left.
    private static (Matrix<double> Monopoles, Matrix<double> Dipoles, Matrix<double> Covariance, int Modes) Decompose(
        MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> harmonics, int lmax, CancellationToken cancellation)
    {
        var grid = new HealpixGrid(PatchLayout.PowerOfTwo((lmax + 1) / 2));
        HealpixMap? present = sky.Holes?.Present.OnGrid(grid);
        int[] pixels = [.. Enumerable.Range(0, (int)grid.PixelCount).Where(pixel => present is null || present[pixel] > 0.5)];
        if (pixels.Length < 8)
        {
            Matrix<double> none = CreateMatrix.Dense<double>(harmonics.Count, harmonics.Count);
            return (none, none, none, 0);
        }

        double[] window = Beam.None.ToWindow(lmax);
        IReadOnlyList<HealpixMap> maps =
            SphericalHarmonics.SynthesizeAll([.. harmonics.Select(channel => channel.Filter(window))], grid.Nside, cancellation);
        Matrix<double> data = CreateMatrix.Dense(maps.Count, pixels.Length, (channel, i) => maps[channel].Storage[pixels[i]])
            / Math.Sqrt(pixels.Length);
        SkyVector[] directions = Array.ConvertAll(pixels, pixel => grid.VectorOf(pixel));
        Matrix<double> basis = CreateMatrix.Dense(
            pixels.Length, 4,
            (i, term) => term switch { 0 => 1, 1 => directions[i].X, 2 => directions[i].Y, _ => directions[i].Z })
            .QR().Q;
        Matrix<double> low = data * basis, rest = data - low.TransposeAndMultiply(basis);
        Matrix<double> covariance = rest.TransposeAndMultiply(rest);
        return (
            low.SubMatrix(0, maps.Count, 0, 1),
            low.SubMatrix(0, maps.Count, 1, 3),
            covariance + CreateMatrix.DenseOfDiagonalVector(Rounding * data.RowNorms(2).PointwisePower(2)),
            (int)((lmax + 1.0) * (lmax + 1) * pixels.Length / grid.PixelCount) - 4);
    }

    // The inverse of a covariance, made blind to what all channels have in common.
    private static Matrix<double> DifferencePrecision(Matrix<double> covariance)
    {
        Matrix<double> inverse = PositiveDefinite.Inverse(covariance);
        Vector<double> sums = inverse.RowSums();
        return inverse - sums.OuterProduct(sums) / sums.Sum();
    }

    private static double ChiSquared(Matrix<double> modes, Matrix<double> precision) =>
        modes.TransposeThisAndMultiply(precision * modes).Trace();

    private static bool IsCommon(Vector<double> common, Matrix<double> dipoles) =>
        dipoles.EnumerateRows().Count(dipole => (dipole - common).L2Norm() < CommonAgreement * common.L2Norm())
        >= Math.Max(2, dipoles.RowCount / 3.0);

    private Matrix<double> WithOffsets(Vector<double> variances) => _covariance + CreateMatrix.DenseOfDiagonalVector(variances);

    // The most likely variance of each channel's offset, by MacKay's iteration. It falls to zero where none is needed.
    private Vector<double> OffsetVariances(Matrix<double> modes)
    {
        Vector<double> variances = CreateVector.Dense(modes.RowCount, modes.RowNorms(2).Order().ElementAt(modes.RowCount / 2));
        variances = variances.PointwisePower(2) + _covariance.Diagonal().Minimum();
        for (int i = 0; i < Iterations; i++)
        {
            Matrix<double> precision = DifferencePrecision(WithOffsets(variances));
            Vector<double> pulls = (precision * modes).RowNorms(2);
            variances = variances.MapIndexed((channel, variance) =>
                precision[channel, channel] > 0
                    ? variance * pulls[channel] * pulls[channel] / precision[channel, channel]
                    : variance);
        }

        return variances;
    }

    private Note Describe(MultiFrequencySky sky, ChannelBand first, Matrix<double>? monopoles, Matrix<double>? dipoles)
    {
        (Matrix<double> modes, string what) = (monopoles, dipoles) switch
        {
            (null, _) => (dipoles!, "dipoles"),
            (_, null) => (monopoles, "zero levels"),
            _ => (monopoles.Append(dipoles), "zero levels and dipoles"),
        };
        Vector<double> variances = OffsetVariances(modes);
        int worst = variances.PointwiseMultiply(DifferencePrecision(_covariance).Diagonal()).MaximumIndex();
        string lost = Removal switch
        {
            LowMultipoleRemoval.Dipole => "the result has no mean and no dipole",
            LowMultipoleRemoval.Monopole when dipoles is null => "the result has no mean",
            LowMultipoleRemoval.Monopole => "the result has no mean, and keeps the dipole that the channels share",
            _ => "the result keeps the dipole that the channels share",
        };
        string size = Invariant($"{PrintableText.Round(Math.Sqrt(variances[worst]))} {sky.Unit}").TrimEnd();
        return Note.Warning(
            "offsets-differ", first.Channels[worst],
            $"the channels' {what} differ, most clearly in {first.Select(sky.Names)[worst]}, by about {size}. They are taken "
                + $"out, so {lost}. If that is expected, say so "
                + $"(`SkyOptions.Remove = {(dipoles is null ? "monopole" : "dipole")}`).",
            ("offset", Math.Sqrt(variances[worst])));
    }
}
