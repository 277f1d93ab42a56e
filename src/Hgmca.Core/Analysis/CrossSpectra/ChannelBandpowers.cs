namespace Hgmca.Core;

/// <summary>
/// The binned spectra of every pair of a sky's channels, from its splits, with masks, beams and filters undone. It is immutable.
/// </summary>
/// <remarks>D_ℓ is flat within a bin, whose multipoles count alike before the beams are undone, as in NaMaster.</remarks>
[TypeFormatterSource]
public sealed partial class ChannelBandpowers
{
    private readonly ChannelSplits _splits;
    private readonly ChannelCouplings _couplings;
    private readonly MeasuredFilter? _filter;
    private readonly SplitProducts _products;
    private readonly Dictionary<(int, int), MasterEngine> _engines = [];
    private readonly bool[][] _carried;

    internal ChannelBandpowers(ChannelSplits splits, HealpixMap mask, BandpowerOptions options, CancellationToken cancellation)
    {
        int count = splits.ChannelCount;
        (_splits, Bins) = (splits, [.. MultipoleBin.For(options.Master, splits.Description.Nside)]);
        Spectra =
        [
            .. from name in options.NamesAmong(splits.Fields)
               from i in Enumerable.Range(0, count)
               from j in Enumerable.Range(i, count - i)
               where i != j || !BandpowerOptions.Repeats(name)
               select (name, i, j),
        ];
        if (options.WithCovariance)
        {
            SplitCovariance.RequireRoom(Spectra.Count, Bins.Count);
        }

        splits.RequireRoom(Bins[^1].Lmax);
        (_couplings, _hasCovariance) = (new(splits, mask, options, cancellation), options.WithCovariance);
        MaskedBins[] masks = _couplings.Masks;
        FieldResponse[] responses = [.. masks.Select((bins, channel) => splits.ResponseOf(channel, bins))];
        foreach ((int i, int j) in Enumerable.Range(0, count * count).Select(pair => Math.DivRem(pair, count)))
        {
            if (_couplings.AreInOrder(i, j))
            {
                _engines[(i, j)] = new(_couplings.Between(i, j), responses[i], responses[j], isShared: true, cancellation);
            }
        }

        _filter = options.Filter is { } skies ? new(skies, _couplings, cancellation) : null;
        _carried = [.. masks.Select((_, channel) =>
            Bins.Select((bin, place) => splits.Carries(channel, bin) && _filter?.Carries(channel, place) is not false)
                .ToArray())];
        if (!_carried.Any(bins => bins.Contains(true)))
        {
            throw new InvalidInputException(
                $"No channel's beam and filter leave anything from ell = {Bins[0].Lmin} to {Bins[^1].Lmax}. Choose other bins.");
        }

        _products = new(
            splits.Count,
            split => ParallelLoop.Select(count, i => masks[i].Masked(splits.Columns(split, i), cancellation), cancellation),
            cancellation);
    }

    /// <summary>The bins of every spectrum.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>The number of splits.</summary>
    public int SplitCount => _splits.Count;

    /// <summary>
    /// The distinct spectra, in the order of the <see cref="Covariance"/>: each name, for each pair of channels with i ≤ j. A
    /// channel's ET with itself is its TE, and is not listed again.
    /// </summary>
    public IReadOnlyList<(string Name, int I, int J)> Spectra { get; }

    /// <summary>The coupling of the masks, for other maps with the same masks and bins.</summary>
    public BandpowerWorkspace Workspace => new(_couplings.All);

    /// <summary>What is doubtful about the splits, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data, with the bins that channels do not carry.</summary>
    public IReadOnlyList<Note> Notes =>
        field ??= NoteLists.Once([.. _splits.Notes, _filter?.Note, .. _carried.Select(OfLostBins)]);

    /// <inheritdoc cref="ChannelSplits.Polarized"/>
    internal ObservedMaps[] PolarizedSplits => _splits.Polarized;

    internal Note[] FilterNotes => _filter?.Note is { } note ? [note] : [];

    /// <summary>That of Q and U, if there are any.</summary>
    internal SkyDescription Description => _splits.Description;

    /// <summary>
    /// D_ℓ in µK_CMB² of two fields, as the mean over all pairs of different splits. It is NaN in bins that a channel's beam,
    /// filter or pixels do not carry.
    /// </summary>
    /// <param name="name">Such as "TE": a field of the first channel, and then one of the second.</param>
    /// <param name="i">The first channel, from 0.</param>
    /// <param name="j">The second, which may be the same.</param>
    /// <exception cref="ArgumentException">There is no such field or channel.</exception>
    public BinnedSpectrum Signal(string name, int i, int j) => Estimate(name, i, j, _products.Signal);

