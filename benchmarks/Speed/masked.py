"""Prints NaMaster's best seconds for a pure-B workspace and for one field's spectra, and then its BB in each bin.

The file holds a mask, Q and U as doubles in RING order. The edges of the bins follow it.
"""
import sys
import time

import numpy
import pymaster

path, *edges = sys.argv[1:]
mask, q, u = numpy.fromfile(path).reshape(3, -1)
last = 3 * round((len(mask) / 12) ** 0.5) - 1

# The multipoles above the bins are solved for too, as Hgmca does.
wanted = numpy.array(edges, int)
edges = numpy.append(wanted, [*range(wanted[-1] + 20, last - 18, 20), last + 1])
bins = pymaster.NmtBin.from_edges(edges[:-1], edges[1:], is_Dell=True)


def best(work):
    runs = []
    while len(runs) < 3:
        start = time.perf_counter()
        result = work()
        runs.append(time.perf_counter() - start)
    return min(runs), result


def couple():
    field = pymaster.NmtField(mask, None, spin=2, purify_b=True)
    return pymaster.NmtWorkspace.from_fields(field, field, bins)


def measure():
    field = pymaster.NmtField(mask, [q, u], purify_b=True)
    return workspace.decouple_cell(pymaster.compute_coupled_cell(field, field))


coupling_seconds, workspace = best(couple)
field_seconds, spectra = best(measure)
print(coupling_seconds, field_seconds, *spectra[3][: len(wanted) - 1])
