"""Monte Carlo on RP8, on one thread, against blocked NumPy in the same run."""

import time

import numpy as np

import fractile as fr

MEANS = np.array([120, 120, 120, 120, 50, 40.0])
STDS = np.array([12, 12, 12, 12, 10, 8.0])
WEIGHTS = np.array([1, 2, 2, 1, -5, -5.0])
SAMPLES = 2**23


def with_numpy(block: int) -> float:
    rate = np.sqrt(np.log1p((STDS / MEANS) ** 2))[:, None]
    weights = WEIGHTS * MEANS * np.exp(-(rate[:, 0] ** 2) / 2)
    generator = np.random.Generator(np.random.SFC64(1))
    x, g, failures = np.empty((6, block)), np.empty(block), 0
    for _ in range(SAMPLES // block):
        generator.standard_normal(out=x)
        x *= rate
        np.exp(x, out=x)
        failures += int(np.count_nonzero(np.dot(weights, x, out=g) <= 0))
    return failures / SAMPLES


def main() -> None:
    variables = {f"x{i + 1}": fr.LogNormal(mean=MEANS[i], std=STDS[i]) for i in range(6)}
    problem = fr.Problem("x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6", variables)
    runs = {
        "fractile": lambda: fr.monte_carlo(problem, samples=SAMPLES, seed=1, threads=1).pf,
        "NumPy, blocks of 4096": lambda: with_numpy(4096),
        "NumPy, blocks of 16384": lambda: with_numpy(16384),
    }
    best = dict.fromkeys(runs, np.inf)
    for _ in range(3):
        for name, run in runs.items():
            started = time.perf_counter()
            pf = run()
            best[name] = min(best[name], time.perf_counter() - started)
            assert abs(pf / 7.888e-4 - 1) < 0.05, (name, pf)
    for name, seconds in best.items():
        ratio = seconds / best["fractile"]
        print(
            f"{name:24}{SAMPLES / seconds / 1e6:6.1f} million samples/s, {ratio:.2f} times the time"
        )


if __name__ == "__main__":
    main()
