namespace Hgmca.Healpix;

/// <summary>An immutable spectrum whose D_ℓ is flat within each bin, in the product of its fields' units.</summary>
public sealed class BinnedSpectrum
{
    internal BinnedSpectrum(IReadOnlyList<MultipoleBin> bins, double[] dl) => (Bins, Dl) = ([.. bins], [.. dl]);

    /// <summary>The bins, in rising order.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>D_ℓ = ℓ(ℓ + 1)·C_ℓ / 2π in each bin.</summary>
    public IReadOnlyList<double> Dl { get; }

    /// <summary>C_ℓ at the centre of each bin.</summary>
    public IReadOnlyList<double> Cl => field ??= [.. Bins.Zip(Dl, (bin, power) => power / MultipoleBin.Flattening(bin.Center))];

    private (string Name, Func<int, double> ValueAt)[] Columns =>
    [
        ("ell", bin => Bins[bin].Center), ("C_ell", bin => Cl[bin]), ("D_ell", bin => Dl[bin]),
        ("ell_min", bin => Bins[bin].Lmin), ("ell_max", bin => Bins[bin].Lmax),
    ];

    /// <summary>
    /// Writes '#' comments and then the columns ell, C_ell, D_ell, ell_min and ell_max. The file appears whole or not at all.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.WriteText" path="/param"/>
    public void WriteText(string path, IEnumerable<string>? comments = null, bool overwrite = false) =>
        TextOutput.WriteTable(path, overwrite, comments ?? [], Bins.Count, Columns);

    /// <summary>Writes the columns of <see cref="WriteText"/> as a FITS table. The file appears whole or not at all.</summary>
    /// <inheritdoc cref="PowerSpectrum.WriteFits" path="/param"/>
    public void WriteFits(string path, FitsWriteOptions? options = null)
    {
        options ??= new();
        OutputColumn[] columns =
            [.. Columns.Select(c => new OutputColumn(c.Name.ToUpperInvariant(), options.RealType, c.ValueAt))];
        FitsOutput.Write(path, options.Overwrite, [], [new("BINNED", Bins.Count, columns, [], options)], CancellationToken.None);
    }
}
