using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// The MASTER method for any spectrum of T, E and B of two maps. A name such as "TE" has a field of the first map and then one of
/// the second.
/// </summary>
/// <remarks>
/// EE + BB and EB − BE couple only to themselves, and so do EE − BB and EB + BE. Each is then solved as a scalar spectrum is.
/// </remarks>
internal sealed class MasterEngine
{
    private readonly Dictionary<string, MasterTerm[]> _terms = [];

    /// <param name="coupling">That of the maps' masks.</param>
    /// <param name="first">The response of the map under its first mask.</param>
    /// <param name="second">That of the other.</param>
    /// <param name="isShared">Whether other pairs of maps have the same coupling.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The masks do not allow the bins.</exception>
    public MasterEngine(
        BinnedCoupling coupling, FieldResponse first, FieldResponse second, bool isShared, CancellationToken cancellation)
    {
        (Coupling, Response) = (coupling, first);
        bool isSymmetric = first == second && coupling.First == coupling.Second;
        Dictionary<(CouplingKind, bool), Decoupling> decouplings = [];
        foreach (string name in Bins.Fields.SelectMany(_ => Bins.Fields, (a, b) => $"{a}{b}"))
        {
            _terms[name] = [.. KindsOf(name).Select(term => new MasterTerm(Undo(term.Kind, name), term.Factor, term.Masked))];
        }

        if (Bins.Purified is [char purified])
        {
            (Decoupling sum, Decoupling difference, Decoupling pure) = Decoupling.BesidePure(
                Undo(CouplingKind.Sum, "EE"), Undo(CouplingKind.Difference, "EE"), Undo(CouplingKind.Pure, "EE"));
            string other = $"{purified}{purified}", plain = MasterTerm.PartnerOf(other);
            _terms[plain] =
            [
                new(sum, 0.5, plain), new(difference, 0.5, plain), new(sum, 0.5, other), new(difference, -0.5, other),
                new(pure, -1, Purified(other)),
            ];
        }

        Decoupling Undo(CouplingKind kind, string name)
        {
            (CouplingKind Kind, bool FirstIsT) key = (kind, name[0] == 'T' || (isSymmetric && name[1] == 'T'));
            return decouplings.GetValueOrDefault(key) ?? (decouplings[key] = new(
                coupling, kind, key.FirstIsT, [.. first.Of(name[0]).Zip(second.Of(name[1]), (a, b) => a * b)], isShared,
                cancellation));
        }
    }

    public BinnedCoupling Coupling { get; }

    /// <summary>Those of the first mask.</summary>
    public MaskedBins Bins => Coupling.First;

    /// <summary>That of the first map.</summary>
    public FieldResponse Response { get; }

    /// <summary>From which it was made, if both maps have one mask and one beam.</summary>
    public MasterOptions Options { get; private init; } = new();

    /// <summary>Null if the options have none.</summary>
    public TemplateModes? Templates { get; private init; }

    /// <summary>That of maps with one mask and one beam.</summary>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not allow these bins.</exception>
    public static MasterEngine For(HealpixMap mask, MasterOptions options, bool isPolarized, CancellationToken cancellation)
    {
        var bins = new MaskedBins(mask, options, isPolarized ? "TEB" : "T", cancellation);
        FieldResponse response = bins.ResponseOf(options.Beam, options.Transfer);
        var coupling = new BinnedCoupling(bins, bins, PowerSpectrum.Of(bins.ToHarmonics(cancellation)), cancellation);
        HealpixMap[][] templates =
        [
            .. options.Templates.Select(map => new[] { map }),
            .. options.PolarizedTemplates.Where(_ => isPolarized).Select(map => map.WithoutI.Columns),
        ];
        return new(coupling, response, response, isShared: false, cancellation)
        {
            Options = options,
            Templates = templates is [] ? null : new(bins, templates, cancellation),
        };
    }

