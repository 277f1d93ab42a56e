namespace Hgmca.Core.Tests;

public class SeparationMethodsTests
{
    [Test]
    public void EveryTypeOfOptionsIsListedOnceUnderItsSolversName()
    {
        SeparationOptions[] listed = [.. SeparationMethods.Names.Select(name => SeparationMethods.Configure(name).Options)];

        Assert.That(listed.Select(options => options.CreateSolver().Method), Is.EqualTo(SeparationMethods.Names).And.Unique);
        Assert.That(
            listed.Select(options => options.GetType()),
            Is.EquivalentTo(typeof(SeparationOptions).Assembly.GetTypes()
                .Where(type => type.IsPublic && !type.IsAbstract && type.IsSubclassOf(typeof(SeparationOptions)))));
    }

    [Test]
    public void ASettingMeansTheSameInEveryMethodThatHasIt()
    {
        IEnumerable<MethodSetting> all = SeparationMethods.Names.SelectMany(name => SeparationMethods.Configure(name).Options.Settings());

        Assert.That(all.Select(one => (one.Name, one.Description, one.Form)).Distinct().Select(one => one.Name), Is.Unique);
    }

    [Test]
    public void APresetComesBeforeTheOtherSettingsInAnyOrder()
    {
        (SeparationOptions options, IReadOnlyList<string> warnings) =
            Configure("hgmca", "sweeps=7 sources=3 depth=1 random-start=TRUE no-cmb-prior=false preset=Paper");

        HgmcaOptions expected = HgmcaOptions.Paper(7) with { Sources = 3, Depth = 1, RandomStart = true };
        Assert.That(options.Cards().Select(card => $"{card}"), Is.EqualTo(expected.Cards().Select(card => $"{card}")));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void NumbersAreReadAlikeInEveryCulture()
    {
        System.Globalization.CultureInfo before = Thread.CurrentThread.CurrentCulture;
        Thread.CurrentThread.CurrentCulture = new("") { NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };
        try
        {
            var options = (NeedletIlcOptions)Configure("nilc", "bias-tolerance=0.02 deproject=sz,dust:1.6").Options;

            Assert.That(options.BiasTolerance, Is.EqualTo(0.02));
            Assert.That(options.Nulled.Select(one => one.Name), Is.EqualTo(new[] { "thermal SZ", EmissionSpectrum.ModifiedBlackBody(1.6).Name }));
        }
        finally
        {
            Thread.CurrentThread.CurrentCulture = before;
        }
    }

    [Test]
    public void ASettingThatAMethodLacksGetsAWarning() =>
        Assert.That(Configure("ilc", "sources=3 window=5").Warnings, Is.EqualTo(new[] { "`sources` has no effect on ilc.", "`window` has no effect on ilc." }));

    [TestCase("smica!", "", "is not a method. Choose one of hgmca, ")]
    [TestCase("gmca", "source=3", "'source' is not a setting")]
    [TestCase("ilc", "sources=1", "`sources` takes a whole number from 2 to 64, not '1'")]
    [TestCase("gmca", "no-refit=1", "takes one of true, false")]
    [TestCase("fast-gmca", "threshold=firm", "takes one of hard, soft")]
    [TestCase("gmca", "checkpoint-interval=3", "Give `checkpoint` too")]
    [TestCase("gmca", "preserve=sz", "needs an ILC, not gmca")]
    [TestCase("nilc", "kernels=haar", "`kernels` takes wavelets")]
    public void WhatCannotBeMeantIsRefused(string method, string settings, string message) =>
        Assert.That(() => Configure(method, settings), Throws.TypeOf<InvalidInputException>().With.Message.Contains(message));

    private static (SeparationOptions Options, IReadOnlyList<string> Warnings) Configure(string method, string settings) => SeparationMethods.Configure(
        method, settings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(one => one.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]));
}
