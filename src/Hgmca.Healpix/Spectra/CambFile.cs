namespace Hgmca.Healpix;

/// <summary>Reads the text tables of D_ℓ that CAMB writes.</summary>
internal static class CambFile
{
    // D_ℓ of any plausible CMB is within a few decades of 1000 µK² on large scales. In K², or as ΔT/T, it is near 1e-9.
    private const double FaintestMicrokelvinSquared = 1e-3;

    public static PowerSpectrum ReadTemperature(string path)
    {
        var table = new TextTable(path);
        string[] names = Array.ConvertAll(MultipoleFile.NamesIn(table), MultipoleFile.Simplify);
        int column = Array.FindIndex(names, name => name is "TT" or "DTT" or "DLTT") is int named and >= 0 ? named : 1;
        if (table.ColumnCount < 2 || names.ElementAtOrDefault(column) is "CELL" or "CL" or "CLTT" or "EE" or "BB" or "TE")
        {
            throw new InvalidInputException(
                $"{path}: it has no column of TT as D_ell. Give ell, then ell(ell+1)C_ell/2pi in uK^2.");
        }

        int ellColumn = Math.Max(0, Array.FindIndex(names, MultipoleFile.IsMultipole));
        (double[] multipoles, double[] power) = (table.Column(ellColumn), table.Column(column));
        if (power.Length > 2 && power.Zip(power[1..], (value, next) => next - value).All(step => step == 1))
        {
            throw new InvalidInputException(
                $"{path}: the column that should hold TT counts the rows. Put ell first, and TT second.");
        }

        int first = (int)Math.Clamp(multipoles[0], 0, 2);
        double[] spectrum = new double[first + power.Length];
        for (int row = 0, l = first; row < power.Length; row++, l++)
        {
            spectrum[l] = multipoles[row] != l
                ? throw table.Error(row, $"ell is {multipoles[row]}, and should be {l}. Give every ell from 2, in order.")
                : power[row] < 0 ? throw table.Error(row, "the power is negative. Give TT in the second column.")
                : l < 2 ? 0 : power[row] / (l * (l + 1.0)) * Math.Tau;
        }

        return power.Max() >= FaintestMicrokelvinSquared
            ? new(spectrum) { Origin = path }
            : throw new InvalidInputException(
                $"{path}: its largest D_ell is {power.Max():G3}, too faint to be in uK^2. Rescale it.");
    }
}
