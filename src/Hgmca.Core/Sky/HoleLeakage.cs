namespace Hgmca.Core;

/// <summary>The false B that comes of filling the holes of Q and U.</summary>
internal static class HoleLeakage
{
    /// <summary>
    /// The warning of a field's holes; null if it has none. A patch has no more pixels to give, and needs none.
    /// </summary>
    public static Note? Warning(ObservedMaps stokes) =>
        stokes.Holes is not { Flagged.Count: int count and > 0 } || stokes.IsPatch ? null : Note.Warning(
            "filled-polarization", null,
            $"{count} pixels of Q and U are missing. They are filled, which turns some E into B near them. "
                + "Where the pixels exist, give whole maps and a mask for the fit: that leaks nothing.",
            ("pixels", count));

    /// <summary>What to know of a patch; null if the field is none.</summary>
    public static Note? OfPatch(ObservedMaps stokes) => !stokes.IsPatch ? null : Note.Check(
        "polarized-patch", passed: true,
        FormattableString.Invariant($"Q and U cover {100 * stokes.SkyFraction:0.#} % of the sky. Their edge holds no false B, ")
            + "but cutting them does: take BB from pure modes (`MasterOptions.PureB`).",
        ("sky_fraction", stokes.SkyFraction));

    /// <summary>The warning with the rms of the false B in a result.</summary>
    public static Note? Warning(ObservedMaps stokes, StokesMap result, CancellationToken cancellation)
    {
        if (Warning(stokes) is not { } holes)
        {
            return null;
        }

        // The result's own E, scaled up for the sky that it lacks, stands for the CMB's.
        HarmonicCoefficients e = result.WithoutI.ToHarmonics(null, AnalysisOptions.Healpy(0), cancellation).E;
        double present = 1 - (double)result.Q.MissingCount / result.Q.Grid.PixelCount;
        double rms = FalseB(stokes, PowerSpectrum.Of(e), seed: 0, cancellation).RootMeanSquare() / Math.Sqrt(present);
        string amount = FormattableString.Invariant($"{rms:G2} {result.Q.Unit}").TrimEnd();
        return holes.With(("false_b", rms)) with { Message = $"{holes} Here the false B is about {amount} rms." };
    }

    /// <inheritdoc cref="PolarizedSky.Leakage"/>
    public static HealpixMap FalseB(ObservedMaps stokes, PowerSpectrum ee, int seed, CancellationToken cancellation)
    {
        (int nside, int lmax) = (stokes.Description.Nside, SphericalHarmonics.DefaultLmax(stokes.Description.Nside));
        double[] power = new double[lmax + 1];
        ee.Values[..(Math.Min(lmax, ee.Lmax) + 1)].CopyTo(power);
        StokesMap filled = new PolarizedSpectra(null, new(power), new(new double[lmax + 1]))
            .Draw(seed)
            .Synthesize(nside, cancellation)
            .Select(map => stokes.Flag(map).Inpaint(cancellation));
        HarmonicCoefficients b = ChannelAnalysis.Analyze(FieldTransforms.Spin2, filled.Columns, lmax, cancellation)[1];
        return stokes.Flag(b.Synthesize(nside, cancellation).WithFrame(stokes.Frame));
    }
}
