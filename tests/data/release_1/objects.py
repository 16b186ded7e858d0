"""One object of every kind that the first release can pickle."""

import shutil
from pathlib import Path

import numpy as np
import pandas
from scipy import stats

import fractile as fr
from fractile import data, design

from . import models

R, S = fr.Normal(mean=5, std=0.6), fr.Normal(mean=2, std=0.8)
PAIR = {"R": R, "S": S}
SIZED = fr.Problem(
    "size * R - S",
    {"R": fr.LogNormal(mean=5, cov=0.1), "S": fr.Gumbel(mean="load", cov=0.3)},
    parameters={"size": 1, "load": 2},
    name="tie",
)
MODES = {"a": "R - S", "b": "R - 3.5", "c": "4 - S"}
ECHO = "print('y =', open('in.txt').read())"


def distributions():
    wind = fr.Gumbel(loc=0.4, scale=0.1)
    return {
        "normal": R,
        "normal_parametric": fr.Normal(mean="2 * d0", cov=0.02),
        "lognormal": fr.LogNormal(mean=5, cov=0.1),
        "lognormal_mu_sigma": fr.LogNormal(mu=1, sigma=0.2),
        "lognormal3": fr.LogNormal3(mean=90, std=3, skew=-1.5),
        "gumbel": wind,
        "gumbel_min": fr.GumbelMin(mean=5, std=1),
        "frechet": fr.Frechet(mean=5, cov=0.2),
        "weibull": fr.Weibull(shape=2, scale=10),
        "gev": fr.GEV(mean=5, std=1, skew=0.5),
        "gamma": fr.Gamma(mean=10, cov=0.5),
        "beta": fr.Beta(mean=2, std=0.5, lower=0, upper=5),
        "uniform": fr.Uniform(lower=48, upper=52),
        "exponential": fr.Exponential(mean=2),
        "rayleigh": fr.Rayleigh(scale=2),
        "student_t": fr.StudentT(df=5, loc=1, scale=2),
        "log_student_t": fr.LogStudentT(df=5, mu=1, sigma=0.1),
        "triangular": fr.Triangular(lower=0, mode=1, upper=4),
        "pareto": fr.Pareto(shape=0.1, scale=2),
        "truncated": fr.Truncated(R, lower=4),
        "truncated_parametric": fr.Truncated(fr.Normal(mean="d0", cov=0.02), lower=0),
        "truncated_scipy": fr.Truncated(stats.logistic(5, 1), lower=4),
        "maximum": fr.Maximum(wind, n=50),
        "minimum": fr.Minimum(fr.Truncated(R, upper=6), n=3),
        "intermittent": fr.Intermittent(wind, occurrence=0.3),
        "scipy": fr.Problem("x", {"x": stats.logistic(5, 1)}).variables["x"],
        "predictive": data.predictive([22.1, 19.7, 20.2, 20.6, 23.5, 24.2]),
    }


def command(**options):
    return fr.external.Command(
        ["python3", "-S", "-E", "solve.py"],
        templates={"in.txt": {"text": "{{S}}"}},
        files={"solve.py": {"text": ECHO}},
        outputs={"y": {"pattern": r"y = (\S+)"}},
        margin="R - y",
        **options,
    )


def problems():
    Path("sized.toml").write_text(
        'limit_state = "size * R - 2"\n[parameters]\nsize = 1\n'
        '[variables]\nR = { distribution = "normal", mean = 5, std = 0.6 }\n'
        '[design]\nparameter = "size"\npf = 1e-3\n'
    )
    return {
        "formula": fr.Problem("R - S", PAIR),
        "parameters": SIZED,
        "constant": fr.Problem("R - S", {"R": R, "S": 3.5}),
        "correlated": fr.Problem("R - S", PAIR, correlation={("R", "S"): 0.3}),
        "series": fr.Problem(MODES, PAIR),
        "parallel": fr.Problem(MODES, PAIR, system="parallel"),
        "cut_sets": fr.Problem(MODES, PAIR, system=[["a"], ["b", "c"]]),
        "valid": fr.Problem("sqrt(R) - sqrt(S)", PAIR, valid="R > 0", undefined="safe"),
        "file": fr.load("sized.toml"),
        "function": fr.Problem(models.margin, PAIR),
        "function_scalar": fr.Problem(models.branching_margin, PAIR, calling="scalar"),
        "function_valid": fr.Problem("R - S", PAIR, valid=models.is_valid),
        "scipy": fr.Problem("R - S", {"R": stats.norm(5, 0.6), "S": S}),
        "scipy_new_style": fr.Problem("R - S", {"R": stats.Normal(mu=5, sigma=0.6), "S": S}),
        "fitted": fr.Problem("R - S", {"R": R, "S": data.fit(S.sample(20, seed=1), "normal")}),
        "command": fr.Problem(command(), PAIR),
    }


