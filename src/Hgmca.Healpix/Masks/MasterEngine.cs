using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// The MASTER method for any spectrum of T, E and B. A name such as "TE" has a field of the first map and then one of the second.
/// Among the fields of a masked sky, P stands for the pure B modes.
/// </summary>
/// <remarks>
/// EE + BB and EB − BE couple only to themselves, and so do EE − BB and EB + BE. Each is then solved as a scalar spectrum is.
/// Pure B modes couple as the scalar χ does.
/// </remarks>
internal sealed class MasterEngine
{
    private readonly MasterOptions _options;
    private readonly MaskedBins.Decoupling[] _couplings;

    public MasterEngine(HealpixMap mask, MasterOptions options, bool isPolarized, CancellationToken cancellation)
    {
        (mask, _options) = (MaskedBins.Checked(mask), options);
        Pure = isPolarized && options.PureB ? new(mask, cancellation) : null;
        Bins = new(Pure?.Weights.WithOrigin(mask.Origin) ?? mask, options, cancellation);
        (double[] t, double[] p) = (Bins.Smoothing, isPolarized ? Bins.SmoothingOf(options.Beam.ForPolarization()) : []);
        double[] chi = [.. p.Select((gain, l) => gain * PureBModes.Norm(l))];
        MaskedBins.FieldPair[] pairs =
        [
            new(t, t, Bins.Dipole.BiasOfAuto), new(t, p, Bins.Dipole.BiasOfCross), new(p, p), new(p, p), new(chi, chi),
            new(t, chi), new(p, chi),
        ];
        (Smoothings, _couplings) =
            ((t, p), Bins.Decouple(pairs[..(!isPolarized ? 1 : Pure is null ? 4 : 7)], AddRows, cancellation));
    }

    public MaskedBins Bins { get; }

    public PureBModes? Pure { get; }

    public PowerPatches Patches => field ??= new(Bins);

    public bool IsPure => Pure is not null;

    /// <summary>The beam times the pixel window, of the temperature and of polarisation.</summary>
    public (double[] T, double[] P) Smoothings { get; }

    /// <summary>The same bins under another mask, with plain B.</summary>
    public MasterEngine Under(HealpixMap mask, CancellationToken cancellation) =>
        new(mask, _options with { PureB = false }, isPolarized: _couplings.Length > 1, cancellation);

    /// <summary>The coefficients of each field of a masked sky, from its T, its Q and U, or all three.</summary>
    public Dictionary<char, HarmonicCoefficients> Masked(HealpixMap[] columns, CancellationToken cancellation)
    {
        Dictionary<char, HarmonicCoefficients> fields = [];
        if (columns.Length != 2)
        {
            fields['T'] = SphericalHarmonics.Adjoint(Bins.WeighTemperature(columns[0], cancellation), Bins.Lmax, cancellation);
        }

        if (columns is [.., { } q, { } u])
        {
            HarmonicCoefficients[] modes = FieldTransforms.Spin2.Adjoint([Bins.Weigh(q), Bins.Weigh(u)], Bins.Lmax, cancellation);
            (fields['E'], fields['B']) = (modes[0], modes[1]);
            if (Pure is not null)
            {
                fields['P'] = Pure.Of(q, u, modes[1], cancellation);
            }
        }

        return fields;
    }

    /// <summary>A spectrum as a sum of decoupled spectra of the masked sky.</summary>
    public (MaskedBins.Decoupling Coupling, double Factor, string Masked)[] TermsOf(string name)
    {
        if (IsPure && name.Contains('B'))
        {
            return [(_couplings[name.Contains('T') ? 5 : name.Contains('E') ? 6 : 4], 1, name.Replace('B', 'P'))];
        }

        (string partner, double half) =
            (string.Concat(name.Select(field => field == 'E' ? 'B' : 'E')), name[0] == name[1] ? 0.5 : -0.5);
        return name.Contains('T')
            ? [(_couplings[name == "TT" ? 0 : 1], 1, name)]
            : [(_couplings[2], 0.5, name), (_couplings[3], 0.5, name), (_couplings[2], half, partner),
                (_couplings[3], -half, partner)];
    }

    /// <summary>D_ℓ in the bins, from the fields of two masked skies.</summary>
    public BinnedSpectrum Estimate(
        string name, Dictionary<char, HarmonicCoefficients> first, Dictionary<char, HarmonicCoefficients> second) =>
        Sum(name, (coupling, masked) => coupling.Estimate(PowerSpectrum.Cross(first[masked[0]], second[masked[1]])));

    /// <summary>Its mean, for a true C_ℓ of each name; null counts as zero.</summary>
    /// <param name="name">The spectrum.</param>
    /// <param name="theory">The true spectra.</param>
    /// <param name="factor">For uneven power: a factor on a spectrum of the masked sky in a solved bin.</param>
    public BinnedSpectrum Expected(
        string name, Func<string, PowerSpectrum?> theory, Func<string, MultipoleBin, double>? factor = null) =>
        Sum(name, (coupling, masked) =>
            coupling.Expected(theory(masked.Replace('P', 'B')) ?? new([0]), bin => factor?.Invoke(masked, bin) ?? 1));

    /// <summary>Bins × multipoles: what the C_ℓ of one name adds to the D_ℓ of another. Null if nothing.</summary>
    public Matrix<double>? Window(string name, string source) =>
        TermsOf(name).Where(term => term.Masked.Replace('P', 'B') == source)
        .Select(term => term.Factor * term.Coupling.Window)
            .Aggregate((Matrix<double>?)null, (sum, one) => sum is null ? one : sum + one);

    private BinnedSpectrum Sum(string name, Func<MaskedBins.Decoupling, string, Vector<double>> solve) =>
        new(Bins.Bins,
            [.. TermsOf(name).Select(term => term.Factor * solve(term.Coupling, term.Masked)).Aggregate((a, b) => a + b)]);

    private void AddRows(int l, double factor, double[][] sums)
    {
        (double[] scalar, double[] mixed) = IsPure
            ? (new double[sums[0].Length], new double[sums[0].Length])
            : (sums[0], sums[Math.Min(1, sums.Length - 1)]);
        if (sums.Length > 1)
        {
            Bins.Modes.AddSpinRows(l, factor, scalar, mixed, sums[2], sums[3]);
        }
        else
        {
            Bins.Modes.AddRow(l, factor, scalar);
        }

        if (IsPure)
        {
            // Below ℓ = 2 the mixed rows are the identity.
            (double norm, double[] withPure) = (PureBModes.Norm(l), l < SpinExpansion.Spin ? mixed : scalar);
            foreach ((int kind, double share, double[] row) in (ReadOnlySpan<(int, double, double[])>)
                [(0, 1, scalar), (1, 1, mixed), (4, 1 / (norm * norm), withPure), (5, 1 / norm, withPure), (6, 1 / norm, mixed)])
            {
                SpanMath.AddScaled(sums[kind], share, row, sums[kind]);
            }
        }
    }
}
