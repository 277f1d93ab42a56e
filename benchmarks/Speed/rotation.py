"""Rotates the coefficients in a file with healpy, in place, and prints the best seconds of the wall clock and the processors."""
import sys
import time

import healpy
import numpy

path, *angles = sys.argv[1:]
original = numpy.fromfile(path, complex)
runs = []
while sum(wall for wall, _ in runs) < 2:
    rotated = original.copy()
    start = time.perf_counter(), time.process_time()
    healpy.rotate_alm(rotated, *map(float, angles))
    runs.append((time.perf_counter() - start[0], time.process_time() - start[1]))
rotated.tofile(path)
print(*min(runs))
