"""Times the healpy and NumPy work that Hgmca is compared with, and prints the best seconds of each as JSON."""
import json
import timeit

import healpy
import numpy

LMAX = 621
CHANNELS, SOURCES, COEFFICIENTS = 7, 5, 1_855_488
THRESHOLD = 25


def fastest(function, *arguments, **keywords):
    """The least seconds of at least five runs, which go on for at least a second."""
    runs = []
    while len(runs) < 5 or sum(runs) < 1:
        runs.append(timeit.timeit(lambda: function(*arguments, **keywords), number=1))
    return min(runs)


def scale_grids():
    """The band limit and nside of each scale of the paper's wavelets."""
    for j in range(7):
        limit = min(3 ** (j + 1) - 1, LMAX)
        yield limit, min(256, max(32, 1 << (limit // 2).bit_length()))


def transforms_of_one_separation(channel):
    """Splits seven channels into NESTED scales, and puts one set of scales back together."""
    degrees, _ = healpy.Alm.getlm(LMAX)
    for _ in range(CHANNELS):
        coefficients = healpy.map2alm(channel, LMAX, iter=3)
        nested = [(limit, healpy.reorder(healpy.alm2map(coefficients[degrees <= limit], nside), "RING", "NESTED"))
                  for limit, nside in scale_grids()]
    parts = [healpy.map2alm(healpy.reorder(scale, "NESTED", "RING"), limit, iter=3) for limit, scale in nested]
    return healpy.alm2map(parts[-1], 256)


def literal_sweep(data, mixing, sources):
    """The paper's updates as written, with the residual matrix formed for each source."""
    for column, row in zip(mixing.T, sources):
        residual = data - mixing @ sources + column[:, None] * row
        projection = column @ residual
        row[:] = numpy.sign(projection) * (abs(projection) - THRESHOLD).clip(min=0)
        column[:] = (residual @ row).clip(min=0)
        column /= numpy.linalg.norm(column)


def main():
    seconds = {}
    for nside, lmax in (1024, 2048), (256, 620):
        field = healpy.synalm(numpy.ones(lmax + 1))
        image = healpy.alm2map(field, nside)
        seconds[f"synthesis_{nside}"] = fastest(healpy.alm2map, field, nside)
        seconds[f"adjoint_{nside}"] = fastest(healpy.map2alm, image, lmax, iter=0)
        seconds[f"spin_synthesis_{nside}"] = fastest(healpy.alm2map_spin, [field, field], nside, 2, lmax)
        seconds[f"spin_adjoint_{nside}"] = fastest(healpy.map2alm_spin, [image, image], 2, lmax)
    seconds["wavelet_round_trip"] = fastest(transforms_of_one_separation, image)

    random = numpy.random.default_rng(1)
    mixing = random.random((CHANNELS, SOURCES))
    mixing /= numpy.sqrt((mixing**2).sum(axis=0))
    sources = 100 * random.laplace(size=(SOURCES, COEFFICIENTS))
    seconds["numpy_sweep"] = fastest(literal_sweep, mixing @ sources, mixing, sources)
    print(json.dumps(seconds))


if __name__ == "__main__":
    main()
