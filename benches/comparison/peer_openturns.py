"""OpenTURNS on one thread, with a symbolic function. Models are built outside the timing."""

import re
import time
from functools import partial

import numpy as np
import openturns as ot

from . import problems
from .timing import Contender, repeating

ot.TBB.SetThreadsNumber(1)
ot.Log.Show(ot.Log.NONE)

BLOCKS = [1024, 16384]
SOLVERS = {
    "Abdo-Rackwitz": ot.AbdoRackwitz,
    "SQP": ot.SQP,
    "Cobyla": ot.Cobyla,
    "SLSQP": partial(ot.NLopt, "LD_SLSQP"),
}
FAMILIES = {
    "normal": lambda mean, std: ot.Normal(mean, std),
    "lognormal": lambda mean, std: ot.LogNormal(*problems.lognormal(mean, std)),
    "uniform": lambda lower, upper: ot.Uniform(lower, upper),
    "exponential": lambda rate: ot.Exponential(rate),
    "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
    "gamma": lambda mean, std: ot.GammaMuSigma(mean, std, 0).getDistribution(),
    "weibull": lambda mean, std: ot.WeibullMinMuSigma(mean, std, 0).getDistribution(),
}


def model(definition):
    """Return the joint distribution, the margin and the event of failure."""
    formula = re.sub(r"\bpi\b", "pi_", definition["limit_state"].replace("**", "^"))
    formula = formula.replace("where(", "if(")
    marginals = []
    for name, law in definition["variables"].items():
        arguments = dict(law)
        family = arguments.pop("distribution")
        if family == "lognormal3":
            # Its log-normal has no negative skew, so the bound and the sign go into the formula.
            bound, sign, mu, sigma = problems.shifted_lognormal(**arguments)
            formula = re.sub(rf"\b{name}\b", f"({bound} + ({sign}) * {name})", formula)
            marginals.append(ot.LogNormal(mu, sigma))
        else:
            marginals.append(FAMILIES[family](**arguments))
    copula = ot.IndependentCopula(len(marginals))
    if definition is problems.SAMPLED["correlated"]:
        copula = ot.NormalCopula(ot.CorrelationMatrix(problems.COPULA))
    return with_event(ot.JointDistribution(marginals, copula), definition, formula)


def dependent_model(name):
    definition = problems.DEPENDENT[name]
    if name == "waves":
        period = definition["variables"]["T"]
        link = ot.SymbolicFunction(["H"], [period["mu"], period["sigma"], "0"])
        # Its points hold the conditioning variable first.
        height = ot.WeibullMin(2.8, 1.5, 0.9)
        joint = ot.JointByConditioningDistribution(ot.LogNormal(), height, link)
    else:
        shape, scale = problems.WEIBULL
        marginal = ot.Uniform(0, 1) if "uniform" in name else ot.WeibullMin(scale, shape)
        joint = ot.JointDistribution([marginal] * 2, ot.ClaytonCopula(problems.THETA))
    return with_event(joint, definition, definition["limit_state"])


def with_event(joint, definition, formula):
    margin = ot.SymbolicFunction(list(definition["variables"]), [formula])
    output = ot.CompositeRandomVector(margin, ot.RandomVector(joint))
    return joint, margin, ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)


def monte_carlo(name):
    is_dependent = name in problems.DEPENDENT
    joint, margin, event = dependent_model(name) if is_dependent else model(problems.SAMPLED[name])

    def by_algorithm(block, count, seed):
        ot.RandomGenerator.SetSeed(seed)
        algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
        algorithm.setBlockSize(block)
        algorithm.setMaximumOuterSampling(count // block)
        algorithm.setMaximumCoefficientOfVariation(-1.0)
        algorithm.run()
        return algorithm.getResult().getProbabilityEstimate()

    def by_samples(block, count, seed):
        ot.RandomGenerator.SetSeed(seed)
        margins = (np.asarray(margin(joint.getSample(block))) for _ in range(count // block))
        return sum(np.count_nonzero(g <= 0) for g in margins) / count

    return [
        Contender(partial(run, block), block, f"{label}, blocks of {block:,}")
        for label, run in [("algorithm", by_algorithm), ("`getSample`", by_samples)]
        for block in BLOCKS
    ]


def form(definition):
    joint, _, event = model(definition)

    def solve(make_solver):
        solver = make_solver()
        solver.setStartingPoint(joint.getMean())
        algorithm = ot.FORM(solver, event)
        algorithm.run()
        return algorithm.getResult().getHasoferReliabilityIndex()

    def converges(make_solver):
        try:
            solve(make_solver)
        except RuntimeError:
            return False
        return True

    return [
        repeating(partial(solve, make), name) for name, make in SOLVERS.items() if converges(make)
    ]


def subset_simulation(name, seed):
    """Return the seconds and the probability, at 10,000 points a level."""
    *_, event = model(problems.REFERENCE[name]["problem"])
    ot.RandomGenerator.SetSeed(seed)
    started = time.perf_counter()
    algorithm = ot.SubsetSampling(event)
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(1)
    algorithm.run()
    return time.perf_counter() - started, algorithm.getResult().getProbabilityEstimate()
