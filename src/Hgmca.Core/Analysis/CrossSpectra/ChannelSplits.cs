using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The splits of a sky's channels, as their spectra need them.</summary>
internal sealed class ChannelSplits
{
    // Below these, a bin holds little but noise and what the mask has moved there.
    private const double MinTransfer = 0.1, MinBeam = 1e-4;

    // For the temperature, for Q and U, or for both: each split.
    private readonly ObservedMaps[][] _fields;

    // For each of those, and each channel: half the difference of the splits.
    private readonly HealpixMap[][][] _differences;
    private IReadOnlyList<Angle>? _measuredAngles;

    /// <exception cref="InvalidInputException">There are too few splits, their channels differ, or two are equal.</exception>
    public ChannelSplits(MultiFrequencySky[][] fields)
    {
        _fields = [.. fields.Select(splits => Array.ConvertAll(splits, split => split.Observed))];
        if (Count < 2)
        {
            throw new InvalidInputException(
                "Cross spectra need at least two splits of each channel, with independent noise, and there "
                + $"{(Count == 1 ? "is one" : "are none")}. Give more.");
        }

        _differences = Array.ConvertAll(_fields, splits => NoiseEvidence.HalfDifferenceOf(splits[0], splits).Channels);
    }

    /// <summary>The splits of Q and U, if there are any.</summary>
    public ObservedMaps[] Polarized => _fields[^1];

    public int Count => _fields[0].Length;

    public int ChannelCount => Description.Maps.Count;

    /// <summary>That of Q and U, if there are any.</summary>
    public SkyDescription Description => _fields[^1][0].Description;

    public CoordinateFrame Frame => _fields[^1][0].Frame;

    /// <summary>"T", "EB" or "TEB".</summary>
    public string Fields => string.Concat(_fields.Select(splits => splits[0].Transforms.Parts == 1 ? "T" : "EB"));

    /// <summary>
    /// What was assumed of the maps, and any noise that they share. Where a cleaned map would end is no matter here.
    /// </summary>
    public IEnumerable<Note> Notes => _fields
        .SelectMany(splits => splits.SelectMany(split => split.Notes).Concat(SharedNoise.Find(splits)))
        .Where(note => note.Code != "cut-off");

    /// <exception cref="InvalidInputException">The coefficients of two splits do not fit in memory.</exception>
    public void RequireRoom(int lmax) => MemoryBudget.Require(
        (Count + 1) * Fields.Length * Description.MapBytes
            + 2 * ChannelCount * (Fields.Length + 1) * MemoryBudget.HarmonicBytes(Math.Min(3 * Description.Nside, 3 * lmax / 2)),
        $"The spectra of {ChannelCount} channels up to ell = {lmax}", "Lower lmax, or downgrade the maps");

    /// <summary>
    /// The shape of the noise in a masked field, from hits or else from the splits' difference; null if it is even.
    /// </summary>
    public Func<MaskedField, PowerShape?> NoiseShapes(MaskedBins[] masks, CancellationToken cancellation)
    {
        Dictionary<(MaskedBins, HealpixMap), PowerShape> ofHits = [];
        PowerShape?[][] shapes = [.. masks.Select((bins, channel) => _fields[^1][0].Noise.PatternOf(channel) is { } variance
            ? [ofHits.GetValueOrDefault((bins, variance))
                ?? (ofHits[(bins, variance)] = PowerShape.Uneven(bins.Mask, variance.FillMissing(0)))]
            : Measured(bins, [.. _differences.SelectMany(maps => maps[channel])]))];
        return field => shapes[field.Map][field.Letter == 'T' ? 0 : ^1];

        PowerShape?[] Measured(MaskedBins bins, HealpixMap[] noise) =>
        [
            .. from field in bins.Masked(noise, cancellation)
               where field.Key is 'T' or 'E'
               select bins.Patches.Measure(field.Value, bins.Smooth(PowerSpectrum.Of(field.Value).Values), cancellation)?.Shape,
        ];
    }

    /// <summary>The T, the Q and U, or all three of a channel in a split, with any known angle undone.</summary>
    public HealpixMap[] Columns(int split, int channel) =>
        [.. _fields.SelectMany(splits => Rotated(splits[split].Channels[channel], Derotation(channel)))];

    /// <summary>A mask on a channel's grid, times any weights, and without the pixels that any of its splits lacks.</summary>
    /// <exception cref="InvalidInputException">The weights do not suit the channel, or nothing is left.</exception>
    public HealpixMap MaskOf(int channel, HealpixMap mask, HealpixMap? weights)
    {
        MapLabel label = Description.Maps[channel];
        var grid = new HealpixGrid(label.Nside);
        double[] values = [.. SkyMask.OnGrid(mask, Frame, grid).Values];
        if (weights is not null)
        {
            HealpixMap factors = SkyMask.CheckedWeights(weights, label.Frame).OnGrid(grid);
            TensorPrimitives.Multiply(values, Description.Frames.RotateWeights(channel, factors).Values, values);
        }

        foreach (double[] map in _fields.SelectMany(splits => splits).Select(split => split.Channels[channel][0].Storage))
        {
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                values[pixel] = double.IsNaN(map[pixel]) ? 0 : values[pixel];
            }
        }

        return Array.Exists(values, value => value > 0)
            ? new HealpixMap(grid, values, unit: null, Frame).WithOrigin(mask.Origin)
            : throw new InvalidInputException(
                $"{label.Name}: it has no data where {mask.Origin ?? "the mask"} keeps the sky. Check the mask's frame, or leave "
                + "the channel out.");
    }

    /// <summary>The same splits with each channel's measured angle undone too.</summary>
    public ChannelSplits Derotated(IReadOnlyList<Angle> angles)
    {
        var copy = (ChannelSplits)MemberwiseClone();
        copy._measuredAngles = angles;
        return copy;
    }

    public FieldResponse ResponseOf(int channel, MaskedBins bins) =>
        bins.ResponseOf(BeamOf(channel, _fields[0]), BeamOf(channel, _fields[^1]), Description.Channels[channel].Passed);

    /// <summary>Whether a channel's pixels, beam and filter leave enough of a bin to be measured.</summary>
    public bool Carries(int channel, MultipoleBin bin)
    {
        (Channel described, int nside) = (Description.Channels[channel], Description.Maps[channel].Nside);
        int reach = described.Lmax ?? (nside == Description.Nside ? 3 * nside - 1 : SphericalHarmonics.DefaultLmax(nside));
        return bin.Lmin >= (described.Lmin ?? 0) && bin.Lmax <= reach
            && bin.Multipoles.Average(l => Math.Pow(described.Passed(l), 2)) >= MinTransfer * MinTransfer
            && _fields.All(splits => BeamOf(channel, splits)[(int)bin.Center] >= MinBeam);
    }

    private Angle Derotation(int channel) =>
        Angle.FromRadians(Description.Resolution.Derotation(channel).Radians - (_measuredAngles?[channel].Radians ?? 0));

    private static Beam BeamOf(int channel, ObservedMaps[] splits) => splits[0].Description.Channels[channel].Beam ?? Beam.None;

    // Q + iU times exp(2iα). It comes before the mask, since pure modes cannot be rotated.
    private static HealpixMap[] Rotated(HealpixMap[] parts, Angle angle)
    {
        (double sin, double cos) = Math.SinCos(2 * angle.Radians);
        return parts is [{ } q, { } u] && angle.Radians != 0
            ? [MapArithmetic.AddMultiple(q.Scale(cos), -sin, u), MapArithmetic.AddMultiple(u.Scale(cos), sin, q)]
            : parts;
    }
}
