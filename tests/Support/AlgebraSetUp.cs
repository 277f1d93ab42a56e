using Hgmca.Mkl;

namespace Hgmca;

/// <summary>Runs all the tests of an assembly under MKL, if HGMCA_TEST_ALGEBRA is mkl.</summary>
[SetUpFixture]
public class AlgebraSetUp
{
    [OneTimeSetUp]
    public void ChooseProvider()
    {
        if (Environment.GetEnvironmentVariable("HGMCA_TEST_ALGEBRA") == "mkl")
        {
            MklAlgebra.Use();
        }
    }
}
