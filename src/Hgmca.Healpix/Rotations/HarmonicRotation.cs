using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Rotations of harmonic coefficients (healpy's rotate_alm). They are exact, and their time grows as ℓmax³.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class HarmonicRotation
{
    // Neighbouring degrees share cache lines.
    private const int DegreesPerTask = 8;

    /// <summary>The coefficients of the rotated field. Their frame is unknown unless the rotation is between frames.</summary>
    /// <param name="coefficients">The coefficients.</param>
    /// <param name="rotation">The rotation.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The result does not fit in memory.</exception>
    public static HarmonicCoefficients Rotate(
        this HarmonicCoefficients coefficients, SkyRotation rotation, CancellationToken cancellation = default) =>
        RotateAll([Guard.NotNull(coefficients)], Guard.NotNull(rotation), cancellation)[0];

    /// <inheritdoc cref="Rotate(HarmonicCoefficients, SkyRotation, CancellationToken)"/>
    public static PolarizedHarmonics Rotate(
        this PolarizedHarmonics coefficients, SkyRotation rotation, CancellationToken cancellation = default) =>
        PolarizedHarmonics.Of(RotateAll(Guard.NotNull(coefficients).Fields, Guard.NotNull(rotation), cancellation));

    /// <summary>The same field in another frame, or these very coefficients if they are in it.</summary>
    /// <param name="coefficients">Coefficients that state their frame.</param>
    /// <param name="frame">The wanted frame.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">They state no frame, or the result does not fit in memory.</exception>
    public static HarmonicCoefficients ToFrame(
        this HarmonicCoefficients coefficients, CoordinateFrame frame, CancellationToken cancellation = default) =>
        ChangeOf([Guard.NotNull(coefficients)], frame) is { } change ? coefficients.Rotate(change, cancellation) : coefficients;

    /// <inheritdoc cref="ToFrame(HarmonicCoefficients, CoordinateFrame, CancellationToken)"/>
    public static PolarizedHarmonics ToFrame(
        this PolarizedHarmonics coefficients, CoordinateFrame frame, CancellationToken cancellation = default) =>
        ChangeOf(Guard.NotNull(coefficients).Fields, frame) is { } change
            ? coefficients.Rotate(change, cancellation)
            : coefficients;

    /// <summary>Rotates sets of one band limit.</summary>
    internal static HarmonicCoefficients[] RotateAll(
        HarmonicCoefficients[] sets, SkyRotation rotation, CancellationToken cancellation)
    {
        int lmax = sets[0].Lmax;
        MemoryBudget.Require(2 * sets.Length * MemoryBudget.HarmonicBytes(lmax), $"A rotation to lmax {lmax}", "Lower lmax");
        Func<HarmonicCoefficients[], Complex[][], CancellationToken, Complex[][]> turn = Compute.VectorWidth switch
        {
            VectorWidth.Bits512 => Turn<Lanes512<double>>,
            VectorWidth.Bits256 => Turn<Lanes256<double>>,
            VectorWidth.Bits128 => Turn<Lanes128<double>>,
            _ => Turn<OneLane<double>>,
        };

        // With T the quarter turn, Z(φ)·Y(θ)·Z(ψ) = Z(φ − π/2)·T·Z(θ + π)·T·Z(ψ − π/2).
        (Angle psi, Angle theta, Angle phi) = rotation.EulerAngles;
        Complex[][] phases = [Phases(psi, -0.5, lmax), Phases(theta, 1, lmax), Phases(phi, -0.5, lmax)];
        CoordinateFrame frame = rotation.FrameAfter(sets.Max(set => set.Frame));
        Complex[][] results = turn(sets, phases, cancellation);
        return [.. results.Zip(sets, (alm, set) => new HarmonicCoefficients(alm, lmax, set.Unit, frame))];
    }

    private static SkyRotation? ChangeOf(HarmonicCoefficients[] sets, CoordinateFrame frame) =>
        CelestialFrames.Change(sets.Max(set => set.Frame), frame, "The coefficients");

    // A turn by α about z multiplies a_ℓm by exp(−imα). The half turns are added after whole turns have been dropped.
    private static Complex[] Phases(Angle angle, double halfTurns, int lmax) =>
    [
        .. from m in Enumerable.Range(0, lmax + 1)
           let phase = double.SinCosPi(-(m * (angle.Radians / Math.PI) % 2 + m * halfTurns % 2))
           select new Complex(phase.CosPi, phase.SinPi),
    ];

    private static Complex[][] Turn<TLanes>(HarmonicCoefficients[] sets, Complex[][] phases, CancellationToken cancellation)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        int lmax = sets[0].Lmax;
        Complex[][] results = Array.ConvertAll(sets, _ => HarmonicCoefficients.Allocate(lmax));
        ParallelLoop.For(lmax / DegreesPerTask + 1, () => new QuarterTurn<TLanes>(lmax), TurnDegrees, cancellation);
        return results;

        // The highest degrees take longest, so they go first.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void TurnDegrees(int task, QuarterTurn<TLanes> quarter)
        {
            using var scratch = new Scratch();
            int top = lmax - task * DegreesPerTask;
            Span<Complex> row = scratch.TakeSpan<Complex>(top + 1);
            for (int l = top; l > Math.Max(-1, top - DegreesPerTask); l--)
            {
                quarter.Begin(l);
                for (int set = 0; set < sets.Length; set++)
                {
                    (Complex[] source, Complex[] result, Complex[] last) = (sets[set].Storage, results[set], phases[2]);
                    for (int m = 0, index = l; m <= l; index += lmax - m++)
                    {
                        row[m] = source[index];
                    }

                    quarter.Apply(phases[0], row);
                    quarter.Apply(phases[1], row);
                    for (int m = 0, index = l; m <= l; index += lmax - m++)
                    {
                        result[index] = row[m] * last[m];
                    }
                }
            }
        }
    }
}
