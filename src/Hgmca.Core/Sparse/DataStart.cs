using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// A first mixing matrix from the data. The leading principal components of the channel differences span the
/// foregrounds, and within that span the most extreme directions among bright samples are the purest sources.
/// </summary>
internal static class DataStart
{
    private const double BrightShare = 0.01;
    private const int FewestCandidates = 200;

    /// <returns>Channels × sources, non-negative, with unit-norm columns and the CMB first.</returns>
    public static Matrix<double> Find(SampleBlocks samples, Matrix<double> whitenedMoments, int seed)
    {
        var differences = new ChannelDifferences(samples.Channels);
        int foregrounds = samples.Sources - 1;
        Matrix<double> moments = differences.MomentsOf(whitenedMoments);
        Matrix<double> span = new SymmetricEigen(moments).Vectors.SubMatrix(0, moments.RowCount, 0, foregrounds);
        Matrix<double> projector = span.TransposeAndMultiply(span);
        Vector<double> beta = new SymmetricEigen(projector * moments * projector)
            .Solve(projector * differences.CrossMoments(whitenedMoments, differences.Mean));

        Matrix<double> bright = BrightSamples(samples);
        Matrix<double> spectra = differences.Lift(projector * differences.Basis.TransposeThisAndMultiply(bright), beta);
        List<Vector<double>> columns = [differences.CmbColumn, .. MostExtreme(spectra, foregrounds)];

        // The data may hold fewer foregrounds than were asked for.
        var random = new KeyedRandom(seed, sweep: -1, place: 0);
        while (columns.Count < samples.Sources)
        {
            columns.Add(CreateVector.Dense(samples.Channels, _ => random.NextDouble()).Normalize(2));
        }

        return CreateMatrix.DenseOfColumnVectors(columns);
    }

    // One sample from each block, since neighbouring pixels repeat one spectrum.
    private static Matrix<double> BrightSamples(SampleBlocks samples)
    {
        var peaks = new (int Offset, double Power)[samples.BlockCount];
        ParallelLoop.For(peaks.Length, block => peaks[block] = Peak(samples, block));
        int[] blocks =
        [
            .. Enumerable.Range(0, peaks.Length)
                .OrderByDescending(block => peaks[block].Power)
                .Take(Math.Max(FewestCandidates, (int)(BrightShare * peaks.Length))),
        ];
        return CreateMatrix.Dense<double>(
            samples.Channels, blocks.Length, (channel, i) => samples.Row(blocks[i], channel)[peaks[blocks[i]].Offset]);
    }

    /// <summary>The sample of a block whose channels differ most from their mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Offset, double Power) Peak(SampleBlocks samples, int block)
    {
        (int Offset, double Power) peak = (0, 0);
        for (int offset = 0; offset < SampleBlocks.BlockLength; offset++)
        {
            double sum = 0, squares = 0;
            for (int channel = 0; channel < samples.Channels; channel++)
            {
                double value = samples.Row(block, channel)[offset];
                sum += value;
                squares += value * value;
            }

            double power = squares - sum * sum / samples.Channels;
            peak = power > peak.Power ? (offset, power) : peak;
        }

        return peak;
    }

    // Successive projection (Araújo et al. 2001): on the simplex, the longest vector is a corner.
    private static IEnumerable<Vector<double>> MostExtreme(Matrix<double> spectra, int count)
    {
        Vector<double>[] candidates =
        [
            .. spectra.EnumerateColumns()
                .Select(spectrum => spectrum.Sum() < 0 ? -spectrum : spectrum)
                .Where(spectrum => spectrum.Sum() > 0 && spectrum.Minimum() >= 0)
                .Select(spectrum => spectrum.Normalize(1)),
        ];
        Vector<double>[] rests = [.. candidates];
        for (int found = 0; found < Math.Min(count, candidates.Length); found++)
        {
            int longest = rests.Index().MaxBy(rest => rest.Item.L2Norm()).Index;
            if (rests[longest].L2Norm() < 1e-6)
            {
                yield break;
            }

            yield return candidates[longest].Normalize(2);
            Vector<double> direction = rests[longest].Normalize(2);
            rests = [.. rests.Select(rest => rest - direction * (rest * direction))];
        }
    }
}
