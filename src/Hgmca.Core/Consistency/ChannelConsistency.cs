using static Hgmca.Core.ConsistencyTuning;

namespace Hgmca.Core;

/// <summary>
/// Tests each channel against the others, and names the cause where one disagrees. docs/methods/calibration.md has the method.
/// </summary>
internal sealed class ChannelConsistency
{
    /// <summary>The code of the finding that says which channels were tested, and of one that says what was not.</summary>
    public const string TestedCode = "channels-agree", UntestedCode = "untested";

    // These warnings guess at a cause from what any misread channel does to the gains, the brightness or the zero levels.
    private static readonly string[] s_symptomCodes =
    [
        "gain-far-off", "beam-far-off", "angle-far-off", "rayleigh-jeans-units", "gains-uncorrected", "angles-uncorrected",
        "channel-too-faint", "channel-too-bright", "cmb-cancelled", "offsets-differ", "reference-too-faint",
    ];

    private readonly List<Misreading> _misreadings = [];
    private readonly List<Note?> _findings = [];
    private readonly bool _hasMisorderedMaps;

    /// <param name="sky">The field.</param>
    /// <param name="channels">Its coefficients, continued past their footprints but not yet calibrated.</param>
    /// <param name="pixels">What its pixels showed.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ChannelConsistency(
        ObservedMaps sky, FieldChannels channels, PixelChecks pixels, FitMask mask, CancellationToken cancellation)
    {
        _hasMisorderedMaps = pixels.Misordered is not [];
        int[] used = [.. pixels.Originals.Distinct().Except(pixels.Misordered)];
        if (pixels.HasMarkers || used is [])
        {
            Notes = [Untested("the channels against each other, until their pixels are read rightly")];
            return;
        }

        var table = new CoherenceTable(sky, channels, used, cancellation);
        _misreadings.AddRange(FrameTrials.BetweenGroups(sky, table, cancellation));
        CheckCommonFrame(sky, table);
        if (channels.Spin == 2)
        {
            CheckReflections(table, Unblamed(used), cancellation);
        }

        int[] sloped = CheckFilters(sky, channels[channels.Components[0]], Unblamed(used), mask, cancellation);
        int[] rest = Unblamed(used);
        _misreadings.AddRange(rest.Where(channel => LacksSharedSky(channel, rest, sky.Description, table)).Select(Incoherent));

        rest = Unblamed(used);
        int[] linked = Array.FindAll(rest, channel => rest.Any(other => other != channel && table[channel, other].IsClear));
        (int[] apart, int[] unsloped) = ([.. rest.Except(linked)], [.. linked.Except(sloped)]);
        string field = channels.Spin == 2 ? " in Q and U" : "";
        _findings.InsertRange(0,
        [
            linked is [] ? null : Agreeing(linked.Length, channels.Count, channels.Spin),
            apart is [] ? null : Untested($"{ChannelNumbers.Of(apart)}{field}, where the other channels share too little sky"),
            unsloped is [] ? null : Untested($"a filter on {ChannelNumbers.Of(unsloped)}{field}, which no others predict"),
        ]);
        Notes = [.. _misreadings.Select(misreading => misreading.ToNote(sky.Description)).Concat(_findings).Once()];
    }

    /// <summary>The warnings, and the findings of what was tested and what could not be.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>A finding of something that could not be tested.</summary>
    public static Note Untested(string what) => Note.Check(UntestedCode, passed: true, $"Not tested: {what}.");

    /// <summary>Whether a note says that a channel does not hold the sky that the others do.</summary>
    public static bool Blames(Note note, int channel) =>
        (Misreading.Codes.Contains(note.Code) || note.Code is "gain-far-off" or "channel-too-faint")
        && (note.Channel == channel || note.Figures.ContainsKey(Misreading.FigureOf(channel)));

    /// <summary>Whether a note only guesses at the cause of a mistake, when one has been found.</summary>
    public bool Explains(Note note) => (_misreadings.Count > 0 || _hasMisorderedMaps) && s_symptomCodes.Contains(note.Code);

    private static Note Agreeing(int agreeing, int count, int spin) => Note.Check(
        TestedCode, passed: true,
        $"{(agreeing == count ? $"All {count}" : $"{agreeing} of the {count}")} channels agree in "
            + (spin == 2 ? "the frame, signs and filtering of Q and U." : "frame, ordering and filtering."),
        ("channels", agreeing));

    private static Misreading Incoherent(int channel) => new(
        Misreading.IncoherentCode, [channel],
        "it shares no sky with the other channels, in any frame, though it is faint enough for the CMB to show. It may be "
        + "another sky, a map of noise or another column (`FitsReadOptions.Column`). Check the file, or leave it out.");

    // What the two faintest channels share is about the CMB, which every channel must share with them too.
    private static bool LacksSharedSky(int channel, int[] all, SkyDescription sky, CoherenceTable table)
    {
        int[] main = [.. all.Except([channel]).Where(Fills)];
        if (!Fills(channel) || table.ByAmplitude(main) is not [var faintest, var next, ..])
        {
            return false;
        }

        // One that is much fainter than those has another unit, which the calibration names.
        double brightness = table[channel].TypicalAmplitude / next.Amplitude;
        double expected = table[faintest.Channel, next.Channel].Strength / Math.Max(1, brightness);
        double lowest = Math.Max(expected / MaxShortfall, expected - MaxCoherenceLoss);
        return brightness > 1 / MaxShortfall
            && expected > Math.Max(MinExpectedCoherence, 2 * MinSigmas * table[channel, faintest.Channel].Error)
            && main.All(other => table[channel, other].Strength < lowest);

        bool Fills(int candidate) =>
            2 * table[candidate].Lmax >= table.Lmax && 3 * sky.Resolution.ChannelLmin[candidate] <= table.Lmax;
    }

    private int[] Unblamed(IEnumerable<int> channels) =>
        [.. channels.Except(_misreadings.SelectMany(misreading => misreading.Channels))];

    private void CheckCommonFrame(ObservedMaps sky, CoherenceTable table)
    {
        (bool isTested, Misreading? mistake) = _misreadings.Count > 0 ? (true, null) : FrameTrials.ByGalaxy(sky, table);
        _misreadings.AddRange(mistake is null ? [] : [mistake]);
        _findings.Add(isTested || sky.Frame == CoordinateFrame.Unknown
            ? null
            : Untested("the frame that all channels share, since they lack the Galactic plane"));
    }

    // Returns the channels that could be tested.
    private int[] CheckFilters(
        ObservedMaps sky, IReadOnlyList<HarmonicCoefficients> harmonics, int[] channels, FitMask mask,
        CancellationToken cancellation)
    {
        (int[] tested, Misreading[] filters) = channels is [] ? ([], [])
            : SlopeTable.CommonFilter(sky, harmonics, channels) is { } common ? (channels, [common])
            : SlopeTable.Measure(sky.Description, harmonics, channels, mask, cancellation);
        _misreadings.AddRange(filters);
        return tested;
    }

    private void CheckReflections(CoherenceTable table, int[] channels, CancellationToken cancellation)
    {
        (bool SawExcess, Misreading? Mistake)[] results =
        [
            .. table.GroupsOf(channels, pair => Math.Abs(pair.Handedness) > MinSigmas)
                .Select(group => ReflectionTrials.In(group, table, cancellation)),
        ];
        _misreadings.AddRange(results.Select(result => result.Mistake).OfType<Misreading>());
        _findings.Add(results.Any(result => result.SawExcess)
            ? null
            : Untested("the sign of U that all channels share, since E does not stand out from B"));
    }
}
