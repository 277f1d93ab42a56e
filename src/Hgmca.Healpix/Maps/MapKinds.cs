using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Tells a map's <see cref="MapKind"/> from what its file says, and relates its unit to that of its signal.</summary>
internal static partial class MapKinds
{
    private const string Keyword = "CONTENT", Errors = "1-sigma error";

    // Smoothing leaves weights negative by up to this fraction of their peak.
    private const double MaxUndershoot = 0.01;

    /// <summary>The power of the signal's unit in which a kind is measured; 0 if it has no unit.</summary>
    public static int UnitPower(this MapKind kind) => kind switch
    {
        MapKind.Signal or MapKind.Rms => 1,
        MapKind.Variance or MapKind.Covariance => 2,
        MapKind.InverseVariance => -2,
        _ => 0,
    };

    public static bool IsNoise(this MapKind kind) => kind != MapKind.Signal && kind.UnitPower() != 0;

    /// <summary>The kind in a sentence, as in "an inverse variance".</summary>
    public static string InWords(this MapKind kind) => kind switch
    {
        MapKind.Rms => "an rms",
        MapKind.InverseVariance => "an inverse variance",
        MapKind.Hits => "hit counts",
        MapKind.Weight => "weights",
        _ => $"a {NameOf(kind)}",
    };

    /// <summary>The card that <see cref="Of"/> reads; null for a signal.</summary>
    public static FitsCard? CardOf(MapKind kind) =>
        kind == MapKind.Signal ? null : new(Keyword, NameOf(kind), "the kind of map");

    /// <summary>The same for a converted copy. The errors of a separated map keep their own.</summary>
    public static FitsCard? CardOf(MapKind kind, FitsHeader original) =>
        CardOf(kind) ?? (original.Text(Keyword) == Errors ? new(Keyword, Errors, "") : null);

    /// <summary>The kind that a header's card states, or else that which a column's name and unit show.</summary>
    public static MapKind Of(FitsHeader header, string column, string? unit) => StatedIn(header) ?? Named(column, unit);

    /// <summary>The kind that a header's card states, or null.</summary>
    public static MapKind? StatedIn(FitsHeader header) => header.Text(Keyword) switch
    {
        // The errors of a separated map are correlated between pixels, so they do not average down as noise does.
        Errors => MapKind.Signal,
        var name => Enum.GetValues<MapKind>().Cast<MapKind?>().FirstOrDefault(kind => NameOf(kind!.Value) == name),
    };

    /// <summary>The kind that a column's name and unit show. Some files give all their columns the signal's unit.</summary>
    public static MapKind Named(string column, string? unit)
    {
        MapKind byName = InName(column);
        bool isCross = StokesColumns.PairOf(column) is [char first, char second] && first != second;
        return (byName, SplitUnit(unit).Power) switch
        {
            (MapKind.Hits or MapKind.Mask or MapKind.Coverage, _) => byName,
            (MapKind.InverseVariance, _) or (_, -2) => MapKind.InverseVariance,
            (MapKind.Variance, _) or (_, 2) => isCross ? MapKind.Covariance : MapKind.Variance,
            (MapKind.Signal, _) when CountUnit().IsMatch(unit ?? "") => MapKind.Hits,
            _ => byName,
        };
    }

    /// <summary>The kind that a word in the name of a column or a file shows.</summary>
    public static MapKind InName(string name)
    {
        (Regex Words, MapKind Kind)[] table =
        [
            (InverseVarianceWords(), MapKind.InverseVariance), (HitWords(), MapKind.Hits), (MaskWords(), MapKind.Mask),
            (CoverageWords(), MapKind.Coverage), (VarianceWords(), MapKind.Variance), (RmsWords(), MapKind.Rms),
            (WeightWords(), MapKind.Weight),
        ];
        return Array.Find(table, row => row.Words.IsMatch(name.ToUpperInvariant())).Kind;
    }

    /// <summary>False if some values are negative, and the kind cannot be.</summary>
    public static bool Allows(this MapKind kind, ReadOnlySpan<double> values)
    {
        if (kind is MapKind.Signal or MapKind.Covariance)
        {
            return true;
        }

        (double min, double max) = RangeOf(values);
        return min >= (kind.IsNoise() ? 0 : -MaxUndershoot * max);
    }

    /// <summary>The range of the values that are present, with zero.</summary>
    public static (double Min, double Max) RangeOf(ReadOnlySpan<double> values)
    {
        (double min, double max) = (0, 0);
        foreach (double value in values)
        {
            (min, max) = (value < min ? value : min, value > max ? value : max);
        }

        return (min, max);
    }

