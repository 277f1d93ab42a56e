using static Hgmca.Healpix.NormalStream;

namespace Hgmca.Core;

/// <summary>
/// A SplitMix64 stream named by a seed, a sweep and a place. What a patch draws then does not depend on which thread
/// reaches it first, and a fit carries no random state from sweep to sweep.
/// </summary>
internal struct KeyedRandom(int seed, int sweep, int place)
{
    private ulong _state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)sweep) + (ulong)place);

    /// <summary>A seed for another generator, which depends on all three keys.</summary>
    public static int Seed(int seed, int stream, int index) =>
        (int)(new KeyedRandom(seed, stream, index).NextDouble() * int.MaxValue);

    /// <summary>A number from 0 up to 1.</summary>
    public double NextDouble() => Math.ScaleB(Mix(_state += Increment) >> 11, -53);

    /// <summary>The numbers below a count, in random order.</summary>
    public int[] Permutation(int count)
    {
        int[] order = new int[count];
        for (int i = 0; i < count; i++)
        {
            int other = (int)(NextDouble() * (i + 1));
            order[i] = order[other];
            order[other] = i;
        }

        return order;
    }
}
