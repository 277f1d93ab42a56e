namespace Hgmca.Simulation;

/// <summary>The checks that every method for the CMB must pass. They say nothing of how good it is.</summary>
/// <example>
/// <code>
/// Assert.DoesNotContain(Conformance.Check(new MyWeights()), note => note.Severity == NoteSeverity.Failure);
/// </code>
/// </example>
public static class Conformance
{
    // A few modes may go with templates and sources. A weight that is wrong by this much is wrong everywhere.
    private const double CmbTolerance = 0.01;

    // Transforms stop their iterations at about a thousandth of this.
    private const double LinearTolerance = 1e-4;

    /// <summary>Planck's polarised channels at nside 64, with foregrounds and noise.</summary>
    public static SimulationOptions DefaultSky { get; } =
        new() { Nside = 64, Instrument = Instrument.PlanckPolarized, Polarization = new() };

    /// <summary>Checks an estimator with no stages; see <see cref="CheckSolver"/>.</summary>
    /// <inheritdoc cref="CheckSolver" path="/param|/returns"/>
    public static IReadOnlyList<Note> Check(
        IWeightEstimator method, SimulationOptions? sky = null, CancellationToken cancellation = default) =>
        CheckSolver(SeparationPipeline.Default.WithStages([]).With(method), sky, cancellation);

    /// <summary>
    /// Fits T, E and B of a simulated sky. The model must then keep the CMB, be linear, come out the same from a second fit, and
    /// give the same maps once it has been saved and read back.
    /// </summary>
    /// <param name="method">The method.</param>
    /// <param name="sky">What to simulate, always with polarisation; by default the <see cref="DefaultSky"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>
    /// A <see cref="NoteSeverity.Finding"/> or a <see cref="NoteSeverity.Failure"/> for each of "keeps-cmb", "linear",
    /// "repeatable" and "survives-save".
    /// </returns>
    public static IReadOnlyList<Note> CheckSolver(
        ISeparationSolver method, SimulationOptions? sky = null, CancellationToken cancellation = default)
    {
        sky ??= DefaultSky;
        var simulation = SimulatedSky.Simulate(sky with { Polarization = sky.Polarization ?? new() }, null, cancellation);
        SimulatedPolarization stokes = simulation.Polarization!;
        PolarizedModel model = Fit();
        IReadOnlyList<StokesMap> cmb = stokes.Component("cmb", cancellation);
        (HealpixMap[] ofSky, HealpixMap[] ofCmb) = (Apply(model, stokes.Maps), Apply(model, cmb));
        HealpixMap[] ofSum = Apply(model, stokes.Maps.Zip(cmb, (all, part) => StokesMap.Of(Mix(all.Columns, part.Columns))));
        return
        [
            Judge("keeps-cmb", "The CMB alone comes out", LostOf(ofCmb, stokes.Cmb.Columns, cancellation), CmbTolerance),
            Judge(
                "linear", "A sum of two skies gives the sum of their maps", Distance(ofSum, Mix(ofSky, ofCmb)), LinearTolerance),
            Judge("repeatable", "A second fit gives the same maps", Distance(Apply(Fit(), stokes.Maps), ofSky), tolerance: 0),
            AfterSave(),
        ];

        PolarizedModel Fit() => PolarizedSolver.FitWith(stokes.ToSky(), Guard.NotNull(method), progress: null, cancellation);

        HealpixMap[] Apply(PolarizedModel fitted, IEnumerable<StokesMap> maps) =>
            fitted.Apply(new(maps, simulation.SkyOptions), cancellation).Columns;

        Note AfterSave()
        {
            DirectoryInfo folder = Directory.CreateTempSubdirectory("hgmca-");
            try
            {
                string path = Path.Combine(folder.FullName, "model.fits");
                model.WriteFits(path, null, cancellation);
                double distance = Distance(Apply(PolarizedModel.ReadFits(path, cancellation), stokes.Maps), ofSky);
                return Judge("survives-save", "The saved model gives the same maps", distance, tolerance: 0);
            }
            catch (Exception error) when (error is InvalidOperationException or InvalidInputException)
            {
                return Note.Check("survives-save", passed: false, $"The model cannot be saved and read back. {error.Message}");
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }

    // The two factors differ in size and sign, so that neither clipping nor an offset can pass.
    private static HealpixMap[] Mix(HealpixMap[] first, HealpixMap[] second) =>
        [.. first.Zip(second, (a, b) => a.Scale(-0.5).Add(b.Scale(3)))];

    private static double Distance(HealpixMap[] maps, HealpixMap[] expected) =>
        maps.Zip(expected, (map, other) => map.Subtract(other).RootMeanSquare() / other.RootMeanSquare()).Max();

    // The rms error of a mode over its own amplitude, in the worst of T, E and B. All modes from ℓ = 2 to 2·nside count alike.
    private static double LostOf(HealpixMap[] maps, HealpixMap[] truth, CancellationToken cancellation)
    {
        int lmax = 2 * truth[0].Nside;
        (PowerSpectrum[] errors, PowerSpectrum[] signals) =
            (Spectra([.. maps.Zip(truth, (a, b) => a.Subtract(b))]), Spectra(truth));
        int[] multipoles = [.. Enumerable.Range(2, lmax - 1)];
        double modes = multipoles.Sum(l => 2.0 * l + 1);
        return errors.Zip(signals, (error, signal) =>
            Math.Sqrt(multipoles.Sum(l => signal[l] > 0 ? (2 * l + 1) * error[l] / signal[l] : 0) / modes)).Max();

        PowerSpectrum[] Spectra(HealpixMap[] columns) =>
        [
            .. FieldTransforms.FieldsOf(columns)
                .SelectMany(field => FieldTransforms.Of(field.Length)
                    .ToHarmonics(field, SphericalHarmonics.DefaultLmax(field[0].Nside), new(), cancellation))
                .Select(alm => PowerSpectrum.Of(alm)),
        ];
    }

    private static Note Judge(string code, string claim, double error, double tolerance) => Note.Check(
        code, error <= tolerance,
        FormattableString.Invariant($"{claim} with a relative error of {error:G2}, where {tolerance:G2} is allowed."),
        ("error", error), ("tolerance", tolerance));
}
