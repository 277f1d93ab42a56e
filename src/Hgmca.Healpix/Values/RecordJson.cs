using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Hgmca.Healpix;

// The source generator needs a public constructor. A class derived elsewhere can override nothing of the form.
#pragma warning disable RS0022

/// <summary>
/// The JSON of a type that is all in its constructor's arguments and its settable properties. A property that is left out keeps
/// its default, where generated code would set it to zero.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public class RecordJson<T> : JsonForm<T>
{
    private readonly ConstructorInfo? _constructor = Record.Type.GetConstructors().SingleOrDefault();
    private readonly PropertyInfo[] _properties = Record.Type.GetProperties(BindingFlags.Public | BindingFlags.Instance);

    private static JsonRecordAttribute Record => typeof(T).GetCustomAttribute<JsonRecordAttribute>(inherit: false)!;

    private protected override IEnumerable<JsonField> FieldsOf(T value) =>
        from property in _properties
        where property.SetMethod?.IsPublic == true || _constructor!.GetParameters().Any(
            parameter => property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase))
        where (value as IOpenSettings)?.IsOpen(property.Name) != true
        select new JsonField(property.Name, property.GetValue(value), property.PropertyType);

    private protected override T Create(JsonFields fields)
    {
        object?[] arguments = Array.ConvertAll(_constructor!.GetParameters(), parameter =>
            parameter.HasDefaultValue && !fields.Has(parameter.Name!)
                ? Type.Missing
                : fields.Take(parameter.Name!, parameter.ParameterType));
        object record = _constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null);
        foreach (PropertyInfo property in _properties.Where(p => p.SetMethod?.IsPublic == true && fields.Has(p.Name)))
        {
            object? preset = property.GetValue(record);
            object? value = fields.Take(property.Name, property.PropertyType, preset);
            if (value is null && preset is not null && Nullable.GetUnderlyingType(property.PropertyType) is null)
            {
                throw new FormatException($"its '{property.Name}' may not be null.");
            }

            property.SetValue(record, value, BindingFlags.DoNotWrapExceptions, null, null, null);
        }

        return (T)record;
    }
}

/// <summary>A record with properties that act otherwise once they are set. Its JSON leaves out those that are not.</summary>
internal interface IOpenSettings
{
    bool IsOpen(string propertyName);
}

/// <summary>Keeps the members of a <see cref="RecordJson{T}"/> in a native build, which an annotation on T does not.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class JsonRecordAttribute([DynamicallyAccessedMembers(JsonRecordAttribute.Used)] Type type) : Attribute
{
    private const DynamicallyAccessedMemberTypes Used =
        DynamicallyAccessedMemberTypes.PublicConstructors | DynamicallyAccessedMemberTypes.PublicProperties;

    [DynamicallyAccessedMembers(Used)]
    public Type Type { get; } = type;
}
