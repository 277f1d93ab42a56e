using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// The transforms of fields of spin 0 and 2. To bound the working memory, maps are taken in passes. Rings are taken in bands,
/// unless a <see cref="MeridianPlan"/> makes them all at once.
/// </summary>
internal sealed class HarmonicEngine(RingPairs pairs, int lmax, CancellationToken cancellation) : ITransformEngine
{
    /// <summary>The most maps that share one recurrence. The sums of more would not fit in the first-level cache.</summary>
    public const int MapsPerPass = 4;

    // The ring pairs whose modes are held at once. More take more memory, and fewer repeat each order's set-up more often.
    private const int PairsPerBand = 11 * RingPairs.Padding;

    // Where four maps' modes on all rings take more than this, a pass has two, for a ninth more multiply-adds.
    private const double MaxPassBytes = 256e6;

    // Strips are there to save memory. They follow a plan only if the modes of all their maps fit in this, as those of nine
    // channels do up to nside 1024 and ℓmax 2048.
    private const double MaxHeldBytes = 900e6;

    // The strips and modes of eight maps take 1 GB here.
    private const int MaxWidePassNside = 1024;

    public HarmonicEngine(int nside, int lmax, CancellationToken cancellation)
        : this(RingPairs.ForHealpix(nside), lmax, cancellation)
    {
    }

    public int Nside => pairs.Nside;

    public int Lmax => lmax;

    /// <summary>0, or 2 for the transforms between Q and U and E and B.</summary>
    public int Spin { get; init; }

    /// <summary>
    /// Whether a synthesis or an adjoint may work in single precision, whatever its maps hold. It is then good to 1e-5 of the
    /// largest value, which must lie between 1e-15 and 1e25.
    /// </summary>
    public bool IsSingle { get; init; } = Compute.UsesSingleTransforms;

    /// <summary>Whether to do without a <see cref="MeridianPlan"/>, as a check of it.</summary>
    public bool SumsOnEveryRing { get; init; }

    public int Parts => Spin == 0 ? 1 : 2;

    public double PixelArea => 4 * Math.PI / pairs.PixelCount;

    // Single precision would gain nothing without vectors.
    private bool WorksInSingle => IsSingle && Compute.VectorWidth != VectorWidth.Scalar;

    /// <summary>The working memory of a transform on HEALPix rings, whole or in strips.</summary>
    public static double WorkingBytes(int nside, int lmax, int maps)
    {
        double modes = MeridianPlan.MayPay(nside, lmax) ? ModeBytes(nside, lmax, isSingle: false) : 0;
        double held = maps * modes <= MaxHeldBytes ? maps * modes : 0;
        double inBands = BandBytes(2 * nside, lmax, 1) * (StripPasses(maps, nside) is [var first, ..] ? first.End.Value : 0);
        return Math.Max(inBands, Math.Max(held, Math.Min(maps, MapsPerPlannedPass(modes)) * modes));
    }

    /// <summary>The same on any other rings.</summary>
    public static double BandBytes(int pairCount, int lmax, int maps) =>
        4.0 * sizeof(double) * Math.Min(PairsPerBand, pairCount) * (lmax + 1) * Math.Min(maps, MapsPerPass);

    /// <summary>
    /// The <see cref="Passes"/> of a synthesis in strips. The scales that it serves begin at a high ℓ, up to which the recurrence
    /// runs with nothing to sum. So twice as many maps share it, where memory allows.
    /// </summary>
    public static Range[] StripPasses(int maps, int nside, int parts = 1) =>
        Passes(maps, parts, nside <= MaxWidePassNside ? 2 * MapsPerPass : MapsPerPass);

    public static int StripLength(int nside) => RingStrip.RowLength(nside, PairsPerBand);

    /// <summary>Cuts a number of maps into the fewest passes, as evenly as can be with the parts of a field together.</summary>
    public static Range[] Passes(int maps, int parts = 1, int max = MapsPerPass)
    {
        var passes = new Range[(maps + max - 1) / max];
        for (int pass = 0; pass < passes.Length; pass++)
        {
            // The largest comes first, so that the others fit in its memory.
            passes[pass] = StartOf(pass)..StartOf(pass + 1);
        }

        return passes;

        int StartOf(int pass) => (pass * maps / parts + passes.Length - 1) / passes.Length * parts;
    }

    public void Synthesize(FilteredHarmonics[] fields, Memory<double>[] maps)
    {
        Synthesize<double>(fields, maps);
        for (int i = 0; Spin != 0 && !IsSingle && i < fields.Length; i += Parts)
        {
            PolarSpinPixels.Write(fields[i], fields[i + 1], Nside, lmax, maps[i], maps[i + 1]);
        }
    }

    public void Synthesize(FilteredHarmonics[] fields, Memory<float>[] maps) => Synthesize<float>(fields, maps);

