using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// The <see cref="MasterEstimator"/> of all six spectra, with one mask. What the mask turns from E into B is undone in the
/// mean, but still adds to the scatter of BB, so taper its edges.
/// </summary>
/// <remarks>
/// EE + BB and EB − BE couple only to themselves, and so do EE − BB and EB + BE. Each is then solved as a scalar spectrum is.
/// </remarks>
public sealed class PolarizedMasterEstimator
{
    private readonly MaskedBins _bins;
    private readonly MaskedBins.Decoupling _scalar, _mixed, _sum, _difference;

    /// <inheritdoc cref="MasterEstimator(HealpixMap, MasterOptions, CancellationToken)"/>
    public PolarizedMasterEstimator(HealpixMap mask, MasterOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        _bins = new(mask, options, cancellation);
        (double[] t, double[] p) = (_bins.Smoothing, _bins.SmoothingOf(options.Beam.ForPolarization()));
        MaskedBins.Decoupling[] all = _bins.Decouple(
            [new(t, t, _bins.Dipole.BiasOfAuto), new(t, p, _bins.Dipole.BiasOfCross), new(p, p), new(p, p)],
            AddRows,
            cancellation);
        (_scalar, _mixed, _sum, _difference) = (all[0], all[1], all[2], all[3]);

        void AddRows(int l, double factor, double[][] sums)
        {
            _bins.Modes.AddRow(l, factor, sums[0]);
            _bins.Modes.AddSpinRows(l, factor, sums[1], sums[2], sums[3]);
        }
    }

    /// <summary>The bins of every result.</summary>
    public IReadOnlyList<MultipoleBin> Bins => _bins.Bins;

    /// <summary>The spectra of a map, with its noise.</summary>
    /// <inheritdoc cref="MasterEstimator.Cross" path="/exception"/>
    public BinnedPolarizedSpectra Estimate(StokesMap map, CancellationToken cancellation = default) =>
        Cross(map, map, cancellation);

    /// <summary>The cross spectra of two maps with one beam; see <see cref="PolarizedSpectra.Cross"/>.</summary>
    /// <inheritdoc cref="MasterEstimator.Cross" path="/exception"/>
    public BinnedPolarizedSpectra Cross(StokesMap first, StokesMap second, CancellationToken cancellation = default)
    {
        MaskedBins.RequireOneFrame(Guard.NotNull(first).Q, Guard.NotNull(second).Q);
        PolarizedHarmonics one = Masked(first), other = first == second ? one : Masked(second);
        PowerSpectrum be = PowerSpectrum.Cross(one.B, other.E);
        return Solve(PolarizedSpectra.Cross(one, other), be, (coupling, masked) => coupling.Estimate(masked));

        PolarizedHarmonics Masked(StokesMap map) => SpinHarmonics.Adjoint(
            new(map.I is null ? null : _bins.WeighTemperature(map.I, cancellation), _bins.Weigh(map.Q), _bins.Weigh(map.U)),
            _bins.Lmax,
            cancellation);
    }

    /// <inheritdoc cref="MasterEstimator.Expected"/>
    public BinnedPolarizedSpectra Expected(PolarizedSpectra theory) =>
        Solve(Guard.NotNull(theory), theory.EB, (coupling, spectrum) => coupling.Expected(spectrum));

    private BinnedPolarizedSpectra Solve(
        PolarizedSpectra spectra, PowerSpectrum be, Func<MaskedBins.Decoupling, PowerSpectrum, Vector<double>> solve)
    {
        return new(
            Alone(_scalar, spectra.TT),
            Paired(spectra.EE, spectra.BB, sign: 1),
            Paired(spectra.BB, spectra.EE, sign: 1),
            Alone(_mixed, spectra.TE),
            Alone(_mixed, spectra.TB),
            Paired(spectra.EB, be, sign: -1));

        BinnedSpectrum? Alone(MaskedBins.Decoupling coupling, PowerSpectrum? spectrum) =>
            spectrum is null ? null : new(Bins, [.. solve(coupling, spectrum)]);

        BinnedSpectrum Paired(PowerSpectrum own, PowerSpectrum partner, int sign) => new(
            Bins,
            [.. (solve(_sum, own) + solve(_difference, own) + sign * (solve(_sum, partner) - solve(_difference, partner))) / 2]);
    }
}
