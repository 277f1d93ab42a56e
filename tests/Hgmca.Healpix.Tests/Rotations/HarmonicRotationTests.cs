using System.Numerics;
using System.Runtime.InteropServices;
using CsCheck;

namespace Hgmca.Healpix.Tests;

public class HarmonicRotationTests
{
    private static readonly CoordinateFrame[] s_frames = [CoordinateFrame.Galactic, CoordinateFrame.Ecliptic, CoordinateFrame.Equatorial];
    private static readonly Gen<double> s_angles =
        Gen.OneOf(Gen.Double[-7, 7], Gen.Select(Gen.Int[-2, 2], Gen.Int[-1, 1], (i, j) => i * Math.PI / 2 + j * 1e-9));

    private static readonly Gen<SkyRotation> s_rotations = Gen.Select(s_angles, s_angles, s_angles, Euler);

    [Test]
    public void EveryWidthMatchesHealpyByAnglesAndBetweenFrames()
    {
        HarmonicCoefficients field = Seeded.WhiteField(200, 1);
        Peers.Results healpy = Peers.Python(
            """
            for angles in (0.3, 1.1, 2.0), (-2.5, -0.4, 6.0), (1.0, 0.0, 0.5), (1.0, np.pi, 0.5):
                alm = inputs[0].view(complex).copy()
                hp.rotate_alm(alm, *angles)
                give(alm)
            for pair in itertools.permutations('GEC', 2):
                give(hp.Rotator(coord=pair).rotate_alm(inputs[0].view(complex)))
            """,
            MemoryMarshal.Cast<Complex, double>(field.Values).ToArray());
        Func<HarmonicCoefficients>[] ours =
        [
            .. from rotation in new[] { Euler(0.3, 1.1, 2), Euler(-2.5, -0.4, 6), Euler(1, 0, 0.5), Euler(1, Math.PI, 0.5) }
               select (Func<HarmonicCoefficients>)(() => field.Rotate(rotation)),
            .. from own in s_frames
               from wanted in s_frames.Except([own])
               select (Func<HarmonicCoefficients>)(() => In(field, own).ToFrame(wanted)),
        ];

        foreach (Func<HarmonicCoefficients> rotate in ours)
        {
            Complex[] expected = healpy.Next<Complex>();
            foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
            {
                using IDisposable scope = Compute.UseVectorWidth(width);
                Assert.That(Difference.Relative(rotate().Values, expected), Is.LessThan(1e-11), $"{width}");
            }
        }
    }

    [Test]
    public void FramesAreAstropysWithFk5AndWithinThirtyMilliarcsecondsOfTheIcrs()
    {
        Peers.Results astropy = Peers.Python(
            """
            from astropy.coordinates import SkyCoord
            axes = SkyCoord(*np.eye(3), representation_type='cartesian', frame='galactic')
            for frame in 'barycentricmeanecliptic', 'fk5', 'icrs':
                give(axes.transform_to(frame).cartesian.xyz.value.T)
            """);

        Assert.That(Difference.Largest(Axes(CoordinateFrame.Ecliptic), astropy.Next<double>()), Is.LessThan(1e-14));
        Assert.That(Difference.Largest(Axes(CoordinateFrame.Equatorial), astropy.Next<double>()), Is.LessThan(1e-14));
        Assert.That(3600 * double.RadiansToDegrees(Difference.Largest(Axes(CoordinateFrame.Equatorial), astropy.Next<double>())), Is.InRange(0.02, 0.03));

        static double[] Axes(CoordinateFrame frame) =>
        [
            .. new SkyVector[] { new(1, 0, 0), new(0, 1, 0), new(0, 0, 1) }
                .Select(SkyRotation.Between(CoordinateFrame.Galactic, frame).Apply).SelectMany(axis => new[] { axis.X, axis.Y, axis.Z }),
        ];
    }

