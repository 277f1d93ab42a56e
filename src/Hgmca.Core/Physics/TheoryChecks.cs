using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Compares a theory's spectra with the built-in ones, and says how they differ from what their use needs.</summary>
/// <remarks>The limits let any cosmology pass that fits WMAP or Planck, and any delensed BB.</remarks>
public static class TheoryChecks
{
    // Cosmologies move the tensors' amplitude by up to 6 % and their slope by 0.03. A pivot of 0.002/Mpc adds 12 %, and CAMB's
    // default tilt for r = 1 is −0.11.
    private const double MaxTensorChange = 0.1, MaxTilt = 0.06;

    // Cosmologies move lensing's BB by 10 %, and Planck's fit of A_L by 18 %. No delensing leaves as little as the minimum.
    private const double MinLensing = 0.005, MaxLensing = 1.3;

    // A smaller r is far below any experiment's error.
    private const double MinR = 1e-4;

    // Delensing changes the shape of BB by up to a tenth. C_ℓ in place of D_ℓ leaves a misfit above one half.
    private const double MaxMisfit = 0.25;

    // Below the first the tensors' BB goes as τ², which differs between cosmologies. The second is their peak.
    private const int ReionizationEnd = 30, TensorPeak = 80;

    // From here on, lensing changes TT by 1 % or more.
    private const int LensingStart = 400;

    // Over these multipoles unlensed peaks are 11 to 24 % sharper than the built-in ones, and lensed peaks within 4 %.
    private const int PeaksStart = 1000, MinPeaksEnd = 1300, MaxPeaksEnd = 1850, HalfPeakSpacing = 150;
    private const double MaxLensedContrast = 1.08;

    /// <summary>
    /// Warnings if a theory is not the CMB's as these spectra see it: it has tensors alone, or it is unlensed where that matters.
    /// </summary>
    /// <param name="spectra">The measured spectra.</param>
    /// <param name="theory">C_ℓ in µK² by name, as from <see cref="Bandpowers.ReadTheory"/>.</param>
    public static IReadOnlyList<Note> CheckTheory(this Bandpowers spectra, IReadOnlyDictionary<string, PowerSpectrum> theory) =>
        [.. OfComparison(Guard.NotNull(theory), Guard.NotNull(spectra).Bins[^1].Lmax, spectra.Names.Contains("BB"))];

    /// <summary>The doubts about a theory with which a map's spectra are compared.</summary>
    internal static IEnumerable<Note> OfComparison(IReadOnlyDictionary<string, PowerSpectrum> theory, int lmax, bool usesB) =>
        theory.GetValueOrDefault("TT") is { } tt && IsOfTensors(tt)
            ? [Warning("theory-kind", tt, "it holds tensors alone. Give the lensed or the total spectra.")]
            : OfLensing(theory, lmax, usesB);

    /// <summary>The doubts about a theory from which a sky is drawn, with further tensors of some r. Any shape will do.</summary>
    internal static IEnumerable<Note> OfSimulation(IReadOnlyDictionary<string, PowerSpectrum> theory, int lmax, double addedR)
    {
        PowerSpectrum? bb = theory.GetValueOrDefault("BB");
        if (addedR > 0 && bb is not null && BModeFit.WithLensing(bb, lmin: 2) is { R: > MinR, Misfit: < MaxMisfit } fit)
        {
            string cause = Invariant($"its BB already holds tensors with r = {fit.R:G2}, and r = {addedR} is added to them.");
            return [Warning("theory-kind", bb, $"{cause} Give lensed spectra with r = 0, or add none.", ("r", fit.R))];
        }

        return theory.GetValueOrDefault("TT") is { } tt && IsOfTensors(tt) ? [] : OfLensing(theory, lmax, bb is not null);
    }

    /// <summary>The doubt, if any, about a BB that should be that of tensors with r = 1.</summary>
    internal static Note? OfTensorTemplate(PowerSpectrum bb)
    {
        const string Remedy = "Give the spectra of tensors alone, with r = 1 at 0.05/Mpc and no tilt.";
        if (BModeFit.WithLensing(bb, ReionizationEnd) is not { } sum || BModeFit.WithTilt(bb, ReionizationEnd) is not { } tilted)
        {
            return null;
        }

        if (Math.Min(sum.Misfit, tilted.Misfit) > MaxMisfit || OtherForm(bb) is not null)
        {
            return OfShape(bb, Remedy);
        }

        // Lensing rises to small scales as a blue tilt does, so the better fit decides between them.
        double factor = tilted.TensorFactorAt(TensorPeak);
        if (tilted.Tilt > MaxTilt && sum.Misfit < tilted.Misfit)
        {
            string cause = BModeFit.WithLensing(bb, lmin: 2)!.R > MinR
                ? Invariant($"it holds total spectra, with lensing's BB as well as that of tensors with r = {sum.R:G2}")
                : "its BB is that of lensing, with no tensors";
            return Warning("theory-kind", bb, $"{cause}, so r is wrong. {Remedy}", ("r", sum.R), ("lensing", sum.Lensing));
        }

        string effect = Invariant($"its BB at ell = {TensorPeak} is {factor:G3} times that of r = 1, ")
            + Invariant($"so r comes out {1 / factor:G3} times its usual value.");
        if (Math.Abs(tilted.Tilt) > MaxTilt)
        {
            string cause = Invariant($"its tensors have a tilt of about {tilted.Tilt:F2}")
                + (tilted.Tilt < 0 ? " (CAMB sets it to about -r/8 unless nt is given)" : "");
            return Warning("theory-shape", bb, $"{cause}, and {effect} {Remedy}", ("tilt", tilted.Tilt), ("factor", factor));
        }

        string source = TheoryFile.UnitMistake(factor) is { } mistake ? $"{mistake}, or is for another r"
            : Math.Abs(factor - 1) < 2 * MaxTensorChange ? "it is for another r, pivot or scalar amplitude"
            : Invariant($"it is a table for r = {factor:G2}");
        return Math.Abs(factor - 1) > MaxTensorChange
            ? Warning("theory-amplitude", bb, $"{source}: {effect} {Remedy}", ("factor", factor))
            : null;
    }

