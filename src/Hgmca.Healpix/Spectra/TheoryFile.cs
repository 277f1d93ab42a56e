using System.Text.RegularExpressions;
using MathNet.Numerics;

namespace Hgmca.Healpix;

/// <summary>Reads the CMB's spectra as CAMB, CLASS, healpy, NumPy or we write them, and gives them as C_ℓ in µK².</summary>
internal sealed partial class TheoryFile
{
    public const string NameTheColumns = "Name the columns in a header, as in '# L TT EE BB TE'.";
    private const double CmbMicrokelvin = 2.7255e6;

    // D_ℓ of any plausible CMB is within a few decades of 1000 µK² on large scales. In K², or as ΔT/T, it is near 1e-9.
    private const double FaintestPeak = 1e-3, FaintestUsualPeak = 0.1;

    // Over the Sachs-Wolfe plateau the D_ℓ of scalars and of tensors is nearly flat, so C_ℓ falls as ℓ⁻².
    private const int PlateauEnd = 40, ShortestPlateau = 10;
    private const double SlopeBetweenForms = -1;

    // The mean D_ℓ of the scalars' TT from ℓ = 80 to 100 is this many µK², and 2.27 times that from 20 to 40. Cosmologies move
    // them by 7 % and 2 %. The ranges leave room for the scatter of a measured spectrum.
    private const double UsualRise = 2400, MaxRiseFactor = 1.5, MinRiseRatio = 1.9, MaxRiseRatio = 2.7;

    // The TE of any CMB has changed its sign by here.
    private const int FirstZeroOfTE = 100;

    // Noise may make this fraction of a measured spectrum negative. A cross spectrum in the wrong column has about half.
    private const double NoisyFraction = 0.1;

    private readonly MultipoleFile _file;
    private readonly NamedColumn _tt;
    private readonly bool _isDl;
    private readonly double _microkelvinSquared, _negativeFraction;
    private readonly List<string> _warnings;

    /// <exception cref="InvalidInputException">The file is absent, or has no TT whose form and unit can be told.</exception>
    public TheoryFile(string path, bool mayBeMeasured = false)
    {
        _negativeFraction = mayBeMeasured ? NoisyFraction : 0;
        _file = new(path, extension: null, "a spectrum");
        _warnings = [.. _file.Warnings];
        _tt = Named("TT") ?? Array.Find(_file.Functions, IsUnlabelledPower)
            ?? (_file.Functions is [{ } first, ..] && ColumnNames.FieldsOf(first.Name) is null ? first : null)
            ?? throw new InvalidInputException($"{path}: it has no column of TT. {NameTheColumns}");
        double[] rows = _file.ValuesOf(_tt);
        if (rows.Length > (_file.Multipoles is null ? 1 : 2) && rows.Zip(rows[1..]).All(two => two.Second == two.First + 1))
        {
            throw new InvalidInputException(
                $"{path}: it has no column of TT, but one that counts the rows. Put ell first, and TT second.");
        }

        double[] power = ByMultipole(_tt, ifNegative: "the power is negative. Give TT in the second column.");
        _isDl = IsDl(power);
        _microkelvinSquared =
            UnitOf([.. power.Select((value, l) => l < 2 ? 0 : _isDl ? value : value * PowerSpectrum.Flattening(l))]);
        if (_file.Multipoles is null && power.Length > 2 && Math.Min(power[0], power[1]) > 0.1 * power[2])
        {
            _warnings.Add(
                $"{path}: it has no column of ell, so its first row is taken as ell = 0. If it is ell = 2, add that column.");
        }
    }

    /// <summary>The usual mistake that makes a table this many times too high, in words; null if there is none.</summary>
    public static string? UnitMistake(double factor)
    {
        const double CmbKelvinSquared = CmbMicrokelvin * CmbMicrokelvin / 1e12, Tolerance = 0.08;
        (double Factor, string Cause)[] mistakes =
        [
            (1e-6, "it seems to be in mK^2"), (1e6, "it seems to be in nK^2"),
            (Math.Tau, "it seems to lack the division by 2 pi"), (1 / Math.Tau, "it seems to be divided by 2 pi twice"),
            (1 / CmbKelvinSquared, "it seems to lack the factor T_CMB^2"), (CmbKelvinSquared, "it seems to have T_CMB^2 twice"),
        ];
        return Array.Find(mistakes, mistake => Math.Abs(Math.Log(factor / mistake.Factor)) < Tolerance).Cause;
    }