def errors():
    def raised(call):
        try:
            call()
        except fr.FractileError as error:
            return error
        raise AssertionError("nothing was raised")

    Path("words.csv").write_text("a,b\n1,2\n3,4\n")
    crashing = fr.external.Command(
        ["false"],
        templates={"in": {"text": "{{S}}"}},
        outputs={"y": {"pattern": "(y)"}},
        margin="y",
    )
    crash = raised(lambda: crashing.run(S=1))
    shutil.rmtree(crash.folder)
    # The scratch folder's name differs from machine to machine.
    crash.args = (crash.args[0].replace(str(crash.folder), "scratch"),)
    crash.folder = Path("scratch")
    return {
        "base": fr.FractileError("a message"),
        "input": raised(lambda: fr.Normal(mean=0, std=-1)),
        "convergence": raised(lambda: fr.form(fr.Problem("1 + R^2", {"R": R}))),
        "table": raised(lambda: data.read_column("words.csv")),
        "run": crash,
    }


def results():
    sampled = {"samples": 4096, "seed": 1}
    cut_sets = fr.Problem(MODES, PAIR, system=[["a"], ["b", "c"]])
    made = {
        "analyze": fr.analyze(SIZED, 0.05, seed=1),
        "analyze_system": fr.analyze(cut_sets, 0.05, seed=1),
        "form": fr.form(SIZED, "hypersphere", start={"R": 4}),
        "form_two_points": fr.form(fr.Problem("2 - abs(S - 2)", {"S": S})),
        "form_function": fr.form(fr.Problem(models.margin, PAIR)),
        "form_scipy": fr.form(fr.Problem("R - S", {"R": stats.norm(5, 0.6), "S": S})),
        "form_command": fr.form(fr.Problem(command(), PAIR)),
        "hasofer_lind": fr.hasofer_lind(SIZED),
        "sorm": fr.sorm(SIZED),
        "sensitivities": fr.sensitivities(SIZED),
        "sensitivities_hasofer_lind": fr.sensitivities(SIZED, "hasofer_lind"),
        "system": fr.system(fr.Problem(MODES, PAIR)),
        "system_cut_sets": fr.system(cut_sets),
        "moments": fr.moments(SIZED),
        "moments_taylor": fr.moments(SIZED, "taylor"),
        "moments_simulation": fr.moments(SIZED, "simulation", **sampled),
        "monte_carlo": fr.monte_carlo(SIZED, **sampled),
        "no_failure": fr.monte_carlo(SIZED.with_parameters(size=9), **sampled),
        "latin_hypercube": fr.monte_carlo(SIZED, "latin_hypercube", **sampled),
        "sobol": fr.monte_carlo(SIZED, "sobol", **sampled),
        "importance_sampling": fr.importance_sampling(SIZED, cov=0.05, seed=1),
        "importance_design_points": fr.importance_sampling(SIZED, "design_points", **sampled),
        "subset_simulation": fr.subset_simulation(SIZED, cov=0.1, seed=1),
        "line_sampling": fr.line_sampling(SIZED, cov=0.05, seed=1),
        "directional_sampling": fr.directional_sampling(SIZED, cov=0.05, seed=1),
    }
    made["sorm"].save("sorm.json")
    loaded = fr.load_result("sorm.json")
    loaded._data["source"] = "sorm.json"  # In place of an absolute path.
    return made | {
        "loaded": loaded,
        "design_point": made["form"].design_points[0],
        "histogram": made["monte_carlo"].histogram,
        "mode": made["system"].modes["a"],
        "cut_set": made["system_cut_sets"].cut_sets[-1],
    }


def sweeps():
    sizes = {"size": [0.9, 1.0, 1.1]}
    members = {"member": ["tie", "stay"], "storey": [1, 2], "size": [1, np.nan]}
    frame = pandas.DataFrame(sizes, index=pandas.Index(["a", "b", "c"], name="member"))
    samplers = ["monte_carlo", "latin_hypercube", "sobol", "importance_sampling"]
    samplers += ["subset_simulation", "line_sampling", "directional_sampling", "analyze"]
    return {
        "form": fr.sweep(SIZED, sizes, design_points=True),
        "hasofer_lind": fr.sweep(SIZED, sizes, "hasofer_lind"),
        "sorm": fr.sweep(SIZED, sizes, "sorm"),
        "grid": fr.sweep(SIZED, {**sizes, "load": [[1.5], [2.0]]}),
        "labels": fr.sweep(SIZED, members, labels=["storey"]),
        "frame": fr.sweep(SIZED, frame),
        **{name: fr.sweep(SIZED, sizes, name, cov=0.1, seed=1) for name in samplers},
    }


