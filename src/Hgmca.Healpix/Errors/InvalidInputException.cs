namespace Hgmca.Healpix;

/// <summary>
/// A file or a data set cannot be used as given. The message names the input, the cause and the remedy, and is fit to
/// show to a user.
/// </summary>
public class InvalidInputException : Exception
{
    /// <summary>Creates the error.</summary>
    /// <param name="message">The input, the cause and the remedy.</param>
    /// <param name="innerException">The error that revealed the problem, if any.</param>
    public InvalidInputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
