"""Problems that several test files use."""

import fractile as fr

SEARCHES = ["all", "hypersphere", "directional_cosines", "successive_approach"]
BAR = "pi * d**2 / 4 * fy - N"

# From SciPy's quadrature and minimiser, which test_common.py repeats. Tichý (1993) prints a pf of
# 0.0271 and a size of 18.5, which neither quadrature nor sampling confirms.
BAR_PF = 0.033746
BAR_BETA = 1.692983  # The index of FORM.
BAR_SIZE = 18.564  # The d0 at which pf is 1e-3.
BAR_MOMENTS = (11.84, 7.46, 0.625)  # The margin's mean, deviation and skew.
SADDLE_PF = 6.6708e-3  # Of 3 - y - x²/4.


def steel_bar(limit_state=BAR, **options):
    """The bar of Tichý (1993)."""
    variables = {
        "N": fr.LogNormal3(mean=90, std=3, skew=-1.5),
        "d": fr.LogNormal3(mean="d0", std=0.4, skew=0.5),
        "fy": fr.LogNormal3(mean=0.4, std=0.02, skew=1.0),
    }
    return fr.Problem(limit_state, variables, parameters={"d0": 18}, **options)


def standard(limit_state, names="x y", **options):
    """A problem in standard normal variables, given by name or by count."""
    names = [f"x{i}" for i in range(names)] if isinstance(names, int) else names.split()
    return fr.Problem(limit_state, dict.fromkeys(names, fr.Normal(mean=0, std=1)), **options)


def difference(resistance, load, **options):
    return fr.Problem("R - S", {"R": resistance, "S": load}, **options)


def as_variable(distribution):
    """What a problem makes of a distribution, such as one of SciPy's."""
    return fr.Problem("x", {"x": distribution}).variables["x"]
