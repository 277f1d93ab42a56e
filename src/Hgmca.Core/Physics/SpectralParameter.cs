using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>A parameter of an SED, with its usual value and how much it varies over the sky.</summary>
public sealed partial record SpectralParameter
{
    /// <summary>Describes a parameter.</summary>
    /// <param name="name">Up to 32 letters, digits and hyphens, such as "beta".</param>
    /// <param name="mean">The usual value.</param>
    /// <param name="spread">The standard deviation about it. Zero fixes the parameter.</param>
    /// <exception cref="ArgumentException">
    /// The name has other characters, a number is not finite, or the spread is negative.
    /// </exception>
    public SpectralParameter(string name, double mean, double spread) =>
        (Name, Mean, Spread) = (CheckedName(name), Guard.Finite(mean), Guard.AtLeast(spread, 0));

    /// <summary>Its name within its SED.</summary>
    public string Name { get; }

    /// <summary>The usual value.</summary>
    public double Mean { get; internal init; }

    /// <summary>The standard deviation about the mean; zero if the parameter is fixed.</summary>
    public double Spread { get; internal init; }

    /// <summary>The unit of its map, such as "K"; by default none.</summary>
    public string? Unit { get; init; }

    /// <summary>Whether it must stay above zero. Its logarithm is then fitted.</summary>
    /// <exception cref="ArgumentException">The mean is not above zero.</exception>
    public bool IsPositive
    {
        get;
        init => field = !value || Mean > 0
            ? value
            : throw new ArgumentException($"The mean of {Name} is not positive.", nameof(value));
    }

    /// <summary>What it is called in files and priors, as a parameter of some component.</summary>
    internal string NameIn(string component) => $"{Name}_{component}";

    /// <summary>The value that lies a number of spreads from the mean.</summary>
    internal double ValueAt(double departure) =>
        IsPositive ? Mean * Math.Exp(departure * Spread / Mean) : Mean + Spread * departure;

    /// <summary>The derivative of <see cref="ValueAt"/>.</summary>
    internal double SlopeAt(double departure) => IsPositive ? Spread * ValueAt(departure) / Mean : Spread;

    /// <summary>Whether a text may name a parameter or a component, and so be part of a file's name.</summary>
    internal static bool IsName(string? text) => text is not null && Names().IsMatch(text);

    internal static string CheckedName(string name) => IsName(Guard.NotNull(name))
        ? name
        : throw new ArgumentException(
            "A name needs 1 to 32 letters, digits and hyphens, and begins with no hyphen.", nameof(name));

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9-]{0,31}\z")]
    private static partial Regex Names();
}
