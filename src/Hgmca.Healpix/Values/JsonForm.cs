using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>A <see cref="JsonForm{T}"/> of a type that is known only at run time.</summary>
internal interface IJsonForm
{
    IEnumerable<JsonField> FieldsOf(object value);

    object Read(JsonElement json);

    object Create(JsonFields fields);
}

/// <summary>
/// The JSON of a value, as named fields. It is public only for System.Text.Json's source generator, and needs no metadata of the
/// types inside it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class JsonForm<T> : JsonConverter<T>, IJsonForm
{
    private protected JsonForm()
    {
    }

    /// <inheritdoc/>
    public sealed override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        (T)JsonValues.Read(JsonElement.ParseValue(ref reader), typeof(T), typeof(T).Name)!;

    /// <inheritdoc/>
    public sealed override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        JsonValues.Write(Guard.NotNull(writer), new(typeof(T).Name, value, typeof(T)), options?.PropertyNamingPolicy);

    IEnumerable<JsonField> IJsonForm.FieldsOf(object value) => FieldsOf((T)value);

    object IJsonForm.Create(JsonFields fields) => Create(fields)!;

    object IJsonForm.Read(JsonElement json)
    {
        if (json.ValueKind == JsonValueKind.String)
        {
            return Parse(json.GetString()!)!;
        }

        var fields = new JsonFields(json);
        T value = Create(fields);
        fields.RequireAllRead();
        return value!;
    }

    /// <exception cref="NotSupportedException">The value holds something that JSON cannot.</exception>
    private protected abstract IEnumerable<JsonField> FieldsOf(T value);

    private protected abstract T Create(JsonFields fields);

    private protected virtual T Parse(string text) => throw new FormatException("it must be an object, not a string.");
}
