namespace Hgmca.Core;

/// <summary>Conversions between any two of the units that <see cref="TemperatureUnits"/> knows.</summary>
/// <remarks>Compton y converts too, to and from the brightness of the thermal SZ effect at a frequency.</remarks>
public static class UnitConversion
{
    /// <summary>A map in another unit. Convert Stokes maps with <c>stokes.Select(map => map.ToUnit(unit))</c>.</summary>
    /// <param name="map">A map that states its unit.</param>
    /// <param name="unit">The wanted unit, such as "uK_CMB", "mK_RJ", "MJy/sr" or "y". A variance gets its square.</param>
    /// <param name="frequency">The map's nominal frequency. A change of prefix alone needs none.</param>
    /// <param name="bandpass">The map's bandpass; null if it sees one frequency.</param>
    /// <exception cref="InvalidInputException">A unit is absent or unknown, or the conversion needs a frequency.</exception>
    public static HealpixMap ToUnit(this HealpixMap map, string unit, Frequency? frequency = null, Bandpass? bandpass = null)
    {
        MapKind kind = Guard.NotNull(map).Kind.IsNoise() ? map.Kind : MapKind.Signal;
        string? stated = kind == MapKind.Signal ? map.Unit : MapKinds.SplitUnit(map.Unit).Unit;
        double factor = Factor(map.Origin ?? "The map", stated, Guard.NotNull(unit), frequency, bandpass);
        return map.Scale(ForKind(factor, kind)).WithUnit(kind.UnitFor(unit));
    }

    /// <summary>The factor on a map of any kind, from that on a signal. Below 217 GHz that of y is negative.</summary>
    internal static double ForKind(double factor, MapKind kind) =>
        kind == MapKind.Signal ? factor : Math.Pow(Math.Abs(factor), kind.UnitPower());

    /// <exception cref="InvalidInputException">A unit is absent or unknown, or the conversion needs a frequency.</exception>
    internal static double Factor(string name, string? stated, string wanted, Frequency? frequency, Bandpass? bandpass)
    {
        if (!Converts(wanted))
        {
            throw new InvalidInputException(
                $"'{PrintableText.Shorten(wanted)}' is not a unit that maps convert to. Use y, {TemperatureUnits.Examples}.");
        }

        if (stated is null || !Converts(stated))
        {
            throw new InvalidInputException(
                $"{name}: {(stated is null ? "it states no unit" : $"its unit '{PrintableText.Shorten(stated)}' is unknown")}, "
                + $"so it cannot be converted. State one (`HealpixMap.WithUnit`): y, {TemperatureUnits.Examples}.");
        }

        bandpass = bandpass?.InUnitThatSuits(frequency);
        if (frequency is not null && bandpass?.Mismatch(frequency) is { } mismatch)
        {
            throw new InvalidInputException($"{name}: {mismatch}");
        }

        // Two units of one kind differ by a power of ten, which is the same at any frequency.
        double low = Ratio(Frequency.FromGigahertz(30), null), high = Ratio(Frequency.FromGigahertz(300), null);
        return Math.Abs(low / high - 1) < 1e-9 ? Math.Pow(10, Math.Round(Math.Log10(low)))
            : frequency is null ? throw new InvalidInputException(
                $"{name}: converting {stated} to {wanted} needs its frequency. Give it (`Frequency`).")
            : Ratio(frequency, bandpass) is var factor && Math.Abs(factor) is > 1e-30 and < 1e30 ? factor
            : throw new InvalidInputException(
                $"{name}: at {frequency} the CMB is too faint to convert {stated} to {wanted}. "
                + "Check that the frequency is in GHz.");

        double Ratio(Frequency at, Bandpass? band) => MicrokelvinPer(stated, at, band) / MicrokelvinPer(wanted, at, band);
    }

    private static bool Converts(string unit) => TemperatureUnits.IsKnown(unit) || UnitSpelling.IsComptonY(unit);

    private static double MicrokelvinPer(string unit, Frequency frequency, Bandpass? bandpass) => UnitSpelling.IsComptonY(unit)
        ? EmissionSpectrum.ThermalSz.ResponseAt(frequency, bandpass)
        : TemperatureUnits.MicrokelvinPer(unit, frequency, bandpass)!.Value;
}
