using static Hgmca.Core.LeafTuning;

namespace Hgmca.Core;

/// <summary>
/// The fraction of each channel's foregrounds that the SEDs miss, which counts as noise. Without it the brightest pixels, where
/// no SED is good enough, would decide every parameter.
/// </summary>
/// <param name="model">The model whose variances it keeps up to date.</param>
/// <param name="floors">The least fraction of each channel.</param>
/// <param name="slack">As in <see cref="SedTrust"/>.</param>
internal sealed class LawErrors(LeafModel model, double[] floors, double slack)
{
    public double[] Fractions { get; } = Array.ConvertAll(floors, _ => FirstSedError);

    /// <summary>Sets the variances before any fit, as if the data were all foregrounds.</summary>
    public void Start(NodeTable data)
    {
        (int channels, int parts) = (floors.Length, data.Width / floors.Length);
        var squares = new NodeTable(data.Count, channels);
        ParallelLoop.ForRanges(data.Count, (start, end) =>
        {
            for (int i = start * data.Width; i < end * data.Width; i++)
            {
                squares.Values[i / data.Width * channels + i % channels] += data.Values[i] * data.Values[i] / parts;
            }
        });
        SetVariances(squares.MeanOver(model.Variances.Count));
    }

    /// <summary>Moves each share towards that at which the residuals are as large as expected, where it matters.</summary>
    /// <param name="misfits">What <see cref="LeafLikelihoods"/> measured.</param>
    public void Update(NodeTable misfits)
    {
        (NodeTable parents, int channels) = (misfits.MeanOver(model.Variances.Count), floors.Length);
        ParallelLoop.For(channels, channel =>
        {
            (double found, double expected) = (0, 0);
            for (int node = 0; node < parents.Count; node++)
            {
                double fromSeds = 1 - model.Noise.Above(node, parents.Count)[channel] / model.Variances[node][channel];
                double weight = model.Trust[node][0] * fromSeds * fromSeds;
                found += weight * parents[node][channels + channel];
                expected += weight * (parents[node][2 * channels + channel] + MinFreedom);
            }

            double ratio = expected > 0 ? Math.Clamp(found / (slack * expected), 1 / MaxErrorChange, MaxErrorChange) : 1;
            Fractions[channel] = Math.Clamp(Fractions[channel] * Math.Sqrt(ratio), floors[channel], 1);
        });
        SetVariances(parents);
    }

    private void SetVariances(NodeTable brightness) => ParallelLoop.ForRanges(brightness.Count, (start, end) =>
    {
        for (int node = start; node < end; node++)
        {
            ReadOnlySpan<double> noise = model.Noise.Above(node, brightness.Count), squares = brightness[node];
            for (int channel = 0; channel < noise.Length; channel++)
            {
                model.Variances[node][channel] = noise[channel] + Fractions[channel] * Fractions[channel] * squares[channel];
            }
        }
    });
}
