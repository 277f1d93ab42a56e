using System.IO.Compression;

namespace Hgmca.Core.Tests;

public class StreamedFitTests
{
    private static readonly HealpixMap[] s_channels = new ToySky(16).Channels;

    [Test]
    public async Task ASkyAndItsModelGoThroughStreams()
    {
        MultiFrequencySky sky = await MultiFrequencySky.ReadAsync(s_channels.Select((map, i) => ((Stream)Uploaded(map), $"channel{i}.fits")));
        ISeparationModel model = new HarmonicIlcOptions().CreateSolver().Fit(sky);
        (Upload response, MemoryStream buffer) = (new([]), new());
        await model.WriteFitsAsync(response);
        model.WriteFits(buffer);
        SeparationModel back = await SeparationModel.ReadFitsAsync(new Upload(response.Written), "model");

        var direct = new MultiFrequencySky(s_channels);
        Assert.That(back.Apply(sky).Values.SequenceEqual(HarmonicIlcSolver.Fit(direct).Apply(direct).Values));
        Assert.That(buffer.ToArray(), Is.EqualTo(response.Written));
        Assert.That(sky.Names[1], Is.EqualTo("channel1.fits"));
        Assert.Throws<ArgumentNullException>(() => model.WriteFits(null));
    }

    [Test]
    public void TwoStreamsMayNotShareAName() => Assert.That(
        () => MultiFrequencySky.ReadAsync(s_channels.Select(map => ((Stream)Uploaded(map), "blob"))),
        Throws.TypeOf<InvalidInputException>().With.Message.StartsWith("blob: two streams"));

    [Test]
    public void AFolderBecomesAnArchiveOfItsFiles()
    {
        using var folder = new TemporaryFolder();
        var sky = new MultiFrequencySky(s_channels);
        MethodProducts products = SmicaSolver.Fit(sky).MakeProducts(sky);
        var response = new Upload([], allowsSync: true);

        products.Write(folder["plain"]);
        products.Write(response);
        ZipFile.ExtractToDirectory(new MemoryStream(response.Written), folder["unzipped"]);

        Assert.That(Contents("unzipped"), Is.Not.Empty.And.EqualTo(Contents("plain")));

        byte[][] Contents(string name) => [.. Directory.GetFiles(folder[name]).Order().Select(File.ReadAllBytes)];
    }

    private static Upload Uploaded(HealpixMap map)
    {
        var buffer = new MemoryStream();
        map.WriteFits(buffer);
        return new Upload(buffer.ToArray());
    }
}
