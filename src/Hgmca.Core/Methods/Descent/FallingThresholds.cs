using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>Follows a <see cref="ThresholdSchedule"/>, with statistics from an even selection of the samples.</summary>
internal sealed class FallingThresholds
{
    // This many samples give a median to about one per cent.
    private const int MaxSamples = 1 << 14;

    // The first sweep keeps the samples above this. Fewer are each purer in one source, but give noisier columns.
    private const double FirstQuantile = 0.99;

    private readonly Matrix<double> _samples;
    private readonly ThresholdSchedule _schedule;

    public FallingThresholds(SampleBlocks samples, ThresholdSchedule schedule)
    {
        // An odd stride visits every place in a block. Samples of zero are padding, or masked.
        long count = (long)samples.BlockCount * SampleBlocks.BlockLength, stride = (count / MaxSamples) | 1;
        _samples = samples.Gather(
        [
            .. Enumerable.Range(0, (int)(count / stride))
                .Select(i => Math.DivRem(i * stride, SampleBlocks.BlockLength))
                .Select(place => (Block: (int)place.Quotient, Offset: (int)place.Remainder))
                .Where(at => Enumerable.Range(0, samples.Channels).Any(row => samples.Row(at.Block, row)[at.Offset] != 0)),
        ]);
        _schedule = schedule;
    }

    /// <summary>The threshold of each row of A⁺X.</summary>
    public double[] At(int sweep, Matrix<double> unmixing)
    {
        double[] thresholds = new double[unmixing.RowCount];
        double fallen = _schedule.Sweeps == 1 ? 1 : sweep / (_schedule.Sweeps - 1.0);
        ParallelLoop.For(_samples.ColumnCount == 0 ? 0 : thresholds.Length, source =>
        {
            double[] values = (unmixing.Row(source) * _samples).AsArray();
            double median = ArrayStatistics.MedianInplace(values);
            double mad = ArrayStatistics.MedianInplace(Array.ConvertAll(values, value => Math.Abs(value - median)));
            double last = _schedule.FinalDeviations * RobustScale.DeviationPerMad * mad;
            double first = Math.Max(last, ArrayStatistics.QuantileInplace(Array.ConvertAll(values, Math.Abs), FirstQuantile));
            thresholds[source] = Math.Pow(first, 1 - fallen) * Math.Pow(last, fallen);
        });
        return thresholds;
    }
}