    /// <summary>
    /// The noise of the mean of the splits, from their differences. With the <see cref="Signal"/> it adds up to the spectrum of
    /// the mean maps.
    /// </summary>
    /// <inheritdoc cref="Signal"/>
    public BinnedSpectrum Noise(string name, int i, int j) => Estimate(name, i, j, _products.Noise);

    /// <summary>Bins × multipoles from 0: the mean of a <see cref="Signal"/> is the sum of a row times a true C_ℓ.</summary>
    /// <param name="name">The estimated spectrum.</param>
    /// <param name="i">The first channel, from 0.</param>
    /// <param name="j">The second.</param>
    /// <param name="source">The true one; by default the same. EE and BB feed each other, and so do EB and BE.</param>
    /// <inheritdoc cref="Signal" path="/exception"/>
    public double[,] Window(string name, int i, int j, string? source = null) =>
        Window(name, source ?? name, i, j)?.ToArray() ?? new double[Bins.Count, _couplings.Masks[0].Lmax + 1];

    /// <summary>A channel's mask as it was applied: with its weights and any taper, and without the pixels it lacks.</summary>
    public HealpixMap WeightsOf(int channel) => _couplings.Masks[Checked(channel)].Mask;

    /// <summary>The numbers of spectra, channels, splits and bins.</summary>
    public override string ToString() =>
        $"{Spectra.Count} spectra of {_splits.ChannelCount} channels between {SplitCount} splits, in {Bins.Count} bins";

    /// <summary>Bins × multipoles: what the true C_ℓ of a source adds to a <see cref="Signal"/>. Null if nothing.</summary>
    /// <remarks>A measured filter is undone in the signal, leak and all, so it does not show here.</remarks>
    internal Matrix<double>? Window(string name, string source, int i, int j) => AreInOrder(name, i, j)
        ? _engines[(i, j)].Window(name, source)
        : _engines[(j, i)].Window(Reversed(name), Reversed(source));

    /// <summary>The fraction of a channel's modes of T, E or B that a measured filter leaves in a bin; 1 without one.</summary>
    internal double ModeFraction(int channel, char field, int bin) => _filter?.ModeFraction(channel, field, bin) ?? 1;

    private static string Reversed(string name) => $"{name[1]}{name[0]}";

    private int Checked(int channel) => Guard.InRange(channel, 0, _splits.ChannelCount - 1);

    private bool AreInOrder(string name, int i, int j) => Guard.NotNull(name).Length == 2 && name.All(_splits.Fields.Contains)
        ? _couplings.AreInOrder(Checked(i), Checked(j))
        : throw new ArgumentException($"A spectrum has two of the letters {_splits.Fields}, not '{name}'.", nameof(name));

    private BinnedSpectrum Estimate(string name, int i, int j, Func<MaskedField, MaskedField, double[]> masked)
    {
        Vector<double> sum = Estimator(name, i, j)
            .Select(term => term.Value * Binned(masked(term.Key.First, term.Key.Second)))
            .Aggregate(CreateVector.Dense<double>(Bins.Count), (a, b) => a + b);
        return new(Bins, [.. sum.Select((value, bin) => _carried[i][bin] && _carried[j][bin] ? value : double.NaN)]);

        Vector<double> Binned(double[] spectrum) => _couplings.Masks[0].Binned(l => spectrum[l]);
    }

    // The matrices of wanted × solved bins that make a spectrum from those of masked fields.
    private Dictionary<(MaskedField First, MaskedField Second), Matrix<double>> Estimator(string name, int i, int j)
    {
        if (!AreInOrder(name, i, j))
        {
            return Estimator(Reversed(name), j, i);
        }

        Dictionary<(MaskedField, MaskedField), Matrix<double>> terms = [];
        foreach ((string filtered, double[] factors) in _filter?.Inverse(name, i, j) ?? [(name, [.. Bins.Select(_ => 1.0)])])
        {
            foreach ((Decoupling coupling, double factor, string masked) in _engines[(i, j)].TermsOf(filtered))
            {
                (MaskedField, MaskedField) fields = (new(masked[0], i), new(masked[1], j));
                Matrix<double> term = coupling.Inverse.MapIndexed((bin, _, entry) => factor * factors[bin] * entry);
                terms[fields] = terms.TryGetValue(fields, out Matrix<double>? sum) ? sum + term : term;
            }
        }

        // Beside pure B, the terms in plain B cancel.
        return terms.Where(term => term.Value.Exists(entry => entry != 0)).ToDictionary();
    }

    private Note? OfLostBins(bool[] carried, int channel) => carried.Count(isCarried => !isCarried) is int lost and > 0
        ? new Note(
            "bins-not-carried", NoteSeverity.Choice,
            $"to leave out {lost} of the {Bins.Count} bins of {Description.Maps[channel].Name}, "
                + "which its beam, filter or pixels do not carry")
        { Channel = channel }.With(("bins", lost))
        : null;
}
