using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// Finds the one <see cref="NoiseModel"/> of a field's channels after their stages, for every fit and every error. It comes from
/// the first that a sky has of splits, rms maps and noise levels, and otherwise from the data. Any hit maps give its pattern.
/// Nothing is done until it is asked.
/// </summary>
/// <param name="observed">The field.</param>
/// <param name="stages">Its stages.</param>
/// <param name="bands">The fit's.</param>
/// <param name="mask">The fit's.</param>
/// <param name="cancellation">Stops the transforms.</param>
internal sealed class FieldNoise(
    ObservedMaps observed, StageChain stages, IReadOnlyList<ChannelBand> bands, FitMask mask, CancellationToken cancellation)
{
    // What was stated is refused if the data, which hold that noise, have less than this fraction of it.
    private const double MinFractionInData = 0.4;

    private NoiseModel? _model;

    /// <summary>Whether anybody has asked for the splits or for the noise's patterns.</summary>
    public bool WasUsed { get; private set; }

    /// <summary>Half the difference of the splits; null if there are none.</summary>
    public FieldChannels? HalfDifference
    {
        get
        {
            WasUsed = true;
            return observed.Noise.HalfDifference is { } half ? stages.ChannelsOf(half, cancellation) : null;
        }
    }

    /// <summary>What the user gave, unchecked; null if that is nothing.</summary>
    public NoiseModel? Stated => field ??=
        observed.Noise.HalfDifference is { } half
            ? NoiseModel.OfSplits(half, stages.OnFootprints.ChannelsOf(half, cancellation)[Quietest], Patterns!)
        : observed.Noise.Variances is { } variances ? NoiseModel.OfVariances(Sky, variances).After(stages)
        : Sky.Channels[0].NoiseMicrokelvinArcminutes is null ? null
        : NoiseModel.White(Sky, Sky.Channels.Select(channel => channel.NoiseMicrokelvinArcminutes!.Value))
            .WithHits(InverseHits, Patterns).WithGains(stages.Find<ChannelCalibration>()).After(stages);

    /// <summary>
    /// Each channel's variance over the sky, from rms maps, hits or splits; null if the user gave none of these.
    /// </summary>
    public HealpixMap[]? Patterns
    {
        get
        {
            WasUsed = true;
            NoiseEvidence given = observed.Noise;
            return field ??= given is { Patterns: null, HalfDifference: null }
                ? null
                : [.. Sky.Maps.Select((_, i) => NoiseModel.PatternOf(given.PatternOf(i), given.HalfDifference?.Channels[i]))];
        }
    }

    /// <summary>Where the <see cref="Patterns"/> come from, in words for a user.</summary>
    public string PatternsOrigin =>
        observed.Noise.Variances is not null ? "the rms maps" : InverseHits is not null ? "the hit maps" : "the splits";

    public NoiseModel Model => _model ??= observed.Noise.HalfDifference is null ? Checked() : Stated!;

    /// <summary>Where the <see cref="Model"/> came from and what is doubtful, if it was asked for.</summary>
    public IEnumerable<Note> Notes => _model?.Notes.Prepend(Note.Choice("noise-origin", $"noise from {_model.Origin}")) ?? [];

    private SkyDescription Sky => observed.Description;

    private HealpixMap?[]? InverseHits => observed.Noise.InverseHits;

    // B has the least signal to hide the noise, which is the same in E.
    private SkyField Quietest => observed.Components[^1].Field;

    /// <summary>The noise of a sky with no stages.</summary>
    public static NoiseModel OfMaps(MultiFrequencySky sky, CancellationToken cancellation)
    {
        var none = new StageChain([], sky.Description.BandLimit(null));
        return new FieldNoise(sky.Observed, none, sky.Description.Bands(lmax: null), new(sky), cancellation).Model;
    }

    private NoiseModel Checked()
    {
        IReadOnlyList<HarmonicCoefficients> channels = stages.ChannelsOf(observed, cancellation)[Quietest];

        // Each channel is measured in the first band that has it.
        QuietNoise[] measured =
        [
            .. from index in Enumerable.Range(0, channels.Count)
               let band = bands.FirstOrDefault(band => band.Channels.Contains(index))
               where band is not null
               group index by band into first
               let layout = QuietNoise.LayoutFor(first.Key, Sky.Nside)
               select new QuietNoise(channels, layout, Sky.Resolution, mask.For(first.Key.Channels), InverseHits, cancellation)
               {
                   Introduced = [.. first],
               },
        ];
        if (Stated is not { } stated)
        {
            return NoiseModel.OfData(Sky, measured, InverseHits);
        }

        (int channel, double fraction) = measured
            .SelectMany(quiet => stated.Through(quiet.Band, quiet.Scale.Lmax, l => quiet.Scale.Window[l])
                .Select((power, i) => (quiet.Band.Channels[i], quiet.Ceiling[i] / (power * DeepestPart(quiet.Band.Channels[i])))))
            .MinBy(entry => entry.Item2);
        return !(fraction < MinFractionInData) ? stated : NoiseModel.OfData(Sky, measured, InverseHits) with
        {
            Notes = [Note.Warning(
                "noise-too-high", channel,
                Invariant($"{Sky.Maps[channel].Name}: {stated.Origin} give it {PrintableText.Round(1 / fraction)} times the ")
                    + "noise power that it holds, so all noise is taken from the data. Check their unit, and whether the maps "
                    + "were smoothed.",
                ("ratio", 1 / fraction))],
        };

        // The quiet sky may be the deepest part of an uneven survey.
        double DeepestPart(int i) => stated.Pattern(i, level: 3).Order().ElementAt(PatchTree.PatchCount(3) / 10);
    }
}
