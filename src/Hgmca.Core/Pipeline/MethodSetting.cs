namespace Hgmca.Core;

/// <summary>A setting of some methods, as run files and the command line spell it. It is immutable.</summary>
public sealed class MethodSetting
{
    private readonly Func<string, object> _read;
    private readonly Func<SeparationOptions, object, SeparationOptions> _apply;

    private MethodSetting(
        string name, string description, string? form, Func<string, object> read,
        Func<SeparationOptions, object, SeparationOptions> apply) =>
        (Name, Description, Form, _read, _apply) = (name, description, form, read, apply);

    /// <summary>Its name, such as "sources". On the command line two dashes go before it.</summary>
    public string Name { get; }

    /// <summary>What it does, and its default, in words for a user.</summary>
    public string Description { get; }

    /// <summary>The form of its value, such as "N", "FILE" or "hard|soft"; null if that is "true" or "false".</summary>
    public string? Form { get; }

    /// <summary>Another name for it on the command line, if it has one.</summary>
    public string? Alias { get; private init; }

    /// <summary>The setting without which it does nothing, if any.</summary>
    internal string? Qualifies { get; private init; }

    /// <summary>Why a method that lacks it must refuse it; null if a warning is enough.</summary>
    internal Func<string, string>? Refusal { get; private init; }

    /// <summary>Refuses a number or a choice that it does not take. Files and recipes are read only when they are used.</summary>
    /// <exception cref="InvalidInputException">It does not take the value.</exception>
    public void Check(string value) => _read(Guard.NotNull(value));

    internal static MethodSetting Text<TOptions>(
        string name, string description, string form, Func<TOptions, string, TOptions> apply, string? alias = null,
        Func<string, string>? refusal = null)
        where TOptions : SeparationOptions =>
        new(name, description, form, text => text, Boxed(apply)) { Alias = alias, Refusal = refusal };

    internal static MethodSetting Number<TOptions, T>(
        string name, string description, (T Min, T Max) range, Func<TOptions, T, TOptions> apply, string? qualifies = null)
        where TOptions : SeparationOptions
        where T : struct, System.Numerics.INumber<T> =>
        new(name, description, "N", text => TypedText.ToNumber(text, $"`{name}`", range.Min, range.Max), Boxed(apply))
        {
            Qualifies = qualifies,
        };

    internal static MethodSetting Choice<TOptions>(
        string name, string description, string? form, Func<TOptions, string, TOptions> apply)
        where TOptions : SeparationOptions => new(
            name, description, form, text => TypedText.ToChoice(text, $"`{name}`", (form ?? "true|false").Split('|')),
            Boxed(apply));

    internal static MethodSetting Flag<TOptions>(string name, string description, Func<TOptions, TOptions> apply)
        where TOptions : SeparationOptions =>
        Choice<TOptions>(name, description, form: null, (options, text) => text == "true" ? apply(options) : options);

    internal SeparationOptions Apply(SeparationOptions options, string value) => _apply(options, _read(value));

    private static Func<SeparationOptions, object, SeparationOptions> Boxed<TOptions, T>(Func<TOptions, T, TOptions> apply)
        where TOptions : SeparationOptions => (options, value) => apply((TOptions)options, (T)value);
}
