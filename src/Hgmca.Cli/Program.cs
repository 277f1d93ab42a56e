using System.Runtime.InteropServices;
using Hgmca.Cli;

JitWarmUp.Offer(args);
using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
var context = new CommandContext(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token);
return Application.Run(
    args, Console.IsOutputRedirected || Console.WindowWidth == 0 ? context : context with { Width = HelpWidth() });

static int HelpWidth() => Math.Clamp(Console.WindowWidth - 1, 50, 110);

// The first signal lets the command clean up, and a second ends the process at once.
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
    new Thread(EndIfSlow) { IsBackground = true }.Start();
}

// On the largest maps, one step that cannot be cancelled may take seconds. Files are whole at any moment, so it is not awaited.
static void EndIfSlow()
{
    Thread.Sleep(TimeSpan.FromSeconds(1.2));
    Console.Error.WriteLine($"hgmca: {Failures.InterruptedMessage}");
    Environment.Exit(Failures.Interrupted);
}
