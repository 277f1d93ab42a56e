namespace Hgmca.Core.Tests;

public class RealChannelTests
{
    [Test]
    public void WmapAgreesWithItselfUntilItsWBandIsRotated()
    {
        MultiFrequencySky sound = Wmap.Sky();
        HealpixMap rotated = sound.Maps[4].WithFrame(CoordinateFrame.Galactic).ToFrame(CoordinateFrame.Equatorial).WithFrame(CoordinateFrame.Unknown);

        IReadOnlyList<Note> notes = HarmonicIlcSolver.Fit(new MultiFrequencySky([.. sound.Maps.Take(4), rotated])).Notes;

        Assert.That(HarmonicIlcSolver.Fit(sound).Warnings, Is.Empty);
        Assert.That(
            notes.Where(note => note.Severity == NoteSeverity.Warning).Select(note => (note.Code, note.Channel)),
            Is.EqualTo(new[] { ("wrong-frame", (int?)4) }));
    }
}
