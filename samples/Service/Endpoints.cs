using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using Hgmca.Core;
using Hgmca.Healpix;
using Microsoft.AspNetCore.Http.Features;

namespace Service;

/// <summary>The routes. A fit outlasts a request, so an upload starts a job, which the client then asks about.</summary>
internal static class Endpoints
{
    private const int MaxJobs = 4;

    private static readonly TimeSpan s_jobLifetime = TimeSpan.FromHours(1);

    public static WebApplication Build(string[] args)
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
        long maxBytes = builder.Configuration.GetValue("MaxUploadBytes", 256L << 20);
        int maxNside = builder.Configuration.GetValue("MaxNside", 512);
        builder.WebHost.ConfigureKestrel(server => server.Limits.MaxRequestBodySize = maxBytes);
        builder.Services.Configure<FormOptions>(form => form.MultipartBodyLengthLimit = maxBytes);
        builder.Services.ConfigureHttpJsonOptions(json => json.SerializerOptions.Converters.Add(new JsonStringEnumConverter()));

        WebApplication app = builder.Build();
        var jobs = new ConcurrentDictionary<Guid, Job>();
        app.Use(ExplainBadInput);

        // A handler's token is cancelled when its client goes away.
        app.MapPost("/jobs", async (HttpRequest request, string? method, CancellationToken cancellation) =>
        {
            ISeparationSolver solver = SeparationMethods.Configure(method ?? "hgmca").Options.CreateSolver();
            MultiFrequencySky sky = await Upload.ReadSkyAsync(request, maxNside, cancellation);
            lock (jobs)
            {
                if (jobs.Count >= MaxJobs)
                {
                    return Results.Problem($"There are {MaxJobs} jobs already. Delete one.", statusCode: 429);
                }

                var id = Guid.NewGuid();
                Job job = jobs[id] = new Job(solver, sky, s_jobLifetime, app.Lifetime.ApplicationStopping);
                job.Ended.Register(() => jobs.TryRemove(id, out _));
                return Results.Accepted($"/jobs/{id}", job.Status);
            }
        });

        app.MapGet("/jobs/{id}", (Guid id) => Find(id).Status);

        app.MapGet("/jobs/{id}/verdict", async (Guid id, CancellationToken cancellation) =>
        {
            (_, Verdict verdict) = await Find(id).Result.WaitAsync(cancellation);
            var notes = verdict.Notes.Select(note => new { note.Code, note.Severity, note.Channel, note.Message });
            return new { Summary = verdict.ToString(), verdict.HasProblems, Notes = notes };
        });

        app.MapGet("/jobs/{id}/cmb.fits", async (Guid id, CancellationToken cancellation) =>
        {
            (SeparatedSky result, _) = await Find(id).Result.WaitAsync(cancellation);
            var header = new FitsWriteOptions { Cards = result.Provenance };
            return Results.Stream(body => result.Maps[0].WriteFitsAsync(body, header, cancellation), "application/fits");
        });

        app.MapDelete("/jobs/{id}", (Guid id) => Find(id).EndAsync());
        return app;

        Job Find(Guid id) => jobs.GetValueOrDefault(id) ?? throw new BadHttpRequestException("There is no such job.", 404);
    }

    // The library's message names the file, the cause and the remedy, so the client gets it as it is.
    private static async Task ExplainBadInput(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && StatusOf(error) is int status)
        {
            await Results.Problem(error.Message, statusCode: status).ExecuteAsync(context);
        }
    }

    private static int? StatusOf(Exception error) => error switch
    {
        BadHttpRequestException refusal => refusal.StatusCode,
        InvalidInputException => StatusCodes.Status400BadRequest,
        OperationCanceledException => StatusCodes.Status410Gone,
        _ => null,
    };
}
