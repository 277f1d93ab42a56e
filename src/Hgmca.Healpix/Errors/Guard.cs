using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Argument checks whose errors give the parameter, its value and its range.</summary>
internal static class Guard
{
    public static T InRange<T>(T value, T minimum, T maximum, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : INumber<T> =>
        value >= minimum && value <= maximum ? value : throw OutOfRange(name, value, $"from {minimum} to {maximum}");

    public static T AtLeast<T>(T value, T minimum, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : INumber<T> =>
        value >= minimum && T.IsFinite(value) ? value : throw OutOfRange(name, value, $"a number from {minimum} up");

    public static T? AtLeast<T>(T? value, T minimum, string name)
        where T : struct, INumber<T> => value is T stated ? AtLeast(stated, minimum, name) : null;

    public static T NotNull<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw new ArgumentNullException(name);

    public static IReadOnlyList<T> NotEmpty<T>(
        IReadOnlyList<T> items, [CallerArgumentExpression(nameof(items))] string name = "") =>
        NotNull(items, name).Count > 0 ? items : throw new ArgumentException($"{name} must not be empty.", name);

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value) ? value : throw OutOfRange(name, value, $"finite");

    public static double Reciprocal(double divisor) =>
        double.IsNormal(divisor) ? 1 / divisor : throw OutOfRange(nameof(divisor), divisor, $"finite, and not zero");

    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw OutOfRange(name, value, $"one of {string.Join(", ", Enum.GetNames<T>())}");

    public static ArgumentOutOfRangeException OutOfRange(string name, object value, FormattableString range) =>
        new(name, value, $"{name} must be {FormattableString.Invariant(range)}.");
}