    /// <summary>The doubt, if any, about a BB that should be that of lensing, or what delensing leaves of it.</summary>
    internal static Note? OfLensingTemplate(PowerSpectrum bb)
    {
        const string Remedy = "Give lensed spectra with r = 0.";
        return BModeFit.WithLensing(bb, lmin: 2) switch
        {
            { Misfit: > MaxMisfit } => OfShape(bb, Remedy),
            { R: > MinR } fit => Warning(
                "theory-kind", bb,
                (fit.Lensing > Math.Max(MinLensing, MaxTensorChange * fit.R)
                    ? Invariant($"it holds total spectra, whose BB has tensors with r = {fit.R:G2} as well as lensing")
                    : Invariant($"its BB is that of tensors with r = {fit.R:G2}, with no lensing"))
                + $", so r is wrong. {Remedy}",
                ("r", fit.R), ("lensing", fit.Lensing)),
            { Lensing: < MinLensing or > MaxLensing } fit => Warning(
                "theory-amplitude", bb,
                Invariant($"its BB is {fit.Lensing:G3} times lensing's in Planck 2018, so r may be wrong. Give it in uK^2."),
                ("factor", fit.Lensing)),
            _ => null,
        };
    }

    private static IEnumerable<Note> OfLensing(IReadOnlyDictionary<string, PowerSpectrum> theory, int lmax, bool usesB)
    {
        (PowerSpectrum? tt, PowerSpectrum? bb) = (theory.GetValueOrDefault("TT"), theory.GetValueOrDefault("BB"));
        const string Remedy = "Give the lensed or the total spectra.";
        if (usesB && bb is not null && HasNoLensing(bb))
        {
            return [Warning("theory-kind", bb, $"its BB has no lensing, as in unlensed spectra. {Remedy}")];
        }

        return lmax >= LensingStart && tt is not null && (HasSharpPeaks(tt) ?? (bb is not null && HasNoLensing(bb)))
            ? [Warning("theory-kind", tt, $"its spectra are unlensed, so their peaks are too sharp. {Remedy}")]
            : [];
    }

    private static bool HasNoLensing(PowerSpectrum bb) => BModeFit.WithLensing(bb, ReionizationEnd) is { } fit
        ? fit.Misfit < MaxMisfit && fit.Lensing < MaxTensorChange * fit.R
        : !bb.Values.ContainsAnyExcept(0);

    // From ℓ = 30 to 100, the D_ℓ of scalars rises by 2.5, and that of tensors falls by 4.
    private static bool IsOfTensors(PowerSpectrum tt) =>
        tt.Lmax >= 100 && tt.Dl(100) / tt.Dl(30) is > 0.2 and < 0.33 && tt.Dl(30) / tt.Dl(10) is > 0.8 and < 1.2;

    /// <summary>Whether TT's peaks are as sharp as unlensed ones; null if it ends too soon to tell.</summary>
    private static bool? HasSharpPeaks(PowerSpectrum tt)
    {
        int end = Math.Min(tt.Lmax - HalfPeakSpacing, MaxPeaksEnd);
        if (end < MinPeaksEnd)
        {
            return null;
        }

        // The scatter of a measured spectrum raises its variance, but not its covariance with the built-in peaks.
        (double[] peaks, double[] lensed) = (Peaks(tt), Peaks(StandardCmb.Spectrum(end + HalfPeakSpacing)));
        return MathNet.Numerics.Fit.Line(lensed, peaks).B > MaxLensedContrast;

        double[] Peaks(PowerSpectrum spectrum) => [.. Enumerable.Range(PeaksStart, end - PeaksStart + 1).Select(
            l => Math.Log(spectrum.Dl(l) / Math.Sqrt(spectrum.Dl(l - HalfPeakSpacing) * spectrum.Dl(l + HalfPeakSpacing))))];
    }

    private static Note OfShape(PowerSpectrum bb, string remedy) => Warning(
        "theory-shape", bb,
        OtherForm(bb) is { } cause
            ? $"{cause}, so r is wrong. Give C_ell, or a file whose header says which it holds."
            : $"its BB has the shape of neither tensors nor lensing, so r may be wrong. Check its columns. {remedy}");

    /// <summary>The cause if BB has a known shape only as the other of C_ℓ and D_ℓ; otherwise null.</summary>
    private static string? OtherForm(PowerSpectrum bb)
    {
        return Fits(0) ? null
            : Fits(-1) ? "its BB is D_ell, but was taken as C_ell"
            : Fits(1) ? "its BB is C_ell, but was taken as D_ell"
            : null;

        bool Fits(int exponent) => BModeFit.WithLensing(
            new([.. bb.Values.ToArray().Select((power, l) => power * Math.Pow(PowerSpectrum.Flattening(l), exponent))]),
            lmin: 2) is { Misfit: < MaxMisfit };
    }

    private static Note Warning(string code, PowerSpectrum theory, string message, params (string, double)[] figures) =>
        Note.Warning(code, null, $"{theory.Origin ?? "theory"}: {message}", figures);
}
