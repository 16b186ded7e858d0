"""Problems that several test files use."""

import fractile as fr

SEARCHES = ["all", "hypersphere", "directional_cosines", "successive_approach"]
BAR = "pi * d**2 / 4 * fy - N"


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