    public bool Has(string fields) => ColumnOf(fields) is not null;

    /// <summary>TT, EE, BB or TE.</summary>
    /// <exception cref="InvalidInputException">The file has no such column, or it is not such a spectrum.</exception>
    public PowerSpectrum Spectrum(string fields) => ToSpectrum(
        ColumnOf(fields)
            ?? throw new InvalidInputException($"{_file.Path}: its column of {fields} cannot be found. {NameTheColumns}"),
        fields);

    /// <summary>The spectra of a polarised sky. One that a table of scalars leaves out is null.</summary>
    /// <exception cref="InvalidInputException">The file has no EE or TE.</exception>
    public (PowerSpectrum TT, PowerSpectrum EE, PowerSpectrum? BB, PowerSpectrum? TE) Polarized()
    {
        // Tables of scalars have no BB. Names that are not ours give no licence to guess.
        (NamedColumn? ee, NamedColumn? bb, NamedColumn? te) = (ColumnOf("EE"), ColumnOf("BB"), ColumnOf("TE"));
        if (ee is null || (te is null && ee.Name != "")
            || (bb is null && _file.Functions.Any(column => column.Name.Contains('B', StringComparison.OrdinalIgnoreCase))))
        {
            throw new InvalidInputException($"{_file.Path}: its columns of EE, BB and TE cannot be found. {NameTheColumns}");
        }

        return (Spectrum("TT"), Spectrum("EE"), bb is null ? null : Spectrum("BB"), te is null ? null : Spectrum("TE"));
    }

    private static bool IsUnlabelledPower(NamedColumn column) =>
        ColumnNames.FieldsOf(column.Name) is null && (ColumnNames.StatesCl(column.Name) || ColumnNames.StatesDl(column.Name));

    /// <summary>d ln(power)/d ln ℓ over the plateau, or null if the table does not show it.</summary>
    private static double? PlateauSlope(double[] power) =>
        Enumerable.Range(2, Math.Max(0, Math.Min(power.Length - 1, PlateauEnd) - 1)).Where(l => power[l] > 0).ToArray() is
        { Length: >= ShortestPlateau - 1 } plateau
            ? Fit.Line([.. plateau.Select(l => Math.Log(l + 0.5))], [.. plateau.Select(l => Math.Log(power[l]))]).B
            : null;

    /// <summary>TT over that of Planck 2018, or null if it lacks the scalars' rise to their first peak.</summary>
    private static double? ScalarAmplitude(double[] dl) =>
        dl.Length > 100 && dl[80..101].Average() is var rise && rise / dl[20..41].Average() is > MinRiseRatio and < MaxRiseRatio
            ? rise / UsualRise
            : null;

    private NamedColumn? Named(string fields) =>
        _file.Power(name => ColumnNames.FieldsOf(name) == fields) ?? (fields == "TT" ? _file.Named("DELL", "DL") : null);

    private NamedColumn? ColumnOf(string fields)
    {
        NamedColumn[] all = _file.Functions;
        if (fields == "TT" || all.Any(column => column.Name != "") || all.Length < 3)
        {
            return fields == "TT" ? _tt : Named(fields);
        }

        // CAMB's tables of scalars, with 3 or 5 spectra, have TE third. All others have BB there, and TE after it.
        bool isTEThird = all.Length is 3 or 5 && (all[2].Values.Length < FirstZeroOfTE || all[2].Values.Any(value => value < 0));
        return fields switch
        {
            "EE" => all[1],
            "BB" => isTEThird ? null : all[2],
            "TE" => isTEThird ? all[2] : all.ElementAtOrDefault(3),
            _ => null,
        };
    }

    /// <summary>Goes by the column's name if that says C or D, and otherwise by the shape.</summary>
    private bool IsDl(double[] power)
    {
        bool? stated = ColumnNames.StatesDl(_tt.Name) ? true : ColumnNames.StatesCl(_tt.Name) ? false : null;

        // Boltzmann codes write ℓ and D_ℓ; healpy's arrays are C_ℓ alone.
        bool usual = stated ?? _file.Multipoles is not null;
        bool byShape = PlateauSlope(power) is double slope ? slope > SlopeBetweenForms : usual;
        if (byShape != usual)
        {
            _warnings.Add(stated is null
                ? $"{_file.Path}: its TT is taken as {Form(byShape)}, since on large scales it has that shape. To be sure, name "
                    + "its columns in a header, as in '# ell C_TT' or '# ell D_TT'."
                : $"{_file.Path}: its column {_tt.Name} is taken as {Form(usual)}, but has the shape of {Form(byShape)}.");
        }

        return stated ?? byShape;

        static string Form(bool isDl) => isDl ? "D_ell" : "C_ell";
    }

