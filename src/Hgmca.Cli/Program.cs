using System.Runtime.InteropServices;
using Hgmca.Cli;

JitWarmUp.Offer(args);
using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return Application.Run(args, new(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token));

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
