using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The transforms of scalar fields. To bound the working memory, maps are taken in passes and rings in bands.</summary>
internal sealed class HarmonicEngine(RingPairs pairs, int lmax, CancellationToken cancellation) : ITransformEngine
{
    /// <summary>The most maps that share one recurrence. The sums of more would not fit in the first-level cache.</summary>
    public const int MapsPerPass = 4;

    private const int PairsPerBand = 22 * RingPairs.Padding;

    public HarmonicEngine(int nside, int lmax, CancellationToken cancellation)
        : this(RingPairs.ForHealpix(nside), lmax, cancellation)
    {
    }

    public int Nside => pairs.Nside;

    public int Lmax => lmax;

    public int Parts => 1;

    /// <inheritdoc cref="BandShape.SinePower"/>
    public int SinePower { get; init; }

    public double PixelArea => 4 * Math.PI / pairs.PixelCount;

    /// <summary>The working memory of a transform.</summary>
    public static double WorkingBytes(int nside, int lmax, int maps) =>
        4.0 * sizeof(double) * Math.Min(PairsPerBand, 2 * nside) * (lmax + 1) * Math.Min(maps, MapsPerPass);

    public static int StripLength(int nside) => RingStrip.RowLength(nside, PairsPerBand);

    /// <summary>Cuts a number of maps into the fewest passes, as evenly as can be with the parts of a field together.</summary>
    public static Range[] Passes(int maps, int parts = 1, int most = MapsPerPass)
    {
        var passes = new Range[(maps + most - 1) / most];
        for (int pass = 0; pass < passes.Length; pass++)
        {
            // The largest comes first, so that the others fit in its memory.
            passes[pass] = StartOf(pass)..StartOf(pass + 1);
        }

        return passes;

        int StartOf(int pass) => (pass * maps / parts + passes.Length - 1) / passes.Length * parts;
    }

    public void Synthesize(FilteredHarmonics[] fields, Memory<double>[] maps) =>
        ForEachBand("synthesis", fields.Length, (band, pass, _) =>
        {
            band.FromHarmonics(fields[pass]);
            band.ToPixels(Array.ConvertAll(maps[pass], map => map[..pairs.PixelCount]), RingStrip.Whole(Nside));
        });

    /// <summary>The same a band at a time, from the equator, into rows of <see cref="StripLength"/>.</summary>
    public IEnumerable<RingStrip> SynthesizeStrips(FilteredHarmonics[] fields, Memory<double>[] rows)
    {
        TransformTally.Add("synthesis", Nside, lmax, fields.Length);
        RingStrip? before = null;
        foreach ((int first, int count) in Bands())
        {
            var strip = RingStrip.Of(Nside, first + 1, first + count, StripLength(Nside));
            ParallelLoop.For(before is null ? 0 : fields.Length, map => strip.TakeOver(before!.Value, rows[map].Span));
            foreach (Range pass in Passes(fields.Length))
            {
                using var band = RingBand.Create(new(pairs, first, count, lmax, fields[pass].Length, SinePower), cancellation);
                band.FromHarmonics(fields[pass]);
                band.ToPixels(Array.ConvertAll(rows[pass], row => row[..StripLength(Nside)]), strip);
            }

            before = strip;
            yield return strip;
        }
    }

    public void Adjoint(Memory<double>[] maps, double weight, Memory<Complex>[] results) =>
        ForEachBand("adjoint", maps.Length, (band, pass, isFirst) =>
        {
            band.FromPixels(maps[pass]);
            band.ToHarmonics(weight, results[pass], isFirst ? Clearing(results[pass]) : null);
        });

    public void RoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results) =>
        ForEachBand("round trip", fields.Length, (band, pass, isFirst) =>
        {
            band.FromHarmonicsThroughPixels(FilteredHarmonics.Plain(fields[pass], lmax));
            band.ToHarmonics(PixelArea, results[pass], isFirst ? Clearing(results[pass]) : null);
        });

    /// <summary>See <see cref="QuadratureCorrection.Apply"/>.</summary>
    public void Correct(Memory<Complex>[] quadratures, double[] steps)
    {
        TransformTally.Add("polar correction", Nside, lmax, quadratures.Length);
        foreach (Range pass in Passes(quadratures.Length))
        {
            QuadratureCorrection.Apply(Nside, lmax, quadratures[pass], steps, cancellation);
        }
    }

    /// <summary><see cref="SpinEngine.NearRoundTrip"/>, without the identity's term in the orders past the polar ones.</summary>
    public void PolarRoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results)
    {
        TransformTally.Add("polar round trip", Nside, lmax, fields.Length);
        foreach (Range pass in Passes(fields.Length))
        {
            (Memory<Complex>[] inputs, Memory<Complex>[] outputs) = (fields[pass], results[pass]);
            var shape = new BandShape(pairs, 0, pairs.Rings.Length, lmax, inputs.Length, SinePower, AliasesOnly: true);
            using var band = RingBand.Create(shape, cancellation);
            band.FromHarmonicsThroughPixels(FilteredHarmonics.Plain(inputs, lmax));
            band.ToHarmonics(PixelArea, outputs, Clearing(outputs));
        }
    }

    private static Action<int, Range> Clearing(Memory<Complex>[] results) => (map, order) => results[map].Span[order].Clear();

    private void ForEachBand(string kind, int maps, Action<RingBand, Range, bool> body)
    {
        TransformTally.Add(kind, Nside, lmax, maps);
        foreach (Range pass in Passes(maps))
        {
            foreach ((int first, int count) in Bands())
            {
                var shape = new BandShape(pairs, first, count, lmax, pass.GetOffsetAndLength(maps).Length, SinePower);
                using var band = RingBand.Create(shape, cancellation);
                body(band, pass, first + count == pairs.Rings.Length);
            }
        }
    }

    // Bands are cut from the equator, so that a short one is left to the cheap polar rings.
    private IEnumerable<(int FirstPair, int Count)> Bands()
    {
        for (int end = pairs.Rings.Length; end > 0; end -= PairsPerBand)
        {
            yield return (Math.Max(0, end - PairsPerBand), Math.Min(end, PairsPerBand));
        }
    }
}