    /// <summary>The same bins under another mask, with plain modes and no templates.</summary>
    public MasterEngine Under(HealpixMap mask, CancellationToken cancellation) => For(
        mask, Options with { PureB = false, PureE = false, Templates = [], PolarizedTemplates = [] }, Bins.IsPolarized,
        cancellation);

    /// <summary>A spectrum as a sum of decoupled spectra of the masked sky.</summary>
    public MasterTerm[] TermsOf(string name) => _terms[name];

    /// <summary>D_ℓ in the bins, from the fields of two masked skies, and less any bias of their spectra.</summary>
    public BinnedSpectrum Estimate(
        string name, Dictionary<char, HarmonicCoefficients> first, Dictionary<char, HarmonicCoefficients> second,
        Func<string, double[]>? biasOf = null) => Sum(name, (coupling, masked) =>
    {
        Vector<double> measured = coupling.Estimate(PowerSpectrum.Cross(first[masked[0]], second[masked[1]]));
        return biasOf is null ? measured : measured - coupling.Estimate(new(biasOf(masked)));
    });

    /// <summary>Its mean, for a true C_ℓ of each name; null counts as zero.</summary>
    /// <param name="name">The spectrum.</param>
    /// <param name="theory">The true spectra.</param>
    /// <param name="factor">For uneven power: a factor on a spectrum of the masked sky in a solved bin.</param>
    public BinnedSpectrum Expected(
        string name, Func<string, PowerSpectrum?> theory, Func<string, MultipoleBin, double>? factor = null) =>
        Sum(name, (coupling, masked) =>
            coupling.Expected(theory(MasterTerm.SourceOf(masked)) ?? new([0]), bin => factor?.Invoke(masked, bin) ?? 1));

    /// <summary>Bins × multipoles: what the C_ℓ of one name adds to the D_ℓ of another. Null if nothing.</summary>
    public Matrix<double>? Window(string name, string source) =>
        TermsOf(name).Where(term => MasterTerm.SourceOf(term.Masked) == source)
            .Select(term => term.Factor * term.Coupling.Window)
            .Aggregate((Matrix<double>?)null, (sum, window) => sum is null ? window : sum + window);

    private BinnedSpectrum Sum(string name, Func<Decoupling, string, Vector<double>> solve) =>
        new(Bins.Bins,
            [.. TermsOf(name).Select(term => term.Factor * solve(term.Coupling, term.Masked)).Aggregate((a, b) => a + b)]);

    private string Purified(string name) =>
        string.Concat(name.Select(field => !Bins.Purified.Contains(field) ? field : field == 'B' ? 'P' : 'G'));

    private (CouplingKind Kind, double Factor, string Masked)[] KindsOf(string name)
    {
        if (name.Any(Bins.Purified.Contains))
        {
            CouplingKind kind = name.Contains('T') ? CouplingKind.ScalarPure
                : name.All(Bins.Purified.Contains) ? CouplingKind.Pure
                : CouplingKind.SpinPure;
            return [(kind, 1, Purified(name))];
        }

        (string partner, double half) = (MasterTerm.PartnerOf(name), name[0] == name[1] ? 0.5 : -0.5);
        return name.Contains('T')
            ? [(name == "TT" ? CouplingKind.Scalar : CouplingKind.Mixed, 1, name)]
            : [(CouplingKind.Sum, 0.5, name), (CouplingKind.Difference, 0.5, name),
                (CouplingKind.Sum, half, partner), (CouplingKind.Difference, -half, partner)];
    }
}

/// <summary>A factor times a decoupled spectrum of two masked fields, such as "EP".</summary>
internal readonly record struct MasterTerm(Decoupling Coupling, double Factor, string Masked)
{
    /// <summary>The true spectrum that a masked one shows.</summary>
    public static string SourceOf(string masked) => masked.Replace('P', 'B').Replace('G', 'E');

    /// <summary>The spectrum with E and B exchanged.</summary>
    public static string PartnerOf(string name) => string.Concat(name.Select(field => field switch
    {
        'E' => 'B',
        'B' => 'E',
        _ => field,
    }));
}
