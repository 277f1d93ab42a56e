using System.Xml.Linq;

namespace Hgmca.Plotting.Tests;

public class PictureTests
{
    private static IEnumerable<TestCaseData> Pictures()
    {
        yield return Case(() => Fitted.Toy.Cmb.WithUnit("uK_CMB").PlotMollweide(), "µK_CMB", "120°", "−30°");
        yield return Case(() => Fitted.Toy.Cmb.PlotGnomonic(Angle.FromDegrees(30)), "no unit stated", "350°");
        yield return Case(() => new PowerSpectrum([0, 0, 1, 2]).Plot(new() { Unit = "K" }), "multipole ℓ", "ℓ(ℓ + 1) C(ℓ) / 2π [K]²");
        yield return Case(() => Fitted.Model.PlotMixingColumns(), "frequency [GHz]", "Foreground 2");
        yield return Case(() => Fitted.Model.PlotMixingVariation(1), "degrees");
        yield return Case(() => Fitted.Model.PlotWeights(), "350 GHz");
        yield return Case(() => Fitted.Model.PlotKernels(), "scale 2");
        yield return Case(() => new Wavelets.CosineNeedlets().PlotKernels(300), "window κ(ℓ)");
        yield return Case(() => Fitted.Model.Convergence.Plot(), "Convergence: not settled after 20 sweeps");
        yield return Case(() => Fitted.Comparison.PlotSpectrumErrors().WithTitle(Fitted.Markup), "gmca", Fitted.Markup);

        static TestCaseData Case(Func<Picture> make, params string[] texts) => new TestCaseData(make, texts).SetArgDisplayNames(texts[0]);
    }

    [TestCaseSource(nameof(Pictures))]
    public void AllTextIsInTheEmbeddedTypeface(Func<Picture> make, string[] expected)
    {
        using var folder = new TemporaryFolder();

        make().Write(folder["picture.svg"], width: 200);

        XElement[] texts = [.. XDocument.Load(folder["picture.svg"]).Descendants().Where(element => element.Name.LocalName == "text")];
        Assert.That(texts.Select(text => text.Value.Trim()), Is.SupersetOf(expected));
        Assert.That(texts.Select(text => (string)text.Attribute("font-family")), Is.All.EqualTo("Inter, sans-serif"));
        Assert.That(texts.All(text => Lettering.Typeface.ContainsGlyphs(text.Value.Trim())));
    }

    [Test]
    public void TextLeavesInk()
    {
        Picture picture = Fitted.Model.Convergence.Plot();

        Assert.That(Ink(picture.WithTitle("")), Is.Zero);
        Assert.That(Ink(picture), Is.GreaterThan(200));

        static int Ink(Picture picture)
        {
            using SKBitmap image = SKBitmap.Decode(picture.ToPng(800));
            return image.Pixels.Take(800 * 28).Count(pixel => pixel.Red < 150);
        }
    }

    [Test]
    public void TheNameChoosesTheFormatAndNoFileIsReplacedUnasked()
    {
        using var folder = new TemporaryFolder();
        Picture picture = Fitted.Toy.Cmb.PlotMollweide();

        picture.Write(folder["a.PNG"], width: 333);
        picture.Write(folder["a.pdf"]);

        Assert.That(SKBitmap.DecodeBounds(folder["a.PNG"]).Width, Is.EqualTo(333));
        Assert.That(File.ReadAllText(folder["a.pdf"]), Does.StartWith("%PDF").And.Contain("Inter"));
        Assert.That(() => picture.Write(folder["a.pdf"]), Throws.TypeOf<InvalidInputException>().With.Message.Contain("exists"));
        Assert.That(() => picture.Write(folder["a.gif"]), Throws.TypeOf<InvalidInputException>().With.Message.Contain("End it in .png"));
        Assert.That(() => picture.ToPng(100_000), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [TestCase(0.1 + 0.2, "0.3")]
    [TestCase(-0.0, "0")]
    [TestCase(-25_000, "−25000")]
    [TestCase(-1e5, "−10⁵")]
    [TestCase(3e-12, "3×10⁻¹²")]
    public void NumbersReadAsInPrint(double value, string text) => Assert.That(Lettering.Number(value), Is.EqualTo(text));
}
