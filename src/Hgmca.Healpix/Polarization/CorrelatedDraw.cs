namespace Hgmca.Healpix;

/// <summary>Splits T, E and B into three independent fields: each less what the ones before it predict.</summary>
internal sealed class CorrelatedDraw
{
    // Tables are rounded, so a correlation of 1 may come out a little above it.
    private const double Rounding = 1e-4;

    private readonly PolarizedSpectra _spectra;
    private readonly double[] _ownE, _ownB, _tInE, _tInB, _eInB;

    public CorrelatedDraw(PolarizedSpectra spectra)
    {
        _spectra = spectra;
        (_ownE, _ownB, _tInE, _tInB, _eInB) = (ByMultipole(), ByMultipole(), ByMultipole(), ByMultipole(), ByMultipole());
        for (int l = spectra.Lmax; l >= SpinExpansion.Spin; l--)
        {
            (double tt, double te, double tb) = (spectra.TT?[l] ?? 0, spectra.TE?[l] ?? 0, spectra.TB?[l] ?? 0);
            (_tInE[l], _tInB[l]) = tt > 0 ? (te / tt, tb / tt) : (0, 0);
            (double ee, double bb) = (spectra.EE[l], spectra.BB[l]);

            // What T leaves of E and B.
            double restEE = ee - _tInE[l] * te, restBB = bb - _tInB[l] * tb, restEB = spectra.EB[l] - _tInE[l] * tb;
            _eInB[l] = restEE > 0 ? restEB / restEE : 0;
            bool isPossible =
                Bounds(tt, ee, te) && Bounds(tt, bb, tb) && Bounds(restEE + Rounding * ee, restBB + Rounding * bb, restEB);
            FirstImpossible = isPossible ? FirstImpossible : l;
            (_ownE[l], _ownB[l]) = (Math.Max(0, restEE), Math.Max(0, restBB - _eInB[l] * restEB));
        }

        double[] ByMultipole() => new double[spectra.Lmax + 1];

        static bool Bounds(double first, double second, double cross) =>
            first >= 0 && second >= 0 && cross * cross <= (1 + Rounding) * first * second;
    }

    /// <summary>The first multipole at which no fields have these spectra; null if there is none.</summary>
    public int? FirstImpossible { get; }

    /// <exception cref="InvalidOperationException">There is a <see cref="FirstImpossible"/>.</exception>
    public PolarizedHarmonics Draw(int seed, string? unit)
    {
        if (FirstImpossible is int l)
        {
            throw new InvalidOperationException(
                $"At ℓ = {l} a power is negative or a correlation is above 1, so no sky has these spectra.");
        }

        // Nobody else holds the new coefficients yet, so the shares can be added in place.
        HarmonicCoefficients? t = _spectra.TT?.Draw(seed, unit);
        HarmonicCoefficients e = new PowerSpectrum(_ownE).Draw(SeedOf(SkyField.E), unit);
        HarmonicCoefficients b = new PowerSpectrum(_ownB).Draw(SeedOf(SkyField.B), unit);
        e.AddFilteredTo(_eInB, b.Storage, b.Lmax);
        t?.AddFilteredTo(_tInB, b.Storage, b.Lmax);
        t?.AddFilteredTo(_tInE, e.Storage, e.Lmax);
        return new(t, e, b);

        // Steps of 2³²/φ keep the fields of neighbouring seeds apart.
        int SeedOf(SkyField field) => unchecked(seed + (int)field * (int)0x9E3779B9);
    }
}
