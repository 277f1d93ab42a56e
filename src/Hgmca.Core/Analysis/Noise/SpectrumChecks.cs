namespace Hgmca.Core;

/// <summary>Looks at maps for what would spoil their spectrum unseen.</summary>
public static class SpectrumChecks
{
    /// <summary>Warns if two maps share noise: as copies, or as a full map and one of its splits.</summary>
    /// <param name="first">T, or Q and U, or I, Q and U.</param>
    /// <param name="second">The same of the other map. One with another nside is not tested.</param>
    public static IReadOnlyList<Note> OfCross(IReadOnlyList<HealpixMap> first, IReadOnlyList<HealpixMap> second)
    {
        string[] names =
            [Guard.NotEmpty(first)[0].Origin ?? "the first map", Guard.NotEmpty(second)[0].Origin ?? "the second map"];
        return
        [
            .. from left in FieldsOf(first)
               from right in FieldsOf(second)
               where left.Length == right.Length && left[0].Nside == right[0].Nside
               select SharedNoise.Find([[left], [right]], (split, _) => names[split]) into note
               where note is not null
               group note by note.Message into same
               select same.First() with { Channel = null },
        ];
    }

    private static HealpixMap[][] FieldsOf(IReadOnlyList<HealpixMap> maps) =>
        FieldTransforms.FieldsOf([.. maps.Select(map => map.Reorder(PixelOrdering.Ring))]);
}
