namespace Hgmca.Mkl.Tests;

/// <summary>The MKL that HGMCA_MKL names. Without one, a test that needs it is skipped.</summary>
internal static class InstalledMkl
{
    public static string Place
    {
        get
        {
            string place = Environment.GetEnvironmentVariable("HGMCA_MKL");
            if (string.IsNullOrEmpty(place))
            {
                Assert.Ignore("It needs MKL. Install mkl from conda-forge, and set HGMCA_MKL to that environment.");
            }

            return place;
        }
    }

    public static ILinearAlgebraProvider Provider => MklAlgebra.Load(Place);

    /// <summary>The result of some work under Math.NET's managed provider, and under MKL.</summary>
    public static (T Managed, T Mkl) Compare<T>(Func<T> work) => (Under(ManagedLinearAlgebraProvider.Instance, work), Under(Provider, work));

    public static T Under<T>(ILinearAlgebraProvider provider, Func<T> work)
    {
        ILinearAlgebraProvider before = LinearAlgebraControl.Provider;
        LinearAlgebraControl.Provider = provider;
        try
        {
            return work();
        }
        finally
        {
            LinearAlgebraControl.Provider = before;
        }
    }
}
