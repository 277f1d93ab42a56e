using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>Writes and reads what a <see cref="JsonForm{T}"/> may hold: plain values, collections and other forms.</summary>
internal static class JsonValues
{
    public static IJsonForm? FormOf(Type type) =>
        type.GetCustomAttribute<JsonConverterAttribute>(inherit: false)?.ConverterType is { } converter
            ? Activator.CreateInstance(converter) as IJsonForm
            : null;

    /// <exception cref="NotSupportedException">It is of no such kind.</exception>
    public static void Write(Utf8JsonWriter writer, JsonField field, JsonNamingPolicy? naming)
    {
        Type? type = field.Type is null ? field.Value?.GetType() : Nullable.GetUnderlyingType(field.Type) ?? field.Type;
        switch (field.Value)
        {
            case null:
                writer.WriteNullValue();
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case int or double:
                writer.WriteNumberValue(Convert.ToDouble(field.Value, CultureInfo.InvariantCulture));
                break;
            case string or Enum or TimeSpan:
                writer.WriteStringValue(field.Value.ToString());
                break;
            case IDictionary entries:
                WriteObject(entries.Keys.Cast<object>().Select(key => new JsonField($"{key}", entries[key])), keyNaming: null);
                break;
            case IEnumerable items and not Array { Rank: > 1 }:
                writer.WriteStartArray();
                foreach (object? item in items)
                {
                    Write(writer, new(field.Name, item), naming);
                }

                writer.WriteEndArray();
                break;
            default:
                WriteObject((FormOf(type!) ?? throw NoForm(field.Name, type!)).FieldsOf(field.Value), naming);
                break;
        }

        void WriteObject(IEnumerable<JsonField> fields, JsonNamingPolicy? keyNaming)
        {
            writer.WriteStartObject();
            foreach (JsonField inner in fields)
            {
                writer.WritePropertyName(keyNaming?.ConvertName(inner.Name) ?? inner.Name);
                Write(writer, inner, naming);
            }

            writer.WriteEndObject();
        }
    }

    /// <exception cref="JsonException">The JSON is no valid value of the type. The message leads to the field.</exception>
    public static object? Read(JsonElement json, Type type, string name, object? like = null)
    {
        try
        {
            return json.ValueKind != JsonValueKind.Null ? ReadValue(json, Nullable.GetUnderlyingType(type) ?? type, like)
                : type.IsValueType && Nullable.GetUnderlyingType(type) is null ? throw new FormatException("it may not be null.")
                : null;
        }
        catch (Exception error) when (error is JsonException or FormatException or ArgumentException or OverflowException
            or InvalidOperationException)
        {
            throw new JsonException($"{name}: {error.Message}", error);
        }
    }

    private static object ReadValue(JsonElement json, Type type, object? like) => type switch
    {
        _ when type == typeof(bool) => json.GetBoolean(),
        _ when type == typeof(int) => json.GetInt32(),
        _ when type == typeof(double) => Guard.Finite(json.GetDouble(), "The number"),
        _ when type == typeof(string) => json.GetString()!,
        _ when type == typeof(TimeSpan) => TimeSpan.ParseExact(json.GetString()!, "c", CultureInfo.InvariantCulture),
        { IsEnum: true } => ReadName($"{json}", type),
        { GenericTypeArguments: [Type key, Type value] } when like is IValueDictionary dictionary => dictionary.With(
            json.EnumerateObject().Select(
                entry => (key.IsEnum ? ReadName(entry.Name, key) : entry.Name, Read(entry.Value, value, entry.Name)))),
        { IsSZArray: true } => ReadArray(json, type.GetElementType()!),
        { IsInterface: true, GenericTypeArguments: [Type item] } => ReadArray(json, item),
        _ => (FormOf(type) ?? throw new FormatException($"a {type.Name} has no JSON form. Leave it null.")).Read(json),
    };

    // Enum.TryParse would also join several names into another value.
    private static object ReadName(string text, Type type) =>
        !text.Contains(',') && Enum.TryParse(type, text, ignoreCase: true, out object? value) && Enum.IsDefined(type, value)
            ? value
            : throw new FormatException($"it must be one of {string.Join(", ", Enum.GetNames(type))}.");

    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "The properties that take these arrays make their like.")]
    private static Array ReadArray(JsonElement json, Type itemType)
    {
        var items = Array.CreateInstance(itemType, json.GetArrayLength());
        foreach ((int index, JsonElement item) in json.EnumerateArray().Index())
        {
            items.SetValue(Read(item, itemType, $"item {index}"), index);
        }

        return items;
    }

    private static NotSupportedException NoForm(string name, Type type) =>
        new($"{name} holds a {type.Name}, which has no JSON form. Store it apart, and serialise a copy that is without it.");
}
