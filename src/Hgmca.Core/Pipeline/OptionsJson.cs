using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>The options of a built-in method as its name, under Method, and its settings.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class OptionsJson<T> : RecordJson<T>
    where T : SeparationOptions
{
    private protected override IEnumerable<JsonField> FieldsOf(T value) =>
        value.GivenStages is not null
            ? throw new NotSupportedException(
                "These options hold a pipeline's own stages or method, which have no JSON form. Serialise those it began with.")
        : typeof(T).IsAbstract ? JsonValues.FormOf(value.GetType())!.FieldsOf(value)
        : [new("Method", value.Method), .. base.FieldsOf(value)];

    private protected override T Create(JsonFields fields)
    {
        string? method = fields.Optional<string>("Method");
        T options = typeof(T).IsAbstract
            ? throw new FormatException($"it is abstract. Read {nameof(SeparationOptions)}, or the options of one method.")
            : base.Create(fields);
        return (method ?? options.Method) == options.Method
            ? options
            : throw new FormatException($"its Method is '{PrintableText.Shorten(method!)}', not {options.Method}.");
    }
}
