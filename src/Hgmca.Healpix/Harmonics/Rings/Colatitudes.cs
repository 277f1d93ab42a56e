namespace Hgmca.Healpix;

/// <summary>Where some rings lie, in the forms that the recurrence takes.</summary>
internal sealed record Colatitudes(double[] CosTheta, double[] LogSinTheta)
{
    public static Colatitudes Of(Ring[] rings) =>
        new(Array.ConvertAll(rings, ring => ring.CosTheta), Array.ConvertAll(rings, ring => Math.Log(ring.SinTheta)));
}