def designs():
    load = fr.Problem(
        "G + Q", {"G": fr.Uniform(lower=48, upper=52), "Q": fr.Gumbel(mean=30, std=6)}
    )
    effect = fr.Problem({"N": "G + Q", "M": "0.2 * G - 0.5 * Q"}, load.variables)
    resistance = fr.LogNormal(mean=140, cov=0.07)
    beam = fr.Problem("R - S - W", {**PAIR, "W": fr.Gumbel(mean=0.5, cov=0.3)})
    rough = {"cov": 0.05, "seed": 1}
    two = fr.Problem({"a": "size * R - S", "b": "size * R - 3"}, PAIR, parameters={"size": 1})
    made = {
        "analyze_combinations": design.analyze_combinations(beam, {"freely": ["S", "W"]}, **rough),
        "best_proof_load": design.best_proof_load(R, S, loss=0.01),
        "calibrate": design.calibrate(
            SIZED, {"load": [1, 2]}, rule={"size": "k * load / 5"}, factors={"k": 2}, beta=3
        ),
        "combinations": design.combinations({"at_most_one": ["snow", {"chain": ["a", "b"]}]}),
        "convert": design.convert("beta", pf=[1e-3, 1e-4]),
        "central_factor": design.central_factor(0.1, 0.2, beta=3),
        "combination_factor": design.combination_factor(S, return_period=50, life=50),
        "compose_factor": design.compose_factor([1.1, 1.2]),
        "importance_factor": design.importance_factor(R, S, pf=1e-5, reference=1e-4),
        "judgment_factor": design.judgment_factor(R, S, factor=1.8, p=0.05, q=0.02, pf=1e-3),
        "safety_factor": design.safety_factor(R, S, p=0.05, q=0.02, pf=1e-3),
        "extreme_functions": design.extreme_functions(resistance, load, pf=1e-4, **rough),
        "extreme_values": design.extreme_values(resistance, load, pf=1e-4, always_present="G"),
        "fractile": design.fractile(load, above=1e-3, **rough),
        "fractile_curve": design.fractile_curve(effect, 1e-2, directions=4, **rough),
        "lifetime": design.lifetime(SIZED, 4, renewed=["S"], survived=1, **rough),
        "optimize": design.optimize(two, "size", {"size": (0.5, 3)}, pf=1e-3, **rough),
        "partial_factors": design.partial_factors(SIZED, values={"S": 2}, fractiles={"R": 0.05}),
        "proportion": design.proportion(SIZED, "size", pf=1e-3, **rough),
        "proportion_form": design.proportion(SIZED, "size", beta=3, method="form"),
        "split_factor": design.split_factor({"M": 0.12, "F": 0.05}, {"T": 0.22}, beta=2.71),
        "system_life": design.system_life([0.1, 0.1], "parallel", age=5),
        "turkstra": design.turkstra(beam, {"S": 50, "W": 10}, method="form"),
        "update": design.update(beam, "R - 4", **rough),
    }
    return made | {"spread": made["calibrate"].after, "designed_mode": made["optimize"].modes["a"]}


def measurements():
    cubes = [22.1, 19.7, 20.2, 20.6, 23.5, 24.2]
    snow = fr.Gumbel(mean=0.8, cov=0.3).sample(20, seed=1)
    months = np.arange("2001-01", "2013-01", dtype="datetime64[M]").astype("datetime64[D]")
    speeds = fr.Weibull(shape=2, scale=10).sample(months.size, seed=1)
    annual = data.maxima(speeds[3:], months[3:], interval="year")
    Path("cubes.csv").write_text("cast,strength\n2024-01-05,31.5\n2024-02-03,29.25\n")
    return {
        "characteristic_value": data.characteristic_value(cubes),
        "characteristic_bound": data.characteristic_value(cubes, confidence=0.75),
        "compare": data.compare(snow, ["normal", "gumbel", "lognormal"]),
        "describe": data.describe(cubes),
        "describe_paired": data.describe(cubes, snow[:6]),
        "describe_summary": data.describe(count=12, mean=22.4, std=2.1),
        "fit": data.fit(snow, "gumbel"),
        "fit_truncated": data.fit(snow, "normal", lower=0.1),
        "maxima": annual,
        "maxima_excursions": data.maxima(speeds, months, level=15),
        "maxima_peaks": data.maxima(speeds, dip=12, year=12),
        "return_value": annual.return_value(20),
        "mean_interval": data.mean_interval(cubes),
        "variance_interval": data.variance_interval(cubes),
        "probability_paper": data.probability_paper(snow, "gumbel"),
        "read_column": data.read_column("cubes.csv", "strength"),
        "read_record": data.read_record("cubes.csv", "strength", "cast"),
    }


GROUPS = {
    "distribution": distributions,
    "external": lambda: {"command": command(timeout=60, version="1", error_pattern="ERROR")},
    "problem": problems,
    "error": errors,
    "result": results,
    "sweep": sweeps,
    "design": designs,
    "data": measurements,
}
