"""Prints src/Hgmca.Core/Physics/StandardCmb.txt. It needs camb and SciPy, and takes a few minutes."""
import camb
import numpy as np
from scipy.interpolate import CubicSpline

PLANCK_2018 = dict(H0=67.36, ombh2=0.02237, omch2=0.12, tau=0.0544, As=2.1e-9, ns=0.9649, mnu=0.06)
LMAX, TENSOR_LMAX = 24576, 2000
TOLERANCE = 0.002


def lensed():
    # Lensing moves power between multipoles, so CAMB must go well beyond the last one.
    results = camb.get_results(camb.set_params(**PLANCK_2018, lmax=32000, halofit_version="mead2020"))
    return results.get_lensed_scalar_cls(LMAX, CMB_unit="muK")


def tensor_bb():
    # CAMB's default sampling in ell is 2 % off between the peaks, and its default range of k is too short above ell = 300.
    params = camb.set_params(
        **PLANCK_2018, r=1, nt=0, pivot_scalar=0.05, pivot_tensor=0.05, WantTensors=True, lmax=3500,
        max_l_tensor=3500, max_eta_k_tensor=14000, AccuracyBoost=3, lSampleBoost=2)
    params.WantScalars = params.DoLensing = False
    return camb.get_results(params).get_tensor_cls(TENSOR_LMAX, CMB_unit="muK")[:, 2]


def worst_error(curve, knots):
    """The largest error of the natural spline in ln ell through the knots, and its multipole."""
    ell, inside = np.arange(2, len(curve)), [knot for knot in knots if knot < len(curve)]
    errors = abs(CubicSpline(np.log(inside), curve[inside], bc_type="natural")(np.log(ell)) - curve[2:])
    errors[np.array(inside) - 2] = 0
    return errors.max(), int(ell[errors.argmax()])


def choose_knots(curves):
    knots = [2, 3, TENSOR_LMAX, LMAX]
    while (worst := max(worst_error(curve, knots) for curve in curves))[0] > TOLERANCE:
        knots = sorted([*knots, worst[1]])
    return knots


scalars, tensors = lensed(), tensor_bb()
tt, ee, bb, te = scalars.T
with np.errstate(all="ignore"):
    # TE is often a small fraction of sqrt(TT EE), so its correlation is held four times as tightly.
    knots = choose_knots([np.log(tt), np.log(ee), np.log(bb), 4 * te / np.sqrt(tt * ee), np.log(tensors)])

print(f"# D_ell in uK^2 from CAMB {camb.__version__}, written by .ci/standard_cmb.py")
print("#", ", ".join(f"{name} = {value}" for name, value in PLANCK_2018.items()))
print("# ell, lensed TT, EE, BB and TE, and the BB of tensors with r = 1 at 0.05/Mpc and no tilt")
for knot in knots:
    print(knot, *(f"{power:.5g}" for power in [*scalars[knot], *tensors[knot:knot + 1]]))
