namespace Hgmca.Benchmarks;

/// <summary>A recovered map against the truth: rms errors in µK, and errors of the binned spectrum in per cent.</summary>
internal sealed record Score(double Rmse, double Masked, double Cl, double Cl200)
{
    private const int Lmax = 620;
    private const int BinWidth = 50;

    public static Score Of(HealpixMap recovered, HealpixMap truth, HealpixMap mask)
    {
        HealpixMap residual = Difference(recovered, truth);
        double[] errors = [.. BinnedPower(recovered).Zip(BinnedPower(truth), (ours, real) => 100 * Math.Abs(ours / real - 1))];
        return new(Rms(residual), Rms(residual.Mask(mask)), errors.Average(), errors[(200 / BinWidth)..].Average());
    }

    public static HealpixMap Difference(HealpixMap first, HealpixMap second) =>
        new([.. first.Values.ToArray().Select((value, pixel) => value - second[pixel])]);

    public static double Rms(HealpixMap map) => double.Hypot(map.Mean(), map.StandardDeviation());

    public bool IsWithin(Score limit) => Rmse <= limit.Rmse && Masked <= limit.Masked && Cl <= limit.Cl && Cl200 <= limit.Cl200;

    public override string ToString() => $"{Rmse:F2} | {Masked:F3} | {Cl:F3} | {Cl200:F3}";

    private static IEnumerable<double> BinnedPower(HealpixMap map)
    {
        PowerSpectrum spectrum = PowerSpectrum.Of(SphericalHarmonics.Adjoint(map, Lmax));
        return Enumerable.Range(2, Lmax - 1).GroupBy(l => l / BinWidth).Select(bin => bin.Sum(spectrum.Dl));
    }
}
