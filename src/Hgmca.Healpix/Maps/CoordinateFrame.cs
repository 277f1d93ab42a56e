namespace Hgmca.Healpix;

/// <summary>The celestial coordinate system in which a map is drawn.</summary>
public enum CoordinateFrame
{
    /// <summary>Not stated.</summary>
    Unknown,

    /// <summary>Galactic longitude and latitude.</summary>
    Galactic,

    /// <summary>Ecliptic longitude and latitude.</summary>
    Ecliptic,

    /// <summary>Right ascension and declination.</summary>
    Equatorial,
}