    // One degree is cheap, and at this one the first values of the recurrence lie far below the smallest double.
    [Test]
    public void AHighDegreeKeepsItsPowerAndComesBackAfterFourQuarterTurns([Values(4096, 9001)] int l)
    {
        var random = new Random(l);
        Complex[] start = [.. Enumerable.Range(0, l + 1).Select(m => new Complex(random.NextDouble() - 0.5, m == 0 ? 0 : random.NextDouble() - 0.5))];

        Check<Lanes512<double>>();
        Check<Lanes128<double>>();

        void Check<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            using var quarter = new QuarterTurn<TLanes>(l);
            Complex[] row = [.. start], ones = [.. start.Select(_ => Complex.One)];
            quarter.Begin(l);
            for (int turns = 1; turns <= 4; turns++)
            {
                quarter.Apply(ones, row);
                Assert.That(Power(row), Is.EqualTo(Power(start)).Within(1e-10).Percent);
                Assert.That(Difference.Relative(row, start), turns < 4 ? Is.GreaterThan(0.5) : Is.LessThan(1e-11));
            }
        }

        static double Power(Complex[] row) => 2 * row.Sum(value => Math.Pow(value.Magnitude, 2)) - Math.Pow(row[0].Real, 2);
    }

    [Test]
    public void RotationsComposeAndInvert() => Gen.Select(s_rotations, s_rotations, Gen.Int[0, 70]).ForAll(60, drawn =>
    {
        (SkyRotation first, SkyRotation second, int lmax) = drawn;
        HarmonicCoefficients field = Seeded.WhiteField(lmax, lmax), once = field.Rotate(first);

        Assert.That(Difference.Relative(once.Rotate(second).Values, field.Rotate(first.Then(second)).Values), Is.LessThan(1e-12));
        Assert.That(Difference.Relative(once.Rotate(first.Inverse).Values, field.Values), Is.LessThan(1e-12));
    });

    [Test]
    public void ADipoleFollowsItsVector() => s_rotations.ForAll(30, rotation =>
    {
        HarmonicCoefficients dipole = Seeded.WhiteField(1, 3);

        SkyVector moved = rotation.Apply(dipole.Synthesize(2).FitDipole().Dipole);

        Assert.That(dipole.Rotate(rotation).Synthesize(2).FitDipole().Dipole.AngleTo(moved).Radians, Is.LessThan(1e-13));
    });

    [Test]
    public void AnyThreadCountGivesTheSameBits()
    {
        PolarizedHarmonics modes = Seeded.WhiteModes(150, 2);

        Assert.That(With(3), Is.EqualTo(With(1)));

        Complex[] With(int threads)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            return modes.Rotate(Euler(1, 2, 3)).B.Storage;
        }
    }

    [Test]
    public void OnlyAChangeOfFrameLeavesALabel()
    {
        HarmonicCoefficients bare = Seeded.WhiteField(4, 1), galactic = In(bare, CoordinateFrame.Galactic);
        var modes = new PolarizedHarmonics(galactic, galactic);
        SkyRotation toEcliptic = SkyRotation.Between(CoordinateFrame.Galactic, CoordinateFrame.Ecliptic);

        Assert.That(galactic.ToFrame(CoordinateFrame.Galactic), Is.SameAs(galactic));
        Assert.That(modes.ToFrame(CoordinateFrame.Galactic), Is.SameAs(modes));
        Assert.That(modes.ToFrame(CoordinateFrame.Equatorial).B.Frame, Is.EqualTo(CoordinateFrame.Equatorial));
        Assert.That(galactic.Rotate(toEcliptic).Frame, Is.EqualTo(CoordinateFrame.Ecliptic));
        Assert.That(galactic.Rotate(toEcliptic.Inverse).Frame, Is.EqualTo(CoordinateFrame.Unknown));
        Assert.That(galactic.Rotate(toEcliptic.Then(Euler(1, 0, 0))).Frame, Is.EqualTo(CoordinateFrame.Unknown));
        Assert.That(galactic.Rotate(Euler(1, 0, 0)).Frame, Is.EqualTo(CoordinateFrame.Unknown));
        Assert.That(() => bare.ToFrame(CoordinateFrame.Galactic), Throws.TypeOf<InvalidInputException>().With.Message.Contains("COORDSYS"));
        Assert.That(() => galactic.ToFrame(CoordinateFrame.Unknown), Throws.InstanceOf<ArgumentException>());
        Assert.That(() => galactic.Rotate(toEcliptic, new(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
    }

    private static SkyRotation Euler(double psi, double theta, double phi) =>
        SkyRotation.FromEulerAngles(Angle.FromRadians(psi), Angle.FromRadians(theta), Angle.FromRadians(phi));

    private static HarmonicCoefficients In(HarmonicCoefficients field, CoordinateFrame frame) => new(field.Lmax, field.Values, frame: frame);
}
