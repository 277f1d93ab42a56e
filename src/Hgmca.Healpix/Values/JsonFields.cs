using System.Text.Json;

namespace Hgmca.Healpix;

/// <summary>A field to be written, with its declared type where that is not its value's.</summary>
internal readonly record struct JsonField(string Name, object? Value, Type? Type = null);

/// <summary>The fields of a JSON object, under any naming policy. None may be repeated or left unread.</summary>
internal sealed class JsonFields
{
    private readonly Dictionary<string, JsonProperty> _unread = new(StringComparer.OrdinalIgnoreCase);

    public JsonFields(JsonElement json)
    {
        foreach (JsonProperty field in json.EnumerateObject())
        {
            if (!_unread.TryAdd(field.Name.Replace("_", "").Replace("-", ""), field))
            {
                throw new FormatException($"it has '{PrintableText.Shorten(field.Name)}' twice.");
            }
        }
    }

    public bool Has(string name) => _unread.ContainsKey(name);

    /// <param name="name">The field.</param>
    /// <param name="type">Its type.</param>
    /// <param name="like">For a dictionary, another of that type.</param>
    public object? Take(string name, Type type, object? like = null) => _unread.Remove(name, out JsonProperty field)
        ? JsonValues.Read(field.Value, type, name, like)
        : throw new FormatException($"it needs the field '{name}'.");

    public T Take<T>(string name) => (T)(Take(name, typeof(T)) ?? throw new FormatException($"its '{name}' may not be null."));

    /// <summary>A field that may be absent or null.</summary>
    public T? Optional<T>(string name) => Has(name) ? (T?)Take(name, typeof(T)) : default;

    public void RequireAllRead()
    {
        if (_unread.Count > 0)
        {
            throw new FormatException($"it has no field '{PrintableText.Shorten(_unread.Values.First().Name)}'.");
        }
    }
}
