using System.Numerics;
using static Hgmca.Core.ConsistencyTuning;

namespace Hgmca.Core;

/// <summary>The coherence of each pair of a sky's channels on scales of degrees, and the groups that show one sky.</summary>
internal sealed class CoherenceTable
{
    private readonly Dictionary<int, PhaseMap> _phases;
    private readonly Dictionary<(int, int), Coherence> _pairs = [];

    /// <param name="sky">The field.</param>
    /// <param name="channels">Its coefficients.</param>
    /// <param name="used">The channels to take, of which there is at least one.</param>
    /// <param name="cancellation">Stops the work.</param>
    public CoherenceTable(ObservedMaps sky, FieldChannels channels, int[] used, CancellationToken cancellation)
    {
        double forModes = Math.Min(MaxPatchLmax, WholeSkyLmax / Math.Sqrt(used.Min(sky.SkyFractionOf)));
        int pastFilters = 3 * used.Max(channel => sky.Description.Resolution.ChannelLmin[channel]);
        int reach = used.Max(channel => channels.Channel(channel)[0].Lmax);
        Lmax = (int)Math.Min(Math.Max(forModes, pastFilters), Math.Min(MaxLmax, reach));

        double[] window =
            [.. Enumerable.Range(0, Lmax + 1).Select(l => l < ChannelBand.FirstMultipole ? 0 : Window(l / (Lmax + 1.0)))];
        var grid = new HealpixGrid((int)BitOperations.RoundUpToPowerOf2((uint)(Lmax + 2) / 3));
        _phases = used.Zip(ParallelLoop.Select(used.Length, i => PhasesOf(used[i]), cancellation)).ToDictionary();
        Groups =
            [.. GroupsOf(used, pair => pair.IsClear && pair.Strength > SureCoherence).OrderByDescending(group => group.Length)];

        PhaseMap PhasesOf(int channel) => new(
            [.. channels.Channel(channel).Select(alm => alm.Filter(window))], sky.Channels[channel][0], grid, null, cancellation);
    }

    /// <summary>The end of the band.</summary>
    public int Lmax { get; }

    /// <summary>Channels that high coherences link, from the largest group.</summary>
    public int[][] Groups { get; }

    public IEnumerable<int> Channels => _phases.Keys;

    public PhaseMap this[int channel] => _phases[channel];

    public Coherence this[int first, int second] => _pairs.TryGetValue((first, second), out Coherence known)
        ? known
        : _pairs[(first, second)] = _phases[first].With(_phases[second]);

    /// <summary>The sets of channels that chains of pairs link. Each channel comes after the one that linked it.</summary>
    public IEnumerable<int[]> GroupsOf(int[] channels, Func<Coherence, bool> links)
    {
        for (List<int> rest = [.. channels]; rest.Count > 0;)
        {
            List<int> group = [rest[0]];
            for (int i = 0; i < group.Count; i++)
            {
                rest.RemoveAll(group.Contains);
                int member = group[i];
                group.AddRange(rest.Where(other => links(this[member, other])));
            }

            yield return [.. group];
        }
    }

    /// <summary>Some channels from the faintest, which has the most CMB for its foregrounds and noise.</summary>
    public (int Channel, double Amplitude)[] ByAmplitude(int[] channels) =>
        [.. channels.Select(channel => (channel, this[channel].TypicalAmplitude)).OrderBy(entry => entry.TypicalAmplitude)];

    // At x = ℓ/ℓmax. Each ℓ of a sky with a flat D_ℓ counts about alike, and the ends fade, so that the Galaxy does not ring.
    private static double Window(double x) => Math.Sqrt(x * double.SinPi(Math.Sqrt(x))) * Math.Min(1, Math.Pow(12 * x, 2));
}
