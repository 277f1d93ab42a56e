namespace Hgmca.Healpix;

/// <summary>An immutable spectrum whose D_ℓ is flat within each bin, in the product of its fields' units.</summary>
[TypeFormatterSource]
public sealed class BinnedSpectrum
{
    internal BinnedSpectrum(IReadOnlyList<MultipoleBin> bins, double[] dl) => (Bins, Dl) = ([.. bins], [.. dl]);

    /// <summary>The bins, in rising order.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>D_ℓ = ℓ(ℓ + 1)·C_ℓ / 2π in each bin.</summary>
    public IReadOnlyList<double> Dl { get; }

    /// <summary>C_ℓ at the centre of each bin.</summary>
    public IReadOnlyList<double> Cl => field ??= [.. Bins.Zip(Dl, (bin, power) => power / PowerSpectrum.Flattening(bin.Center))];

    /// <summary>
    /// Writes '#' comments and then the columns ell, C_ell, D_ell, ell_min and ell_max. The file appears whole or not at all.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.WriteText" path="/param"/>
    public void WriteText(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        TextOutput.WriteTable(path, overwrite, comments ?? [], Bins.Count, ColumnsOf([("ell", this)]));

    /// <summary>Writes the columns of <see cref="WriteText"/> as a FITS table. The file appears whole or not at all.</summary>
    /// <inheritdoc cref="PowerSpectrum.WriteFits" path="/param"/>
    public void WriteFits(string path, FitsWriteOptions? options = null) => WriteAllFits([("ell", this)], path, options ?? new());

    /// <summary>The number of bins.</summary>
    public override string ToString() => $"power spectrum in {Bins.Count} bins";

    /// <summary>The columns of a file of some spectra with the same bins: ell, each C, each D, and the bins' ends.</summary>
    internal static (string Name, Func<int, double> ValueAt)[] ColumnsOf((string Name, BinnedSpectrum Spectrum)[] spectra)
    {
        IReadOnlyList<MultipoleBin> bins = spectra[0].Spectrum.Bins;
        return
        [
            ("ell", bin => bins[bin].Center),
            .. spectra.Select(named => ($"C_{named.Name}", (Func<int, double>)(bin => named.Spectrum.Cl[bin]))),
            .. spectra.Select(named => ($"D_{named.Name}", (Func<int, double>)(bin => named.Spectrum.Dl[bin]))),
            ("ell_min", bin => bins[bin].Lmin),
            ("ell_max", bin => bins[bin].Lmax),
        ];
    }

    internal static void WriteAllFits((string Name, BinnedSpectrum Spectrum)[] spectra, string path, FitsWriteOptions options)
    {
        OutputColumn[] columns =
            [.. ColumnsOf(spectra).Select(c => new OutputColumn(c.Name.ToUpperInvariant(), options.RealType, c.ValueAt))];
        var table = new OutputTable("BINNED", spectra[0].Spectrum.Bins.Count, columns, [], options);
        FitsOutput.Write(path, options.Overwrite, [], [table], CancellationToken.None);
    }
}
