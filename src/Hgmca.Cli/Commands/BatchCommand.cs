namespace Hgmca.Cli;

/// <summary><c>hgmca batch</c>: runs the jobs of a grid file.</summary>
internal sealed class BatchCommand : Command
{
    private readonly Argument<string> _grid = new("GRID") { Description = "A YAML file of skies, settings and what varies." };
    private readonly BatchArguments _arguments = new();

    public BatchCommand(CommandContext context)
        : base("batch", "Run a grid of skies, methods and seeds, here or under mpiexec or Slurm.")
    {
        Add(_grid);
        Array.ForEach([.. _arguments.All, Plugins.Option()], Add);
        SetAction(parsed =>
        {
            var options = new BatchOptions();
            var batch = new Batch(parsed.GetRequiredValue(_grid), options);
            return BatchRun.Run(batch, options, _arguments, parsed, context);
        });
    }
}
