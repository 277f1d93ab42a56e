using static Hgmca.Cli.Failures;

namespace Hgmca.Cli;

/// <summary>Parses a command line, runs it, and turns its outcome into an exit status.</summary>
internal static class Application
{
    public static int Run(string[] arguments, CommandContext context)
    {
        var root = new Command("hgmca", "Separates the cosmic microwave background from Galactic foregrounds in HEALPix maps.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            new DemoCommand(context),
            new SeparateCommand(context),
            new CompareCommand(context),
            new ApplyCommand(context),
            new SimulateCommand(context),
            new ScoreCommand(context),
            new SpectrumCommand(context),
            new TensorCommand(context),
            new NoiseCommand(context),
            new WeightsCommand(context),
            new ConvertCommand(context),
            new MaskCommand(context),
            new PlotCommand(context),
            new BatchCommand(context),
            new InfoCommand(context),
        };

        ParseResult parsed = root.ParseLine(arguments.Length == 0 ? ["--help"] : arguments);
        try
        {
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
