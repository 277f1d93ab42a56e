"""Remakes the paper's sky with healpy, as an instrument would deliver it.

usage: remake_paper_sky.py PAPER_SKY_FOLDER OUT_FOLDER

It writes the maps, a run file for them, and the true CMB at the widest beam.
"""
import sys
from pathlib import Path

import healpy as hp
import numpy as np
from astropy import units as u

LMAX = 621
FWHM_ARCMIN = {23: 60, 90: 50, 120: 40, 160: 35, 210: 30, 280: 25, 350: 20}
MISSING_SHARE = 0.001


def observe(path, fwhm_arcmin, nside):
    alm = hp.map2alm(hp.read_map(str(path), dtype=float), lmax=LMAX, iter=6)
    return hp.alm2map(hp.almxfl(alm, hp.gauss_beam(np.radians(fwhm_arcmin / 60), LMAX)), nside)


def unit_of(ghz):
    """The name of a channel's unit, and how many of it make one uK_CMB."""
    intensity = (1 * u.uK).to(u.MJy / u.sr, u.thermodynamic_temperature(ghz * u.GHz, 2.7255 * u.K))
    if ghz == 350:
        return "MJy/sr", intensity.value
    if ghz == 90:
        return "K_RJ", intensity.to_value(u.K, u.brightness_temperature(ghz * u.GHz))
    return "uK_CMB", 1


source, out = map(Path, sys.argv[1:])
random = np.random.default_rng(3)
hp.write_map(str(out / "cmb_truth.fits"), observe(source / "cmb_truth.fits", 60, 256), dtype=float)
lines = ["out-fwhm: 60", "channels:"]
for ghz, fwhm in FWHM_ARCMIN.items():
    name = f"sky_{ghz:03d}GHz.fits"
    unit, factor = unit_of(ghz)
    sky = factor * observe(source / name, fwhm, 128 if ghz == 23 else 256)
    sky[random.random(sky.size) < MISSING_SHARE] = hp.UNSEEN
    nested = ghz == 160
    hp.write_map(str(out / name), hp.reorder(sky, r2n=True) if nested else sky, nest=nested, dtype=np.float32, column_units=unit)
    lines.append(f"  - {{map: {name}, freq: {ghz}, fwhm: {fwhm}}}")
(out / "run.yaml").write_text("\n".join(lines) + "\n")
