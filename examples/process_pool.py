"""A slow model on four processes. A Dask client would take the pool's place."""

import time
from concurrent.futures import ProcessPoolExecutor

import fractile as fr


def deflection_margin(load, modulus, inertia):
    time.sleep(0.02)  # stands for a finite-element run
    return 0.02 - load * 6.0**3 / (48 * modulus * inertia)


if __name__ == "__main__":
    beam = fr.Problem(
        deflection_margin,
        variables={
            "load": fr.Gumbel(mean=40e3, cov=0.2),
            "modulus": fr.LogNormal(mean=210e9, cov=0.04),
            "inertia": fr.Normal(mean=8.4e-5, cov=0.03),
        },
        calling="scalar",
    )
    with ProcessPoolExecutor(4) as pool:
        print(fr.form(beam, executor=pool))
