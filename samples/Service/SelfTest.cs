using System.Net;
using System.Text.Json;
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Simulation;
using static System.FormattableString;

namespace Service;

/// <summary>Starts the service on a free loopback port, and uses it as a client would.</summary>
internal sealed class SelfTest(HttpClient client, SimulatedSky simulation)
{
    private const int MaxUploadBytes = 6_000_000;

    private int _failures;

    public static async Task<int> RunAsync()
    {
        await using WebApplication app = Endpoints.Build(
        [
            "--urls=http://127.0.0.1:0", "--Logging:LogLevel:Default=Warning",
            $"--MaxUploadBytes={MaxUploadBytes}", "--MaxNside=64",
        ]);
        await app.StartAsync();
        var handler = new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = TimeSpan.FromMinutes(1) };
        using var client = new HttpClient(handler) { BaseAddress = new(app.Urls.Single()), Timeout = TimeSpan.FromMinutes(10) };

        // The server can then refuse an upload that is too large before it is sent.
        client.DefaultRequestHeaders.ExpectContinue = true;

        var simulation = SimulatedSky.Simulate(new() { Nside = 64, Instrument = Instrument.Planck });
        byte[][] files = await Task.WhenAll(simulation.Maps.Select(ToFitsAsync));
        var test = new SelfTest(client, simulation);
        await test.CancelAsync(files);
        await test.SeparateAsync(files);
        await test.RefuseAsync(files);
        await app.StopAsync();
        return test._failures == 0 ? 0 : 1;
    }

    private static async Task<byte[]> ToFitsAsync(HealpixMap map)
    {
        using var stream = new MemoryStream();
        await map.WriteFitsAsync(stream);
        return stream.ToArray();
    }

    private async Task CancelAsync(byte[][] files)
    {
        Uri job = await StartAsync(files);
        using HttpResponseMessage deleted = await client.DeleteAsync(job);
        JsonElement status = await deleted.Content.ReadFromJsonAsync<JsonElement>();
        Expect($"{status.GetProperty("state")}" == "Cancelled", $"Deleting a job stops its fit: {status}");
        await ExpectRefusalAsync(client.GetAsync(job), HttpStatusCode.NotFound, "no such job");
    }

    private async Task SeparateAsync(byte[][] files)
    {
        Uri job = await StartAsync(files);
        List<double> fractions = [];
        JsonElement status;
        do
        {
            await Task.Delay(10);
            status = await client.GetFromJsonAsync<JsonElement>(job);
            fractions.Add(status.GetProperty("fraction").GetDouble());
        }
        while ($"{status.GetProperty("state")}" == "Running");

        bool rose = fractions.SequenceEqual(fractions.Order()) && fractions[0] < 1 && fractions[^1] == 1;
        Expect(rose, $"The progress rose to 1 in {fractions.Distinct().Count()} steps.");

        await using Stream download = await client.GetStreamAsync($"{job}/cmb.fits");
        HealpixMap cmb = await HealpixMap.ReadFitsAsync(download, "cmb.fits");
        double error = new Scorer(simulation.Cmb, new() { Mask = simulation.Mask }).Score(cmb).Rmse.Masked!.Value;
        Expect(error < 0.2 * simulation.Cmb.StandardDeviation(), Invariant($"The map is within {error:F1} uK of the true CMB."));

        JsonElement verdict = await client.GetFromJsonAsync<JsonElement>($"{job}/verdict");
        bool checkedGains = verdict.GetProperty("notes").EnumerateArray().Any(note => $"{note.GetProperty("code")}" == "gains");
        Expect(checkedGains, $"The verdict: {verdict.GetProperty("summary")}");
    }

    private async Task RefuseAsync(byte[][] files)
    {
        byte[][] truncated = [.. files[..^1], files[^1][..(files[^1].Length / 2)]];
        byte[] tooFine = await ToFitsAsync(simulation.Cmb.Resample(128));
        await ExpectRefusalAsync(PostAsync(truncated), HttpStatusCode.BadRequest, "sky_9.fits: the file is truncated");
        await ExpectRefusalAsync(PostAsync(files[1..]), HttpStatusCode.BadRequest, "one for each");
        await ExpectRefusalAsync(PostAsync([tooFine, .. files[1..]]), HttpStatusCode.BadRequest, "up to nside 64");
        await ExpectRefusalAsync(PostAsync(files, method: "magic"), HttpStatusCode.BadRequest, "magic");
        await ExpectRefusalAsync(PostAsync([.. files, .. files]), HttpStatusCode.RequestEntityTooLarge, $"{MaxUploadBytes}");
    }

    private async Task<Uri> StartAsync(byte[][] files)
    {
        using HttpResponseMessage response = await PostAsync(files);
        return response.Headers.Location ?? throw new InvalidOperationException(await response.Content.ReadAsStringAsync());
    }

    private async Task<HttpResponseMessage> PostAsync(byte[][] files, string method = "hgmca")
    {
        using var form = new MultipartFormDataContent();
        foreach ((int index, byte[] file) in files.Index())
        {
            form.Add(new ByteArrayContent(file), "map", $"sky_{index + 1}.fits");
        }

        IReadOnlyList<InstrumentChannel> channels = simulation.Instrument.Channels;
        string ghz = string.Join(',', channels.Select(channel => Invariant($"{channel.Frequency.Gigahertz}")));
        string fwhm = string.Join(',', channels.Select(channel => Invariant($"{channel.Fwhm.Arcminutes}")));
        return await client.PostAsync($"/jobs?method={method}&ghz={ghz}&fwhm={fwhm}", form);
    }

    private async Task ExpectRefusalAsync(Task<HttpResponseMessage> request, HttpStatusCode code, string words)
    {
        using HttpResponseMessage response = await request;
        string body = await response.Content.ReadAsStringAsync();
        Expect(response.StatusCode == code && body.Contains(words, StringComparison.Ordinal), body);
    }

    private void Expect(bool passed, string finding)
    {
        Console.WriteLine($"{(passed ? "ok" : "FAILED")}: {finding}");
        _failures += passed ? 0 : 1;
    }
}
