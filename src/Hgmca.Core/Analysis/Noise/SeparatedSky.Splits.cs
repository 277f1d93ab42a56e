namespace Hgmca.Core;

public sealed partial class SeparatedSky
{
    private HealpixMap[]? _halfDifference;

    /// <summary>
    /// Half the difference of the two halves of the splits, cleaned as the maps were; null unless every field has splits. It is
    /// kept, since spectra and null tests both need it.
    /// </summary>
    internal HealpixMap[]? HalfDifference(CancellationToken cancellation) =>
        _halfDifference ??= Fields.All(field => field.Observed.Noise.HalfDifference is not null)
            ? [.. Fields.SelectMany(field => field.With(field.Observed.Noise.HalfDifference!).Apply(cancellation))]
            : null;
}
