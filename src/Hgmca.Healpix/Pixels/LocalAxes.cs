namespace Hgmca.Healpix;

/// <summary>The unit vectors at a point of the sky: ahead, east and north. At a pole they follow the point's longitude.</summary>
internal readonly struct LocalAxes
{
    private readonly SkyVector _ahead;
    private readonly SkyVector _east;
    private readonly SkyVector _north;

    public LocalAxes(SkyDirection center)
    {
        (double sinTheta, double cosTheta) = Math.SinCos(center.Theta);
        (double sinPhi, double cosPhi) = Math.SinCos(center.Phi);
        (_ahead, _east) = (center.ToVector(), new(-sinPhi, cosPhi, 0));
        _north = new(-cosTheta * cosPhi, -cosTheta * sinPhi, sinTheta);
    }

    public SkyVector ToSky(double ahead, double east, double north) => new(
        ahead * _ahead.X + east * _east.X + north * _north.X,
        ahead * _ahead.Y + east * _east.Y + north * _north.Y,
        ahead * _ahead.Z + east * _east.Z + north * _north.Z);

    /// <returns>The components ahead, to the east and to the north.</returns>
    public SkyVector ToLocal(SkyVector vector) => new(vector.Dot(_ahead), vector.Dot(_east), vector.Dot(_north));
}
