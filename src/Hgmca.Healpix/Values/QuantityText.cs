using System.Globalization;

namespace Hgmca.Healpix;

/// <summary>Writes and reads a number with its unit. With no provider the culture is the invariant one.</summary>
/// <param name="defaultFormat">That of a number whose format is not given.</param>
/// <param name="units">Each spelling, and the ways to and from it. The first is the default.</param>
internal sealed class QuantityText<T>(
    string defaultFormat, params (string Name, Func<T, double> To, Func<double, T> From)[] units)
{
    /// <summary>Writes a quantity in the format of a number, which may end in a unit: "F1 arcmin".</summary>
    public string Format(T quantity, string? format, IFormatProvider? provider)
    {
        (string digits, int index) = Split(format ?? "");
        (string unit, Func<T, double> to, _) = units[Math.Max(index, 0)];
        if (digits.Count(char.IsLetter) > 1)
        {
            throw new FormatException($"'{format}' is not the format of a number, with one of the units {Names}.");
        }

        string number = to(quantity).ToString(digits == "" ? defaultFormat : digits, provider ?? CultureInfo.InvariantCulture);
        return char.IsLetter(unit[0]) ? $"{number} {unit}" : number + unit;
    }

    public T Parse(string text, IFormatProvider? provider) => TryParse(Guard.NotNull(text), provider, out T quantity)
        ? quantity
        : throw new FormatException(
            $"'{PrintableText.Shorten(text)}' is no {typeof(T).Name}, or is out of range. Give a number and one of {Names}.");

    public bool TryParse(string? text, IFormatProvider? provider, out T quantity)
    {
        quantity = default!;
        (string digits, int index) = Split((text ?? "").Replace('\u2212', '-'));
        provider ??= CultureInfo.InvariantCulture;
        if (index < 0 || !double.TryParse(digits, NumberStyles.Float, provider, out double number))
        {
            return false;
        }

        try
        {
            quantity = units[index].From(number);
            return true;
        }
        catch (ArgumentOutOfRangeException)
        {
            return false;
        }
    }

    private string Names => string.Join(' ', units.Select(unit => unit.Name));

    // A unit that ends another, as Hz ends GHz, must be listed after it.
    private (string Digits, int Unit) Split(string text)
    {
        string trimmed = text.Trim();
        int index = Array.FindIndex(units, unit => trimmed.EndsWith(unit.Name, StringComparison.OrdinalIgnoreCase));
        return (index < 0 ? trimmed : trimmed[..^units[index].Name.Length].TrimEnd(), index);
    }
}
