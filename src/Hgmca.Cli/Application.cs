using static Hgmca.Cli.Failures;

namespace Hgmca.Cli;

/// <summary>Parses a command line, runs it, and turns its outcome into an exit status.</summary>
internal static class Application
{
    public static Command Commands(CommandContext context) =>
        new("hgmca", "Separates the cosmic microwave background from Galactic foregrounds in HEALPix maps.")
        {
            new System.CommandLine.Help.HelpOption { Action = new HelpPage(context), Description = "Show this help." }
                .InGroup(() => HelpGroup.General),
            new Option<bool>(HelpPage.AllName)
            {
                Action = new HelpPage(context, showsAll: true),
                Description = "Show it with every option.",
                Arity = ArgumentArity.Zero,
                Recursive = true,
            }.InGroup(() => HelpGroup.General),
            new VersionOption { Description = "Show the version." }.InGroup(() => HelpGroup.General),
            new DemoCommand(context),
            new SeparateCommand(context),
            new CompareCommand(context),
            new ApplyCommand(context),
            new SimulateCommand(context),
            new ScoreCommand(context),
            new SpectrumCommand(context),
            new BandpowersCommand(context),
            new TensorCommand(context),
            new NoiseCommand(context),
            new WeightsCommand(context),
            new ConvertCommand(context),
            new MaskCommand(context),
            new InpaintCommand(context),
            new PlotCommand(context),
            new BatchCommand(context),
            new InfoCommand(context),
        };

    public static int Run(string[] arguments, CommandContext context)
    {
        ParseResult parsed = Commands(context).ParseLine(arguments.Length == 0 ? ["--help"] : arguments);
        try
        {
            parsed = Plugins.Load(parsed) ? Commands(context).ParseLine(arguments) : parsed;
            return UsageErrors.In(parsed, context.Cancellation) is { } usage
                ? Fail(BadInput, usage)
                : parsed.Invoke(new() { Output = context.Output, Error = context.Error, EnableDefaultExceptionHandler = false });
        }
        catch (OperationCanceledException)
        {
            return Fail(Interrupted, InterruptedMessage);
        }
        catch (Exception error) when (error is InvalidInputException or OutOfMemoryException or IOException
            or UnauthorizedAccessException)
        {
            return Fail(error is InvalidInputException ? BadInput : Failed, Explain(error));
        }
        catch (Exception error)
        {
            context.Error.WriteLine($"hgmca: {Explain(error)}");
            return Failed;
        }

        int Fail(int status, string message)
        {
            context.Error.WriteLine($"hgmca: {PrintableText.ToOneLine(message)}");
            return status;
        }
    }
}
