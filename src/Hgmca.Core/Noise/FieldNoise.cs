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
    public NoiseModel? Stated => field ??= FromSplits() ?? FromVariances() ?? FromWhiteLevels();

    /// <summary>
    /// Each channel's variance over the sky, from rms maps, hits or splits; null if the user gave none of these.
    /// </summary>
    public HealpixMap[]? Patterns
    {
        get
        {
            WasUsed = true;
            NoiseEvidence evidence = observed.Noise;
            return field ??= evidence is { Patterns: null, HalfDifference: null }
                ? null
                : [.. Sky.Maps.Select(
                    (_, i) => NoiseModel.PatternOf(evidence.PatternOf(i), evidence.HalfDifference?.Channels[i]))];
        }
    }

    /// <summary>Where the <see cref="Patterns"/> come from, in words for a user.</summary>
    public string PatternsOrigin =>
        observed.Noise.Variances is not null ? "the rms maps" : InverseHits is not null ? "the hit maps" : "the splits";

    public NoiseModel Model => _model ??= observed.Noise.HalfDifference is null ? Checked() : Stated!;

    /// <summary>
    /// Where the <see cref="Model"/> came from and what is doubtful, if it was asked for. Rms maps weight every fit, so they are
    /// always checked.
    /// </summary>
    public IEnumerable<Note> Notes =>
        _model is not null ? _model.Notes.Prepend(Note.Choice("noise-origin", $"noise from {_model.Origin}"))
        : observed.Noise.Variances is not null ? Checked().Notes
        : [];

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

        NoiseModel coarse = stated with { Patterns = stated.Patterns?.Select(Coarsened).ToArray() };
        var agreement = new NoiseAgreement(coarse, measured);
        return OfAnotherKind(stated, coarse, agreement, measured)
            ?? (agreement.Refutation is { } refutation
                ? NoiseModel.OfData(Sky, measured, InverseHits) with { Notes = [Mismatch(stated, refutation)] }
                : stated);

        static HealpixMap Coarsened(HealpixMap pattern) =>
            pattern.OnGrid(new(Math.Min(PatchLayout.PowerOfTwo(pattern.Nside), PatchSample.PatternNside), PixelOrdering.Nested));
    }

    // The noise if the data show the rms maps, or one of them, to be variances or inverse variances.
    private NoiseModel? OfAnotherKind(NoiseModel stated, NoiseModel coarse, NoiseAgreement asRms, QuietNoise[] measured)
    {
        if (observed.Noise is not { Variances: not null, RmsFiles: { } files } || !asRms.Suspects.Any())
        {
            return null;
        }

        double[] factors = Array.ConvertAll(files, file => file.Factor);
        (RmsReading? best, NoiseAgreement.Comparison? witness, double support) = (null, null, 0);
        foreach (RmsReading reading in RmsReading.Of(files.Length, asRms.Suspects))
        {
            // Files are made alike, so a reading of them all goes before any of one.
            if (best?.Channels.Length > reading.Channels.Length)
            {
                break;
            }

            var agreement = new NoiseAgreement(reading.ApplyTo(coarse, factors), measured);
            if (agreement.Support > support && asRms.ExplainedBy(agreement, reading.Channels) is { } explained)
            {
                (best, witness, support) = (reading, explained, agreement.Support);
            }
        }

        if (best is null || witness is not (int channel, double ratio))
        {
            return null;
        }

        string message = $"{files[channel].Name}: as an rms it gives {Sky.Maps[channel].Name} {InWords(ratio)}, but {best}. "
            + $"The errors take it so, but the fit was weighted by it as an rms. {best.Remedy}";
        var warning = Note.Warning("noise-kind", channel, message, ("ratio", 1 / ratio));
        return best.ApplyTo(stated, factors) with { Notes = [warning] };
    }

    private Note Mismatch(NoiseModel stated, NoiseAgreement.Comparison refutation)
    {
        const string TooHighCode = "noise-too-high", TooLowCode = "noise-too-low";
        (int channel, double ratio) = refutation;
        string kind = observed.Noise.Variances is null ? "" : "that they are not variances or their inverses, ";
        return Note.Warning(
            ratio < 1 ? TooHighCode : TooLowCode, channel,
            $"{Sky.Maps[channel].Name}: {stated.Origin} give it {InWords(ratio)}, so all noise is taken from the data. "
                + $"Check their unit, {kind}and whether {(ratio < 1 ? "the maps were smoothed" : "they are of a deeper map")}.",
            ("ratio", 1 / ratio));
    }

    private static string InWords(double ratio) =>
        (ratio < 1 ? Invariant($"{PrintableText.Round(1 / ratio)} times") : Invariant($"1/{PrintableText.Round(ratio)} of"))
        + " the noise power that it holds";

    private NoiseModel? FromSplits() => observed.Noise.HalfDifference is { } half
        ? NoiseModel.OfSplits(half, stages.OnFootprints.ChannelsOf(half, cancellation)[Quietest], Patterns!)
        : null;

    private NoiseModel? FromVariances() =>
        observed.Noise.Variances is { } variances ? NoiseModel.OfVariances(Sky, variances).After(stages) : null;

    private NoiseModel? FromWhiteLevels() => Sky.Channels[0].NoiseMicrokelvinArcminutes is null
        ? null
        : NoiseModel.White(Sky, Sky.Channels.Select(channel => channel.NoiseMicrokelvinArcminutes!.Value))
            .WithHits(InverseHits, Patterns).WithGains(stages.Find<ChannelCalibration>()).After(stages);
}
