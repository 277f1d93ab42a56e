using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>Changes the frame, the beam and the nside of maps with one analysis and one synthesis.</summary>
/// <param name="name">Names the maps in messages.</param>
/// <param name="rotation">The rotation; null for none.</param>
/// <param name="options">The beams and the band limit.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class HarmonicConversion(
    string name, SkyRotation? rotation, ConversionOptions options, CancellationToken cancellation)
{
    // A narrower beam that raises the noise by the first gets a warning, and by the second is refused.
    private const double NoticeableGain = 10, MaxGain = 1000;

    // Multipoles past the last gain above this are lost in rounding, so they are not transformed.
    private const double NegligibleGain = 1e-14;

    // Of the rms. Below it, less than a hundredth of the variance is lost.
    private const double NoticeableLoss = 0.1;

    /// <param name="fields">Each is one map, or Q and U.</param>
    /// <param name="target">The grid of the results.</param>
    /// <param name="pixels">Moves their holes.</param>
    public Converted<HealpixMap[]> Run(HealpixMap[][] fields, HealpixGrid target, PixelConversion pixels)
    {
        int nside = fields[0][0].Nside, wanted = SphericalHarmonics.BandLimitFor(Math.Min(nside, target.Nside), options.Lmax);
        (Beam oldPixels, Beam newPixels) = options.PixelWindow && nside != target.Nside
            ? (Beam.PixelWindow(nside), Beam.PixelWindow(target.Nside))
            : (Beam.None, Beam.None);
        double[][] gains =
            Array.ConvertAll(fields, field => Gains(wanted, isPolarized: field.Length > 1, l => oldPixels[l], l => newPixels[l]));
        int lmax = gains.Min(window => window.Length) - 1;
        gains = Array.ConvertAll(gains, window => window[..(lmax + 1)]);

        int reach = ReachFor(lmax, nside), columns = fields.Sum(field => field.Length), parts = fields[^1].Length;
        MemoryBudget.Require(
            pixels.Bytes(columns) + parts * (MemoryBudget.MapBytes(nside) + 3 * MemoryBudget.HarmonicBytes(reach))
                + IterativeAnalysis.WorkingBytes(nside, reach, parts),
            $"{name}: converting it up to lmax {lmax}",
            "Lower lmax or the nside",
            MemoryBudget.AvailableWithNative);
        (HealpixMap[] Maps, double Loss)[] results =
            [.. fields.Zip(gains, (field, window) => Convert(field, window, reach, target, pixels))];
        return new(
            [.. results.SelectMany(result => result.Maps)],
            lmax,
            [.. Warnings(lmax, gains.Max(window => window.Max()), results.Max(result => result.Loss))]);
    }

    /// <summary>What lies just above an analysis leaks into it, so it goes beyond what is kept, where pixels allow.</summary>
    public static int ReachFor(int lmax, int nside) =>
        Math.Max(lmax, Math.Min(2 * lmax + 16, SphericalHarmonics.DefaultLmax(nside)));

    /// <summary>The fraction of the filtered field's rms that lies above the band limit, where the last gain stands in.</summary>
    public static double LossOf(HarmonicAnalysis[] fits, double[] gains)
    {
        double all = 0, kept = 0, above = 0;
        foreach (PowerSpectrum spectrum in fits.Select(fit => PowerSpectrum.Of(fit.Coefficients)))
        {
            for (int l = 0; l <= spectrum.Lmax; l++)
            {
                double power = (2 * l + 1) * spectrum[l];
                all += power;
                kept += l > 0 && l < gains.Length ? power * gains[l] * gains[l] : 0;
                above += l < gains.Length ? 0 : power;
            }
        }

        double fraction = Math.Min(fits[0].Residual * fits[0].Residual, 0.99);
        double lost = (above + all * fraction / (1 - fraction)) * gains[^1] * gains[^1];

        // A constant map has only rounding errors on both sides.
        return lost > 1e-16 * all ? Math.Sqrt(lost / (lost + kept)) : 0;
    }

    /// <summary>The coefficients of one map, or of Q and U, with their holes filled.</summary>
    public HarmonicAnalysis[] Analyze(HealpixMap[] field, int reach)
    {
        if (field.Any(map => map.MissingCount == map.Grid.PixelCount))
        {
            throw new InvalidInputException($"{name}: all its pixels are missing. Check the file.");
        }

        return FieldTransforms.Of(field.Length).Analyze(
            Array.ConvertAll(field, map => map.Reorder(PixelOrdering.Ring).Inpaint(cancellation)),
            reach,
            SphericalHarmonics.StableOptions(field[0].Nside, reach),
            cancellation);
    }

    /// <summary>The coefficients times the gains, and rotated.</summary>
    public HarmonicCoefficients[] Apply(HarmonicAnalysis[] fits, double[] gains)
    {
        HarmonicCoefficients[] sets = Array.ConvertAll(fits, fit => fit.Coefficients.Filter(gains));
        return rotation is null ? sets : HarmonicRotation.RotateAll(sets, rotation, cancellation);
    }

    /// <summary>The factor of each multipole. They end early where either beam does.</summary>
    public double[] Gains(int lmax, bool isPolarized, Func<int, double> oldPixels, Func<int, double> newPixels)
    {
        (Beam input, Beam wanted) = options.OutputBeam?.Equals(options.Beam) == false
            ? (options.Beam!, options.OutputBeam)
            : (Beam.None, Beam.None);
        (input, wanted) = isPolarized ? (input.ForPolarization(), wanted.ForPolarization()) : (input, wanted);
        double[] gains =
        [
            .. Enumerable.Range(0, lmax + 1)
                .TakeWhile(l => double.IsNormal(input[l]) && input[l] > 0)
                .Select(l => wanted[l] / input[l] * newPixels(l) / oldPixels(l)),
        ];
        return Array.FindIndex(gains, gain => Math.Abs(gain) > MaxGain) is int steep and >= 0
            ? throw new InvalidInputException(
                $"{name}: going from a beam of {options.Beam} to {options.OutputBeam} would raise its noise more than "
                + $"{MaxGain} times from ell = {steep} on. Choose a wider output beam, or an lmax well below {steep}.")
            : gains[..Math.Min(gains.Length, Array.FindLastIndex(gains, gain => Math.Abs(gain) > NegligibleGain) + 2)];
    }

    public IEnumerable<string> Warnings(int lmax, double gain, double loss)
    {
        if (gain > NoticeableGain)
        {
            yield return Invariant($"{name}: the narrower beam raises its noise by up to {gain:F0} times. ")
                + "A wider output beam or a lower lmax raises it less.";
        }

        if (loss > NoticeableLoss && options.Lmax != lmax)
        {
            yield return Invariant($"{name}: its multipoles above {lmax} are dropped, which hold about {100 * loss:F0}% of ")
                + "its rms, so sharp features ring. A wider output beam avoids that, and so does the pixel method.";
        }
    }

    private (HealpixMap[] Maps, double Loss) Convert(
        HealpixMap[] field, double[] gains, int reach, HealpixGrid target, PixelConversion pixels)
    {
        HarmonicAnalysis[] fits = Analyze(field, reach);
        HealpixMap? footprint = pixels.Footprint(field);
        HealpixMap[] maps = Array.ConvertAll(
            FieldTransforms.Of(field.Length).Synthesize(Apply(fits, gains), target.Nside, cancellation),
            map => map.Reorder(target.Ordering));
        return (footprint is null ? maps : Array.ConvertAll(maps, map => map.Mask(footprint)), LossOf(fits, gains));
    }
}
