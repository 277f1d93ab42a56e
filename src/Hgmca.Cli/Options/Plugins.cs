using System.Collections.Concurrent;
using System.Reflection;

namespace Hgmca.Cli;

/// <summary>Methods of a user's own, from the assemblies that a command line names.</summary>
internal static class Plugins
{
    private const string Name = "--plugin";

    private static readonly ConcurrentDictionary<string, string> s_fileByMethod = [];

    /// <summary>The option. No run file or grid has it, since opening one of those must never run code.</summary>
    public static Option<string[]> Option() => new Option<string[]>(Name)
    {
        Description = "A .NET assembly with methods of your own, which can then be chosen by name. It may be repeated.",
        HelpName = "FILE",
    }.InGroup(() => HelpGroup.General);

    /// <summary>The assembly that gave a method; null for a built-in one.</summary>
    public static string? FileOf(string method) => s_fileByMethod.GetValueOrDefault(method);

    /// <summary>Registers the methods of a line's assemblies. They add to its choices, so it must be parsed again.</summary>
    /// <returns>Whether there are any.</returns>
    /// <exception cref="InvalidInputException">A file is no assembly, or has no method.</exception>
    public static bool Load(ParseResult parsed)
    {
        string[] paths = parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == Name) is { } declared
            ? [.. parsed.GetResult(declared)?.Tokens.Select(token => token.Value) ?? []]
            : [];
        Array.ForEach(paths, Load);
        return paths.Length > 0;
    }

    private static void Load(string path)
    {
        try
        {
            Type[] types = Assembly.LoadFrom(Path.GetFullPath(path)).GetExportedTypes();
            SeparationPipeline[] pipelines =
                [.. types.Where(IsEstimator).Select(WithDefaultStages), .. types.SelectMany(PipelinesIn)];
            if (pipelines.Length == 0)
            {
                throw new InvalidInputException(
                    $"{path}: it has no method. Give it a public {nameof(IWeightEstimator)} whose constructor takes nothing, "
                    + $"or a public static property that is a {nameof(SeparationPipeline)}.");
            }

            foreach (SeparationPipeline pipeline in pipelines)
            {
                SeparationMethods.Register(pipeline);
                s_fileByMethod[pipeline.Method] = Path.GetFullPath(path);
            }
        }
        catch (Exception error) when (error is IOException or BadImageFormatException or TypeLoadException
            or TargetInvocationException or ArgumentException)
        {
            string cause = File.Exists(path) ? error.GetBaseException().Message.Trim() : "There is no such file.";
            throw new InvalidInputException(
                $"{path}: its methods cannot be loaded. {cause} Give the .dll of a project that was built against this Hgmca.");
        }
    }

    private static bool IsEstimator(Type type) => type is { IsAbstract: false, ContainsGenericParameters: false }
        && type.IsAssignableTo(typeof(IWeightEstimator)) && type.GetConstructor([]) is not null;

    private static SeparationPipeline WithDefaultStages(Type estimator) =>
        SeparationPipeline.Default.With((IWeightEstimator)Activator.CreateInstance(estimator)!);

    private static IEnumerable<SeparationPipeline> PipelinesIn(Type type) =>
        type.GetProperties(BindingFlags.Public | BindingFlags.Static)
            .Where(property => property.PropertyType == typeof(SeparationPipeline))
            .Select(property => property.GetValue(null)).OfType<SeparationPipeline>();
}
