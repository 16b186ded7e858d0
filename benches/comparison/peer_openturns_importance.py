"""OpenTURNS's FORM, followed by importance sampling around its design point."""

import ast
import contextlib
import itertools
import math
import time
from functools import partial

import numpy as np
import openturns as ot
from scipy import optimize, special

from .peer_openturns import FAMILIES, SOLVERS

COV = 0.01
BLOCK = 2048
# A run that has not reached its cov ends here, and counts with the time taken so far.
MOST_BLOCKS = 128
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


def symbolic(definition):
    """Return the margin as a symbolic function. With named lines it has no symbolic gradient."""
    known = {name: f"x{place}" for place, name in enumerate(definition["variables"])}

    def text(node):
        match node:
            case ast.Name(name):
                return repr(math.pi) if name == "pi" else known[name]
            case ast.BinOp(left, operator, right):
                return f"({text(left)} {OPERATORS[type(operator)]} {text(right)})"
            case ast.UnaryOp(ast.USub(), operand):
                return f"(-{text(operand)})"
            case ast.Call(ast.Name("radians"), [angle]):
                return f"({math.pi / 180!r} * {text(angle)})"
            case ast.Call(ast.Name(name), arguments):
                return f"{name}({', '.join(map(text, arguments))})"
        return repr(ast.literal_eval(node))

    *lines, last = ast.parse(definition["limit_state"]).body
    inputs, statements = list(known.values()), []
    if not lines:
        return ot.SymbolicFunction(inputs, [text(last.value)])
    for place, line in enumerate(lines):
        statements.append(f"var line{place} := {text(line.value)};")
        known[line.targets[0].id] = f"line{place}"
    return ot.SymbolicFunction(inputs, ["g"], " ".join([*statements, f"g := {text(last.value)};"]))


def marginal(distribution, **arguments):
    if "shape" in arguments:
        return {"weibull": ot.WeibullMin}[distribution](arguments["scale"], arguments["shape"])
    if "cov" in arguments:
        arguments["std"] = arguments.pop("cov") * abs(arguments["mean"])
    return FAMILIES[distribution](**arguments)


def normal_correlation(first, second, pearson):
    """Nataf's equation, by quadrature."""
    nodes, weights = special.roots_hermitenorm(16)
    weights = weights / weights.sum()

    def standardized(law, u):
        x = np.reshape(law.computeQuantile(special.ndtr(u.clip(-7, 7)).ravel()), u.shape)
        return (x - law.getMean()[0]) / law.getStandardDeviation()[0]

    def miss(rho):
        other = standardized(second, rho * nodes[:, None] + math.sqrt(1 - rho**2) * nodes)
        return (weights * standardized(first, nodes)) @ other @ weights - pearson

    return optimize.brentq(miss, -0.999, 0.999)


def joint_distribution(definition):
    names = list(definition["variables"])
    laws = [marginal(**law) for law in definition["variables"].values()]
    if "correlation" not in definition:
        return ot.JointDistribution(laws)
    matrix = ot.CorrelationMatrix(len(laws))
    for *pair, pearson in definition["correlation"]:
        i, j = map(names.index, pair)
        matrix[i, j] = normal_correlation(laws[i], laws[j], pearson)
    return ot.JointDistribution(laws, ot.NormalCopula(matrix))


def unchecked(evaluation):
    evaluation.setCheckOutput(False)
    return evaluation


def design_point(joint, definition, make_solver, by_differences):
    """Return a search, with its model built."""
    margin = symbolic(definition)
    # A point at which the formula has no value must not end the run.
    margin.setEvaluation(unchecked(margin.getEvaluation()))
    if by_differences:
        steps = joint.getStandardDeviation() * 1e-5
        margin.setGradient(ot.CenteredFiniteDifferenceGradient(steps, margin.getEvaluation()))
    output = ot.CompositeRandomVector(margin, ot.RandomVector(joint))
    event = ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)

    def search():
        solver = make_solver()
        solver.setStartingPoint(joint.getMean())
        solver.setMaximumCallsNumber(10_000)
        solver.setMaximumTimeDuration(0.5)
        # Sampling needs no exact point, and a margin in large units would fail this check.
        solver.setCheckStatus(False)
        solver.setMaximumConstraintError(1e-4 * abs(margin(joint.getMean())[0]))
        algorithm = ot.FORM(solver, event)
        algorithm.run()
        return algorithm.getResult()

    return search


def by_algorithm(found, blocks):
    """Return the probability and its coefficient of variation."""
    centre = found.getStandardSpaceDesignPoint()
    experiment = ot.ImportanceSamplingExperiment(ot.Normal(centre, [1.0] * len(centre)))
    event = ot.StandardEvent(found.getLimitStateVariable())
    algorithm = ot.ProbabilitySimulationAlgorithm(event, experiment)
    algorithm.setBlockSize(BLOCK)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(COV)
    algorithm.run()
    result = algorithm.getResult()
    return result.getProbabilityEstimate(), result.getCoefficientOfVariation()


def by_samples(found, blocks):
    """Likewise, with the weights left to NumPy."""
    centre = np.array(found.getStandardSpaceDesignPoint())
    margin = ot.StandardEvent(found.getLimitStateVariable()).getFunction()
    density, sums = ot.Normal(len(centre)), np.zeros(2)
    for count in range(BLOCK, BLOCK * blocks + 1, BLOCK):
        u = density.getSample(BLOCK) + ot.Point(centre)
        failed = np.asarray(u)[np.asarray(margin(u))[:, 0] <= 0]
        weights = np.exp(centre @ centre / 2 - failed @ centre)
        sums += weights.sum(), weights @ weights
        cov = math.sqrt(sums[1] / sums[0] ** 2 - 1 / count) if sums[0] else math.inf
        if cov <= COV:
            break
    return sums[0] / count, cov


def timed(call):
    started = time.perf_counter()
    answer = call()
    return time.perf_counter() - started, answer


def analysis(definition):
    """Return a function from a seed to the seconds, pf and cov, or None if no search converges."""
    joint, trials = joint_distribution(definition), []
    ways = [True] if "\n" in definition["limit_state"] else [False, True]
    for make_solver, by_differences in itertools.product(SOLVERS.values(), ways):
        with contextlib.suppress(RuntimeError, TypeError, ValueError):
            search = design_point(joint, definition, make_solver, by_differences)
            seconds, found = timed(search)
            # The first call of a symbolic function also compiles it.
            seconds = timed(search)[0] if seconds < 0.1 else seconds
            trials.append((seconds, found.getHasoferReliabilityIndex(), search, found))
    if not trials:
        return None
    nearest = min(beta for _, beta, *_ in trials)
    *_, search, found = min((t for t in trials if t[1] < nearest + 0.01), key=lambda t: t[0])
    sample = min(
        (by_algorithm, by_samples),
        key=lambda way: min(timed(partial(way, found, 2))[0] for _ in range(2)),
    )

    def run(seed):
        ot.RandomGenerator.SetSeed(seed)
        seconds, (pf, cov) = timed(lambda: sample(search(), MOST_BLOCKS))
        return seconds, pf, cov

    return run
