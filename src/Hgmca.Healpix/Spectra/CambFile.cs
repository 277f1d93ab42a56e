namespace Hgmca.Healpix;

/// <summary>Reads the text tables of D_ℓ that CAMB writes.</summary>
internal sealed class CambFile
{
    // D_ℓ of any plausible CMB is within a few decades of 1000 µK² on large scales. In K², or as ΔT/T, it is near 1e-9.
    private const double FaintestMicrokelvinSquared = 1e-3;

    private readonly string _path;
    private readonly TextTable _table;
    private readonly string[] _names;

    private CambFile(string path)
    {
        (_path, _table) = (path, new(path));
        _names = Array.ConvertAll(MultipoleFile.NamesIn(_table), MultipoleFile.Simplify);
    }

    public static PowerSpectrum ReadTemperature(string path) => new CambFile(path).Temperature();

    public static PolarizedSpectra ReadPolarized(string path) => new CambFile(path).Polarized();

    private PowerSpectrum Temperature()
    {
        int column = Find("TT") ?? 1;
        if (_table.ColumnCount < 2
            || _names.ElementAtOrDefault(column) is "CELL" or "CL" or "CLTT" or "CTT" or "CEE" or "EE" or "BB" or "TE")
        {
            throw new InvalidInputException(
                $"{_path}: it has no column of TT as D_ell. Give ell, then ell(ell+1)C_ell/2pi in uK^2.");
        }

        double[] power = _table.Column(column);
        if (power.Length > 2 && power.Zip(power[1..], (value, next) => next - value).All(step => step == 1))
        {
            throw new InvalidInputException(
                $"{_path}: the column that should hold TT counts the rows. Put ell first, and TT second.");
        }

        PowerSpectrum spectrum = ToSpectrum(power, ifNegative: "the power is negative. Give TT in the second column.");
        return power.Max() >= FaintestMicrokelvinSquared
            ? spectrum
            : throw new InvalidInputException(
                $"{_path}: its largest D_ell is {power.Max():G3}, too faint to be in uK^2. Rescale it.");
    }

    private PolarizedSpectra Polarized()
    {
        const string Remedy = "Name the columns in a header, as in '# L TT EE BB TE'.";
        PowerSpectrum tt = Temperature();

        // CAMB's tables of scalars have no BB. Names that are not ours give no licence to guess.
        (int? ee, int? bb, int? te) = _names.Length > 0 ? (Find("EE"), Find("BB"), Find("TE") ?? Find("ET"))
            : _table.ColumnCount is 4 or 6 ? (2, null, 3)
            : _table.ColumnCount > 4 ? (2, 3, 4)
            : default((int?, int?, int?));
        if (ee is null || te is null || (bb is null && _names.Any(name => name.Contains('B', StringComparison.Ordinal))))
        {
            throw new InvalidInputException($"{_path}: its columns of EE, BB and TE as D_ell cannot be found. {Remedy}");
        }

        var spectra = new PolarizedSpectra(
            tt,
            ToSpectrum(_table.Column(ee.Value), $"EE is negative. {Remedy}"),
            ToSpectrum(bb is null ? new double[_table.Column(0).Length] : _table.Column(bb.Value), $"BB is negative. {Remedy}"),
            ToSpectrum(_table.Column(te.Value), ifNegative: null));
        return new CorrelatedDraw(spectra).FirstImpossible is int l
            ? throw new InvalidInputException($"{_path}: at ell = {l}, TE is larger than TT and EE allow. {Remedy}")
            : spectra;
    }

    private int? Find(string pair) =>
        Array.FindIndex(_names, name => name == pair || name == $"D{pair}" || name == $"DL{pair}" || name == $"DELL{pair}")
            is int column and >= 0
            ? column
            : null;

    private PowerSpectrum ToSpectrum(double[] power, string? ifNegative)
    {
        double[] multipoles = _table.Column(Math.Max(0, Array.FindIndex(_names, MultipoleFile.IsMultipole)));
        int first = (int)Math.Clamp(multipoles[0], 0, 2);
        double[] spectrum = new double[first + power.Length];
        for (int row = 0, l = first; row < power.Length; row++, l++)
        {
            spectrum[l] = multipoles[row] != l
                ? throw _table.Error(row, $"ell is {multipoles[row]}, and should be {l}. Give every ell from 2, in order.")
                : power[row] < 0 && ifNegative is not null ? throw _table.Error(row, ifNegative)
                : l < 2 ? 0 : power[row] / (l * (l + 1.0)) * Math.Tau;
        }

        return new(spectrum) { Origin = _path };
    }
}
