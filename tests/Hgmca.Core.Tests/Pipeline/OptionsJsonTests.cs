using System.Text.Json;
using System.Text.Json.Serialization;
using Hgmca.Wavelets;

namespace Hgmca.Core.Tests;

public partial class OptionsJsonTests
{
    private static readonly Func<object>[] s_values =
    [
        () => Angle.FromArcminutes(7.3),
        () => SkyDirection.FromDegrees(184.56, -5.78),
        () => Frequency.FromGigahertz(0.408),
        () => new NeedletIlcOptions
        {
            Kernels = new GaussianNeedlets([Angle.FromDegrees(3), Angle.FromArcminutes(20)]),
            Preserved = EmissionSpectrum.ThermalSz,
            Nulled = [EmissionSpectrum.Cmb, EmissionSpectrum.ModifiedBlackBody(1.6, 19), EmissionSpectrum.FromResponses("mine", [1, 2, 3])],
        },
        () => new WaveletIlcOptions { Window = Angle.FromDegrees(9), Kernels = new CosineNeedlets([0, 30]), Nulled = [EmissionSpectrum.PowerLaw(-3)] },
        () => new FastGmcaOptions
        {
            ForegroundPriors = [null, new() { Spectrum = [1, 2], Strength = 4 }],
            Checkpoint = new("fit.fits") { Interval = TimeSpan.FromDays(1.5) },
            Thresholds = new() { Sweeps = 7 },
            Calibration = CalibrationMode.Off,
        },
        () => new ParametricOptions
        {
            Components = [SkyComponent.CurvedSynchrotron, SkyComponent.FromSpectrum("cib", EmissionSpectrum.ModifiedBlackBodyMoment(), false)],
            Priors = new Dictionary<string, ParameterPrior> { ["beta_dust"] = new(1.5, 0.1) },
        },
        () => new GnilcOptions { Theory = new Dictionary<SkyField, PowerSpectrum> { [SkyField.E] = new([0, 0, 1.5]) } },
        () => new SevemOptions { Cleaned = [3, 2] },
        () => new MasterOptions { BinEdges = [2, 30, 60], PureB = true },
        () => new BandpowerOptions { BinEdges = [30, 50], Spectra = ["BB"] },
        () => new TensorOptions { Lmin = 40, LensingAmplitude = null },
        () => new SkyOptions
        {
            OutputBeam = Beam.Gaussian(Angle.FromDegrees(1)).ForPolarization(),
            Channels =
            [
                new() { Frequency = Frequency.FromGigahertz(90), Beam = Beam.FromTable([1, 0.9, 0.4]), Transfer = TransferFunction.HighPass(0, 1) },
                new() { Bandpass = new([80, 100], [1, 1]), Fits = new() { Column = "Q" }, PolarizationAngle = Angle.FromDegrees(-1) },
            ],
        },
    ];

    [TestCaseSource(typeof(SeparationMethods), nameof(SeparationMethods.Names))]
    public void DefaultsAreEqualAndComeBackByTheirMethod(string method)
    {
        SeparationOptions defaults = SeparationMethods.Configure(method).Options;
        object other = Activator.CreateInstance(defaults.GetType());

        Assert.That((other.Equals(defaults), other.GetHashCode()), Is.EqualTo((true, defaults.GetHashCode())));
        Assert.That(JsonSerializer.Deserialize(JsonSerializer.Serialize(defaults), Generated.Default.SeparationOptions), Is.EqualTo(defaults));
        Assert.That(JsonSerializer.Deserialize("{}", defaults.GetType()), Is.EqualTo(defaults));
    }

    [Test]
    public void ValuesComeBackEqual([Range(0, 12)] int index, [Values] bool isGenerated)
    {
        object value = s_values[index]();
        JsonSerializerOptions options = isGenerated ? Generated.Default.Options : JsonSerializerOptions.Web;
        Type type = isGenerated && value is SeparationOptions ? typeof(SeparationOptions) : value.GetType();

        object back = JsonSerializer.Deserialize(JsonSerializer.Serialize(value, type, options), type, options);

        Assert.That(back, Is.EqualTo(s_values[index]()));
        Assert.That(back.GetHashCode(), Is.EqualTo(value.GetHashCode()));
    }