    /// <summary>A synthesis a band at a time, from the equator, into rows of <see cref="StripLength"/>.</summary>
    public IEnumerable<RingStrip> SynthesizeStrips(FilteredHarmonics[] fields, Memory<double>[] rows)
    {
        TransformTally.Add("synthesis", Nside, lmax, fields.Length);
        bool isSingle = WorksInSingle;
        MeridianPlan? plan = fields.Length * ModeBytes(Nside, lmax, isSingle) <= MaxHeldBytes ? Plan(isSingle) : null;
        Range[] passes = StripPasses(fields.Length, Nside, Parts);
        var held = new List<RingBand>();
        try
        {
            for (int pass = 0; plan is not null && pass < passes.Length; pass++)
            {
                held.Add(Create(0, pairs.Rings.Length, passes[pass]));
                held[pass].FromHarmonics(fields[passes[pass]]);
            }

            RingStrip? before = null;
            foreach ((int first, int count) in Bands(PairsPerBand))
            {
                var strip = RingStrip.Of(Nside, first + 1, first + count, StripLength(Nside));
                ParallelLoop.For(before is null ? 0 : fields.Length, map => strip.TakeOver(before!.Value, rows[map].Span));
                foreach ((int index, Range pass) in passes.Index())
                {
                    using RingBand? band = held.Count > 0 ? null : Create(first, count, pass);
                    band?.FromHarmonics(fields[pass]);
                    (band ?? held[index]).ToPixels(Array.ConvertAll(rows[pass], row => row[..StripLength(Nside)]), strip);
                }

                before = strip;
                yield return strip;
            }
        }
        finally
        {
            held.ForEach(band => band.Dispose());
        }

        RingBand Create(int first, int count, Range pass) =>
            RingBand.Create(new(pairs, first, count, lmax, fields[pass].Length, Spin, isSingle), plan, cancellation);
    }

    public void Adjoint(Memory<double>[] maps, double weight, Memory<Complex>[] results) =>
        Adjoint<double>(maps, weight, results);

    public void Adjoint(Memory<float>[] maps, double weight, Memory<Complex>[] results) =>
        Adjoint<float>(maps, weight, results);

    public void RoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results) =>
        ForEachBand("round trip", fields.Length, isSingle: false, (band, pass, isFirst) =>
        {
            band.FromHarmonicsThroughPixels(FilteredHarmonics.Plain(fields[pass], lmax));
            band.ToHarmonics(PixelArea, results[pass], overwrites: isFirst);
        });

    /// <summary>See <see cref="QuadratureCorrection.Apply"/>.</summary>
    public void Correct(Memory<Complex>[] quadratures, double[] steps)
    {
        TransformTally.Add("polar correction", Nside, lmax, quadratures.Length);
        foreach (Range pass in Passes(quadratures.Length, Parts))
        {
            QuadratureCorrection.Apply(Nside, lmax, Spin, quadratures[pass], steps, cancellation);
        }
    }

    // The modes of one map on all rings. The orders that matter are sin θ of all, which with their margin is about 0.72.
    private static double ModeBytes(int nside, int lmax, bool isSingle) =>
        0.72 * 4 * (isSingle ? sizeof(float) : sizeof(double)) * 2 * nside * (lmax + 1);

    private static int MapsPerPlannedPass(double modeBytes) => MapsPerPass * modeBytes <= MaxPassBytes ? MapsPerPass : 2;

    private MeridianPlan? Plan(bool isSingle) => SumsOnEveryRing ? null : MeridianPlan.Of(Nside, lmax, Spin, isSingle);

    private void Synthesize<TPixel>(FilteredHarmonics[] fields, Memory<TPixel>[] maps)
        where TPixel : unmanaged =>
        ForEachBand("synthesis", fields.Length, WorksInSingle, (band, pass, _) =>
        {
            band.FromHarmonics(fields[pass]);
            band.ToPixels(Array.ConvertAll(maps[pass], map => map[..pairs.PixelCount]), strip: null);
        });

    private void Adjoint<TPixel>(Memory<TPixel>[] maps, double weight, Memory<Complex>[] results)
        where TPixel : unmanaged =>
        ForEachBand("adjoint", maps.Length, WorksInSingle, (band, pass, isFirst) =>
        {
            band.FromPixels(maps[pass]);
            band.ToHarmonics(weight, results[pass], overwrites: isFirst);
        });

    private void ForEachBand(string kind, int maps, bool isSingle, Action<RingBand, Range, bool> body)
    {
        TransformTally.Add(kind, Nside, lmax, maps);
        MeridianPlan? plan = Plan(isSingle);
        int mapsPerPass = plan is null ? MapsPerPass : MapsPerPlannedPass(ModeBytes(Nside, lmax, isSingle));
        foreach (Range pass in Passes(maps, Parts, mapsPerPass))
        {
            foreach ((int first, int count) in Bands(plan is null ? PairsPerBand : pairs.Rings.Length))
            {
                var shape = new BandShape(pairs, first, count, lmax, pass.GetOffsetAndLength(maps).Length, Spin, isSingle);
                using var band = RingBand.Create(shape, plan, cancellation);
                body(band, pass, first + count == pairs.Rings.Length);
            }
        }
    }

    // Bands are cut from the equator, so that a short one is left to the cheap polar rings.
    private IEnumerable<(int FirstPair, int Count)> Bands(int length)
    {
        for (int end = pairs.Rings.Length; end > 0; end -= length)
        {
            yield return (Math.Max(0, end - length), Math.Min(end, length));
        }
    }
}