    /// <summary>The µK² in the table's unit, given the D_ℓ of its TT.</summary>
    private double UnitOf(double[] dl)
    {
        double peak = dl.Max();
        Match unit = SquaredTemperature().Match((_file.MapUnit is { } ofMap ? $"{ofMap}^2" : _tt.Unit ?? "").Replace(" ", ""));
        if (_file.MapUnit is not null && !unit.Success)
        {
            throw new InvalidInputException(
                $"{_file.Path}: it is the spectrum of a map in '{_file.MapUnit}'. Convert that to uK_CMB.");
        }

        // CLASS numbers its columns, and writes ΔT/T unless it is asked for CAMB's format.
        bool isOfClass = _tt.Name == "2:TT" || _file.Notes.Any(note => note.Contains("dimensionless", StringComparison.Ordinal));
        double factor = !unit.Success ? (isOfClass && peak < FaintestPeak ? CmbMicrokelvin * CmbMicrokelvin : 1)
            : unit.Groups["prefix"].Value.ToLowerInvariant() switch { "" => 1e12, "m" => 1e6, "n" => 1e-6, _ => 1 };
        if (factor * peak < FaintestUsualPeak)
        {
            string faint = $"{_file.Path}: its largest D_ell is {factor * peak:G3}";
            _warnings.Add(factor * peak >= FaintestPeak
                ? $"{faint}, which is taken to be in uK^2. If it is in mK^2, rescale it."
                : throw new InvalidInputException($"{faint}, too faint to be in uK^2. Multiply it by 1e12 if it is in K^2, "
                    + "by 1e6 if it is in mK^2, or by 7.4284e12 if it has no unit."));
        }
        else if (factor * ScalarAmplitude(dl) is double amplitude and (> MaxRiseFactor or < 1 / MaxRiseFactor))
        {
            _warnings.Add(FormattableString.Invariant($"{_file.Path}: its TT is {amplitude:G3} times that of Planck 2018")
                + (UnitMistake(amplitude) is { } mistake ? $"; {mistake}" : "") + ". Give it in uK^2.");
        }

        return factor;
    }

    private PowerSpectrum ToSpectrum(NamedColumn column, string fields)
    {
        bool isDl = ColumnNames.StatesDl(column.Name) || (_isDl && !ColumnNames.StatesCl(column.Name));
        double[] power = ByMultipole(column, fields[0] != fields[1] ? null : $"{fields} is negative. {NameTheColumns}");
        return new([.. power.Select(Cl)]) { Origin = _file.Path, Warnings = _warnings };

        double Cl(double value, int l) => l < 2 ? 0 : _microkelvinSquared * (isDl ? value / (l * (l + 1.0)) * Math.Tau : value);
    }

    /// <summary>A column from ℓ = 0. In a table of our bins, each value stands for all of its bin.</summary>
    private double[] ByMultipole(NamedColumn column, string? ifNegative)
    {
        double[] rows = _file.ValuesOf(column);
        if (ifNegative is not null && rows.Count(value => value < 0) > _negativeFraction * rows.Length)
        {
            throw _file.Error(Array.FindIndex(rows, value => value < 0), ifNegative);
        }

        if ((_file.Named("ELLMIN"), _file.Named("ELLMAX")) is not ({ } starts, { } ends) || !ColumnNames.NamesDl(column.Name))
        {
            return [.. new double[_file.FirstMultipole(column)], .. rows];
        }

        List<double> power = [0, 0];
        foreach ((int row, (double value, double start, double end)) in rows.Zip(starts.Values, ends.Values).Index())
        {
            power.AddRange(start == power.Count && end >= start && end <= HarmonicCoefficients.MaxLmax
                ? Enumerable.Repeat(value, (int)(end - start) + 1)
                : throw _file.Error(row, $"this bin should begin at ell = {power.Count}. Give bins with no gap from ell = 2."));
        }

        return [.. power];
    }

    [GeneratedRegex(@"^\(?(?<prefix>|m|n|u|mu|micro|\u00B5|\u03BC)K(_?CMB)?\)?(\^2|\*\*2|2|\u00B2)$", RegexOptions.IgnoreCase)]
    private static partial Regex SquaredTemperature();
}
