"""Replaces the E and B in a file with the Q and U that healpy makes of them."""
import sys

import healpy
import numpy

path, nside = sys.argv[1], int(sys.argv[2])
e, b = numpy.fromfile(path, complex).reshape(2, -1)
numpy.array(healpy.alm2map([0 * e, e, b], nside)[1:]).tofile(path)
