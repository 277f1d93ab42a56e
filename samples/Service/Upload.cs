using System.Globalization;
using Hgmca.Core;
using Hgmca.Healpix;

namespace Service;

/// <summary>Makes a sky of a request: a form with a FITS file for each channel, and their frequencies and beams.</summary>
internal static class Upload
{
    public static async Task<MultiFrequencySky> ReadSkyAsync(HttpRequest request, int maxNside, CancellationToken cancellation)
    {
        IFormFileCollection files = await ReadFilesAsync(request, cancellation);
        Frequency[]? frequencies = ReadList(request, "ghz", files.Count, Frequency.FromGigahertz);
        Beam[]? beams = ReadList(request, "fwhm", files.Count, arcminutes => Beam.Gaussian(Angle.FromArcminutes(arcminutes)));
        Channel[] channels = [.. files.Select((_, i) => new Channel { Frequency = frequencies?[i], Beam = beams?[i] })];

        // Within this call each name stands for its stream, so the uploads get all the checks of files. No path is opened.
        return await Streams.ReadAllAsync(files.Select(file => (file.OpenReadStream(), file.FileName)), Read, cancellation);

        MultiFrequencySky Read(string[] names)
        {
            // A compressed or partial map can be far larger than its upload, so its header is judged first.
            string? tooFine = Array.Find(names, name => new ChannelFile(name, cancellation: cancellation).Nside > maxNside);
            return tooFine is null
                ? MultiFrequencySky.Read(names, new() { Channels = channels }, cancellation)
                : throw new InvalidInputException($"{tooFine}: this service takes maps up to nside {maxNside}. Downgrade it.");
        }
    }

    private static async Task<IFormFileCollection> ReadFilesAsync(HttpRequest request, CancellationToken cancellation)
    {
        try
        {
            IFormFileCollection? files = request.HasFormContentType ? (await request.ReadFormAsync(cancellation)).Files : null;
            return files is { Count: > 0 } && !files.Any(file => string.IsNullOrWhiteSpace(file.FileName))
                ? files
                : throw new InvalidInputException("Send the maps as the named files of a form, as curl -F map=@FILE does.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException and not BadHttpRequestException)
        {
            throw new InvalidInputException("The form is damaged or cut short. Send it again.", error);
        }
    }

    /// <returns>Null if the query has no such list.</returns>
    private static T[]? ReadList<T>(HttpRequest request, string name, int count, Func<double, T> convert)
    {
        string? text = request.Query[name];
        try
        {
            T[]? values = text?.Split(',').Select(item => convert(double.Parse(item, CultureInfo.InvariantCulture))).ToArray();
            return values is null || values.Length == count
                ? values
                : throw new InvalidInputException($"There are {count} maps and {values.Length} of {name}. Give one for each.");
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InvalidInputException(
                $"'{name}={text}' cannot be used. Give each map's frequency in GHz and FWHM in arcminutes, as in "
                + "?ghz=30,70,143&fwhm=32,13,7.3.",
                error);
        }
    }
}
