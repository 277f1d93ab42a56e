using System.ComponentModel;
using Hgmca.Healpix;

namespace Hgmca.Wavelets;

/// <summary>A built-in family of kernels as the name of its type, and its parameters.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class KernelFamilyJson : JsonForm<IKernelFamily>
{
    private static readonly Type[] s_families =
        [typeof(ScaleDiscretizedKernels), typeof(CosineNeedlets), typeof(GaussianNeedlets)];

    private protected override IEnumerable<JsonField> FieldsOf(IKernelFamily value) => s_families.Contains(value.GetType())
        ? [new("Family", value.GetType().Name), .. JsonValues.FormOf(value.GetType())!.FieldsOf(value)]
        : throw new NotSupportedException($"{value.GetType().Name} is no built-in family of kernels, and has no JSON form.");

    private protected override IKernelFamily Create(JsonFields fields)
    {
        string name = fields.Take<string>("Family");
        Type family = Array.Find(s_families, type => type.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new FormatException($"its Family must be one of {string.Join(", ", s_families.Select(type => type.Name))}.");
        return (IKernelFamily)JsonValues.FormOf(family)!.Create(fields);
    }
}
