using MathNet.Numerics.Integration;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Healpix;

/// <summary>An immutable axisymmetric beam on the sky: its response b(θ) at some distances from its centre.</summary>
public sealed class BeamProfile
{
    // With pieces of at most a radian of P_ℓ's phase, four Gauss-Legendre nodes leave an error below 1e-9.
    private const int NodesPerPiece = 4;

    private readonly Angle[] _radii;
    private readonly double[] _values;

    /// <summary>A profile from a copy of its samples. It is a monotone cubic between them, and zero beyond the last.</summary>
    /// <param name="radii">Two or more rising distances, from 0 to 180°. The first need not be 0.</param>
    /// <param name="values">The finite response at each, on any linear scale: not in decibels.</param>
    public BeamProfile(IReadOnlyList<Angle> radii, IReadOnlyList<double> values)
    {
        (_radii, _values) = ([.. Guard.NotNull(radii)], [.. Guard.NotNull(values)]);
        bool rise = _radii.Zip(_radii.Skip(1)).All(pair => pair.First.Radians < pair.Second.Radians);
        if (_radii.Length < 2 || !rise || _radii[0].Radians < 0 || _radii[^1].Radians > Math.PI + 1e-9)
        {
            throw new ArgumentException("A profile needs two radii or more, which rise within 0 to 180°.", nameof(radii));
        }

        if (_values.Length != _radii.Length || !_values.All(double.IsFinite))
        {
            throw new ArgumentException($"Give {_radii.Length} values, one for each radius, and all finite.", nameof(values));
        }
    }

    /// <summary>The distances from the centre.</summary>
    public IReadOnlyList<Angle> Radii => _radii.AsReadOnly();

    /// <summary>The response at each.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>∫ b dΩ, in the values' unit times steradians. With a peak of 1 it is the beam's solid angle.</summary>
    public double Integral => Transform(lmax: 0, default)[0];

    /// <summary>B(ℓ) = ∫ b·P_ℓ(cos θ) dΩ over the <see cref="Integral"/>, by which healpy's beam2bl does not divide.</summary>
    /// <param name="lmax">The last multipole of the beam's table, from 1.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The profile is too far below zero to be a beam's.</exception>
    public Beam ToBeam(int lmax, CancellationToken cancellation = default)
    {
        double[] integrals = Transform(Guard.InRange(lmax, 1, HarmonicCoefficients.MaxLmax), cancellation);
        double[] transfer = Array.ConvertAll(integrals, integral => integral / integrals[0]);
        return integrals[0] > 0 && Beam.IsNormalized(transfer)
            ? Beam.FromTable(transfer)
            : throw new InvalidInputException(
                "The profile is not a beam's: its values below zero cancel much of the rest, or all of it. If it is in "
                + "decibels, give 10^(dB/10). If it has an offset, subtract that.");
    }

    /// <summary>The number of samples and their reach.</summary>
    public override string ToString() => $"beam profile of {_radii.Length} samples, to {_radii[^1]}";

    /// <summary>P_ℓ(cos θ) from ℓ = 0, without end.</summary>
    internal static IEnumerable<double> LegendreSeries(double theta)
    {
        // A recurrence in 1 − cos θ and the step from one P to the next keeps the digits of a small angle.
        double drop = 2 * Math.Pow(Math.Sin(theta / 2), 2), legendre = 1, step = 0;
        for (double l = 0; ; l++)
        {
            yield return legendre;
            step = (l * step - (2 * l + 1) * drop * legendre) / (l + 1);
            legendre += step;
        }
    }

    private double[] Transform(int lmax, CancellationToken cancellation)
    {
        double[] integrals = new double[lmax + 1];
        CubicSpline profile = Interpolant();
        foreach ((double theta, double width) in Nodes(lmax))
        {
            cancellation.ThrowIfCancellationRequested();
            double weight = Math.Tau * Math.Sin(theta) * width * profile.Interpolate(theta);
            foreach ((int l, double legendre) in LegendreSeries(theta).Take(lmax + 1).Index())
            {
                integrals[l] += weight * legendre;
            }
        }

        return integrals;
    }

    // The mirror image makes it level at the centre.
    private CubicSpline Interpolant()
    {
        (double Theta, double Value)[] samples = [.. _radii.Select(radius => radius.Radians).Zip(_values)];
        (double Theta, double Value)[] across =
            [.. samples.Where(sample => sample.Theta > 0).Select(sample => (-sample.Theta, sample.Value)).Reverse(), .. samples];
        return CubicSpline.InterpolatePchipSorted(
            Array.ConvertAll(across, sample => sample.Theta), Array.ConvertAll(across, sample => sample.Value));
    }

    private IEnumerable<(double Theta, double Width)> Nodes(int lmax)
    {
        var rule = new GaussLegendreRule(0, 1, NodesPerPiece);
        double[] knots = [.. _radii.Select(radius => radius.Radians).Prepend(0).Distinct()];
        return from interval in knots.Zip(knots.Skip(1), (start, end) => (Start: start, Width: end - start))
               let pieces = (int)Math.Ceiling(interval.Width * (lmax + 1))
               from piece in Enumerable.Range(0, pieces)
               from node in Enumerable.Range(0, NodesPerPiece)
               let width = interval.Width / pieces
               select (interval.Start + (piece + rule.GetAbscissa(node)) * width, rule.GetWeight(node) * width);
    }
}