    [Test]
    public void OptionsThatDifferInAListAreUnequal()
    {
        Assert.That(new SevemOptions { Cleaned = [] }, Is.EqualTo(new SevemOptions()));
        Assert.That(new SevemOptions { Cleaned = [1] }, Is.Not.EqualTo(new SevemOptions { Cleaned = [2] }));
        Assert.That(new NeedletIlcOptions { Kernels = new CosineNeedlets([0, 9]) }, Is.Not.EqualTo(new NeedletIlcOptions()));
        Assert.That(EmissionSpectrum.FromResponses("a", [1, 2]), Is.Not.EqualTo(EmissionSpectrum.FromResponses("a", [1, 3])));
    }

    [Test]
    public void GeneratedCodeKeepsTheDefaultsOfWhatIsLeftOut() =>
        Assert.That(JsonSerializer.Deserialize("""{"max_sweeps": 9}""", Generated.Default.HgmcaOptions), Is.EqualTo(new HgmcaOptions { MaxSweeps = 9 }));

    [Test]
    public void QuantitiesCanBeTyped()
    {
        SkyDirection crab = JsonSerializer.Deserialize<SkyDirection>("""{"longitude": "-175.44 deg", "latitude": {"degrees": -5.78}}""");

        Assert.That(crab.AngleTo(SkyDirection.FromDegrees(184.56, -5.78)).Radians, Is.LessThan(1e-14));
        Assert.That(JsonSerializer.Deserialize<Frequency>("\"408 MHz\""), Is.EqualTo(Frequency.FromGigahertz(0.408)));
        Frequency[] sorted = [.. "1.2THz,0.408 GHz".Split(',').Select(Frequency.Parse).Order()];
        Assert.That(($"{sorted[0]:F0 MHz} {sorted[1]}", sorted[0] < sorted[1]), Is.EqualTo(("408 MHz 1200 GHz", true)));
    }

    [TestCase(typeof(Angle), "{}", "needs one of")]
    [TestCase(typeof(Angle), "5", "Angle")]
    [TestCase(typeof(Angle), "null", "null")]
    [TestCase(typeof(Angle), """{"Radians": 1, "Degrees": 2}""", "disagree")]
    [TestCase(typeof(SkyDirection), """{"Theta": 1}""", "Phi")]
    [TestCase(typeof(SkyDirection), """{"longitude": 10, "latitude": 20}""", "Latitude")]
    [TestCase(typeof(HgmcaOptions), """{"sorces": 4}""", "sorces")]
    [TestCase(typeof(HgmcaOptions), """{"sources": 1}""", "from 2 up")]
    [TestCase(typeof(HgmcaOptions), """{"seed": 1, "Seed": 2}""", "twice")]
    [TestCase(typeof(HgmcaOptions), """{"foregroundPriors": null}""", "null")]
    [TestCase(typeof(HgmcaOptions), """{"mask": {}}""", "Mask")]
    [TestCase(typeof(HgmcaOptions), """{"calibration": "sometimes"}""", "Warn")]
    [TestCase(typeof(HgmcaOptions), """{"method": "ilc"}""", "not hgmca")]
    [TestCase(typeof(SeparationOptions), "{}", "Method")]
    public void WrongJsonIsRefused(Type type, string json, string words) =>
        Assert.That(() => JsonSerializer.Deserialize(json, type), Throws.InstanceOf<JsonException>().With.Message.Contains(words));

    [Test]
    public void WhatJsonCannotHoldIsRefused()
    {
        SeparationOptions[] refused =
        [
            new IlcOptions { Mask = Seeded.NoiseMap(1, seed: 1) },
            new IlcOptions { Nulled = [EmissionSpectrum.FromIntensity("mine", _ => 1)] },
            SeparationPipeline.Default.Without<SourceRemoval>().Options,
        ];

        Array.ForEach(refused, options => Assert.Throws<NotSupportedException>(() => JsonSerializer.Serialize(options)));
    }

    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
    [JsonSerializable(typeof(Angle))]
    [JsonSerializable(typeof(SkyDirection))]
    [JsonSerializable(typeof(Frequency))]
    [JsonSerializable(typeof(SkyOptions))]
    [JsonSerializable(typeof(MasterOptions))]
    [JsonSerializable(typeof(BandpowerOptions))]
    [JsonSerializable(typeof(TensorOptions))]
    [JsonSerializable(typeof(HgmcaOptions))]
    [JsonSerializable(typeof(SeparationOptions))]
    private sealed partial class Generated : JsonSerializerContext;
}
