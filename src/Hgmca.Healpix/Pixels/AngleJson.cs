using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>An angle in all its units, of which any one is enough to read it; or text such as "30 arcmin".</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class AngleJson : JsonForm<Angle>
{
    /// <summary>The first of some statements of one angle. Editing only one of them must not go unnoticed.</summary>
    internal static Angle Agreed(string names, params Angle?[] statements) => statements.OfType<Angle>().ToArray() switch
    {
        [] => throw new FormatException($"it needs one of {names}."),
        [var first, .. var others] when others.All(other => AreClose(first.Radians, other.Radians)) => first,
        _ => throw new FormatException($"its {names} disagree. Give only one of them."),
    };

    private protected override IEnumerable<JsonField> FieldsOf(Angle value) =>
        [new("Radians", value.Radians), new("Degrees", value.Degrees), new("Arcminutes", value.Arcminutes)];

    private protected override Angle Create(JsonFields fields)
    {
        return Agreed(
            "Radians, Degrees and Arcminutes",
            In("Radians", Angle.FromRadians), In("Degrees", Angle.FromDegrees), In("Arcminutes", Angle.FromArcminutes));

        Angle? In(string unit, Func<double, Angle> from) => fields.Optional<double?>(unit) is double value ? from(value) : null;
    }

    private protected override Angle Parse(string text) => Angle.Parse(text, provider: null);

    private static bool AreClose(double first, double second) => Math.Abs(first - second) < 1e-12 * (1 + Math.Abs(first));
}

/// <summary>A direction as Theta and Phi, and as Latitude and Longitude. Either pair is enough to read it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SkyDirectionJson : JsonForm<SkyDirection>
{
    private protected override IEnumerable<JsonField> FieldsOf(SkyDirection value) =>
        [new("Theta", value.Theta), new("Phi", value.Phi), new("Latitude", value.Latitude), new("Longitude", value.Longitude)];

    private protected override SkyDirection Create(JsonFields fields)
    {
        Angle? colatitude = Angle.FromRadians(Math.PI / 2) - fields.Optional<Angle?>("Latitude");
        return SkyDirection.FromRadians(
            AngleJson.Agreed("Theta and Latitude", Radians("Theta"), colatitude).Radians,
            AngleJson.Agreed("Phi and Longitude", Radians("Phi"), fields.Optional<Angle?>("Longitude")).Radians);

        Angle? Radians(string name) => fields.Optional<double?>(name) is double value ? Angle.FromRadians(value) : null;
    }
}
