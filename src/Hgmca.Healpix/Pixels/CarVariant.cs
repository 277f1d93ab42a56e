namespace Hgmca.Healpix;

/// <summary>Where the rows of a CAR map lie against the poles.</summary>
public enum CarVariant
{
    /// <summary>The last rows lie half a pixel from the poles, as in Fejér's first rule. It is pixell's default.</summary>
    Fejer,

    /// <summary>A row lies on each pole.</summary>
    ClenshawCurtis,
}
