namespace Hgmca.Healpix;

/// <summary>Where some rings lie, in the forms that the recurrence takes. Only spin 2 needs the last.</summary>
internal sealed record Colatitudes(double[] CosTheta, double[] LogSinTheta, double[] SinSquared)
{
    public static Colatitudes Of(Ring[] rings) => new(
        Array.ConvertAll(rings, ring => ring.CosTheta),
        Array.ConvertAll(rings, ring => Math.Log(ring.SinTheta)),
        Array.ConvertAll(rings, ring => ring.SinTheta * ring.SinTheta));
}