    /// <summary>A brightness and its power, from such as (K_CMB)^2 or 1/uK^2. Any other unit is its own first power.</summary>
    public static (string? Unit, int Power) SplitUnit(string? unit) =>
        SquaredBrightness().Match(unit?.Trim() ?? "") is { Success: true, Groups: var parts }
            ? (parts["brightness"].Value + parts["qualifier"].Value, parts["inverse"].Success ? -2 : 2)
            : (unit, 1);

    /// <summary>The unit of a kind whose signal has a unit, which may itself be given squared.</summary>
    public static string? UnitFor(this MapKind kind, string? signalUnit) =>
        SplitUnit(signalUnit).Unit is { } unit && kind.UnitPower() is int power and (2 or -2)
            ? $"{(unit.Contains('/') ? $"({unit})" : unit)}^{power}"
            : signalUnit;

    /// <summary>The rms of a map of noise, in its signal's unit. It is missing where an inverse variance is zero.</summary>
    public static HealpixMap RmsOf(HealpixMap noise, MapKind kind)
    {
        double exponent = 1.0 / kind.UnitPower();
        return new(noise.Grid, Array.ConvertAll(noise.Storage, Root), SplitUnit(noise.Unit).Unit, noise.Frame)
        {
            Origin = noise.Origin,
            Warnings = noise.Warnings,
            Kind = MapKind.Rms,
        };

        // The sign stays, so that a map which is no noise at all is still refused.
        double Root(double value) =>
            value == 0 && exponent < 0 ? double.NaN : Math.CopySign(Math.Pow(Math.Abs(value), exponent), value);
    }

    private static string NameOf(MapKind kind) =>
        kind == MapKind.InverseVariance ? "inverse-variance" : kind.ToString().ToLowerInvariant();

    [GeneratedRegex("(?<![A-Z])(I|INV(ERSE)?[-_ ]?(NOISE[-_ ]?)?)(VAR(IANCE)?|COV(AR(IANCE)?)?)(MAP)?(?![A-Z])"
        + "|(?<![A-Z])(INV_?N(OISE)?|N_?INV)(?![A-Z])")]
    private static partial Regex InverseVarianceWords();

    [GeneratedRegex("(?<![A-Z])(N?HITS?(MAP|COUNTS?)?|N[-_ ]?OBS|EXPOSURE|(OBS|EXP|INT)_?TIME)(?![A-Z])")]
    private static partial Regex HitWords();

    [GeneratedRegex("(?<!NO[-_ ]?|UN)MASK(?!ED)")]
    private static partial Regex MaskWords();

    [GeneratedRegex("(?<![A-Z])(COVERAGE|FOOTPRINT|FRAC_?(DET|GOOD))(?![A-Z])")]
    private static partial Regex CoverageWords();

    [GeneratedRegex(@"(?<![A-Z])([IQUT]{1,2}|NOISE|W)?((CO)?VAR(IANCE)?|COV|SIGMA\^?2)(MAP)?(?![A-Z])")]
    private static partial Regex VarianceWords();

    [GeneratedRegex("(?<![A-Z])([IQUT]|NOISE)?(RMS|SIGMA|STD(_?DEV)?|STDEV)(MAP|NOISE)?(?![A-Z])")]
    private static partial Regex RmsWords();

    [GeneratedRegex("(?<![A-Z])(WEIGHTS?|WGT|WHT|APOD(I[SZ](ATION|ED))?|TAPER|WINDOW)(MAP)?(?![A-Z])")]
    private static partial Regex WeightWords();

    [GeneratedRegex(@"^\s*(hits?|counts?)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex CountUnit();

    [GeneratedRegex(
        @"^(?<inverse>1\s*/\s*)?[(\[]?(?<brightness>(m|u|\u00B5|\u03BC|n|mu|micro|milli)?K(elvin)?([_, ]*(CMB|RJ|thermodynamic))?"
        + @"|[kM]?Jy(/sr| sr\^?-1)?)[)\]]?\s*(\^|\*\*)?[({]?(?<inverse>[-\u207B])?[2\u00B2][)}]?"
        + @"((?<qualifier>[_ ]?(CMB|RJ))|(?<qualifier>/sr)(\^|\*\*)?2)?[)\]]?$",
        RegexOptions.IgnoreCase)]
    private static partial Regex SquaredBrightness();
}
