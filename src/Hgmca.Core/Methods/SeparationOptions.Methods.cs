using System.ComponentModel;
using System.Text.Json.Serialization;

namespace Hgmca.Core;

[JsonConverter(typeof(AnyOptionsJson)), JsonRecord(typeof(SeparationOptions))]
public abstract partial record SeparationOptions;

/// <summary>The options of whichever built-in method the field Method names.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class AnyOptionsJson : OptionsJson<SeparationOptions>
{
    private protected override SeparationOptions Create(JsonFields fields)
    {
        SeparationOptions defaults = SeparationMethods.BuiltIn(fields.Take<string>("Method")) ?? throw new FormatException(
            $"its Method must be a built-in one of {string.Join(", ", SeparationMethods.Names)}.");
        return (SeparationOptions)JsonValues.FormOf(defaults.GetType())!.Create(fields);
    }
}
