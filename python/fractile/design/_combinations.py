"""Which loads act together, and by how much each may then be reduced."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from .._distributions.conversion import as_distribution
from .._support.checks import choice, listed, positive, shown, whole
from .._support.errors import InputError

Combination = tuple[str, ...]

_RELATIONS = ("together", "freely", "at_most_one", "chain")
_MOST_COMBINATIONS = 100_000
_MOST_NAMES = 1000
_DEEPEST = 32


def combinations(relation: str | Mapping[str, Any], *, ordered: bool = False) -> list[Combination]:
    """List the combinations of loads that nested relations allow, the shortest first.

    Args:
        relation: A load's name, or a mapping from one of these words to a list of relations:
            ``"together"`` (all or none), ``"freely"`` (any of them), ``"at_most_one"``, and
            ``"chain"`` (each only with the one before it).
        ordered: Whether to list load histories: every order of each combination's loads.

    Returns:
        A list of tuples of the loads' names. The empty combination is left out.

    Example:
        >>> fr.design.combinations({"at_most_one": ["snow", {"chain": ["crane", "braking"]}]})
        [('snow',), ('crane',), ('crane', 'braking')]

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    _names(relation, 0, itertools.count(1))
    found = sorted(_expand(relation), key=len)
    if not ordered:
        return found
    return _limited(itertools.chain.from_iterable(map(itertools.permutations, found)))


def _names(relation: object, depth: int, counter: itertools.count[int]) -> set[str]:
    """Check a relation, and return its loads."""
    if isinstance(relation, str):
        if next(counter) > _MOST_NAMES:
            raise InputError(f"relations may hold at most {_MOST_NAMES} names")
        return {relation}
    if not (isinstance(relation, Mapping) and len(relation) == 1):
        raise InputError(
            "a relation is a load's name or a mapping with one key, as in "
            f"{{'freely': ['wind', 'snow']}}, not {shown(relation)}"
        )
    if depth >= _DEEPEST:
        raise InputError(f"relations nest at most {_DEEPEST} deep")
    ((kind, parts),) = relation.items()
    choice(kind, "relation", _RELATIONS)
    if not (isinstance(parts, (list, tuple)) and parts):
        raise InputError(f"{kind!r} takes a list of loads or relations, not {shown(parts)}")
    names: set[str] = set()
    for part in parts:
        inner = _names(part, depth + 1, counter)
        if kind != "at_most_one" and (twice := names & inner):
            raise InputError(
                f"the load {min(twice)!r} stands twice in {kind!r}, so its relations could "
                "contradict each other; only the alternatives of 'at_most_one' may share a load"
            )
        names |= inner
    return names


def _expand(relation: str | Mapping[str, Any]) -> list[Combination]:
    if isinstance(relation, str):
        return [(relation,)]
    ((kind, parts),) = relation.items()
    found: list[Combination] = []
    whole_chain: list[Combination] = [()]
    for options in map(_expand, parts):
        if kind == "at_most_one":
            distinct = {frozenset(option): option for option in [*found, *options]}
            found = _limited(distinct.values())
        elif kind == "freely":
            found = _limited(itertools.chain(found, _joined([(), *found], options)))
        else:
            whole_chain = _joined(whole_chain, options)
            found = whole_chain if kind == "together" else _limited([*found, *whole_chain])
    return found


def _joined(firsts: list[Combination], seconds: list[Combination]) -> list[Combination]:
    return _limited(first + second for first in firsts for second in seconds)


def _limited(items: Iterable[Combination]) -> list[Combination]:
    found = list(itertools.islice(items, _MOST_COMBINATIONS + 1))
    if len(found) > _MOST_COMBINATIONS:
        raise InputError(
            f"the relations allow over {_MOST_COMBINATIONS:,} combinations; group loads with "
            "'together' or 'at_most_one'"
        )
    return found


def read_combinations(given: object) -> list[Combination]:
    """Return the combinations of a relation, or those of a plain list."""
    if isinstance(given, (str, Mapping)):
        return combinations(given)
    found = [tuple(listed(item, "each combination")) for item in listed(given, "combinations")]
    if not found:
        raise InputError("give at least one combination")
    return found


def combination_factor(
    load: object,
    *,
    return_period: float,
    life: float,
    loads: int = 2,
    occurrence: float = 1.0,
    years: float | None = None,
) -> float:
    """Return psi0: a load's design value in a combination, over its design value alone.

    It is 0 if the loads meet so rarely that the combination drops out.

    Args:
        load: The distribution of the load's annual maximum.
        return_period: That of its design value when it acts alone, in years.
        life: The structure's life in years.
        loads: How many loads are combined.
        occurrence: The product of their probabilities of occurrence.
        years: In how many years of the life the combination can occur; by default in all.

    Returns:
        The combination factor ψ₀. It can pass 1 where ``years`` is short.

    Example:
        >>> wind = fr.Gumbel(loc=20, scale=3)
        >>> psi = fr.design.combination_factor(wind, return_period=50, life=50)
        >>> round(psi, 3)  # exceeded in the life with √(1 - 0.98 ** 50), not with 1 - 0.98 ** 50
        0.957

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    distribution = as_distribution(load)
    life = positive(life, "life")
    years = life if years is None else positive(years, "years")
    count = whole(loads, "loads", 1, _MOST_NAMES)
    if positive(return_period, "return_period") <= 1:
        raise InputError(f"return_period must be over 1 year, not {return_period:g}")
    if positive(occurrence, "occurrence") > 1:
        raise InputError(f"occurrence is a probability, so at most 1, not {occurrence:g}")
    if years > life:
        raise InputError(f"years ({years:g}) must not exceed life ({life:g})")
    alone = distribution.isf(1 / return_period)
    if alone <= 0:
        raise InputError(f"the load's design value is {alone:g}; give the load as a positive one")
    log_never = life * math.log1p(-1 / return_period)
    # ln(1 - P^(1/v)), which tends to ln((1 - P)/v) as P nears 1.
    if log_never < -36:
        log_shared = log_never - math.log(count)
    else:
        log_shared = _log_complement(_log_complement(log_never) / count)
    annual = -math.expm1(log_shared / years)
    if annual >= occurrence:
        return 0.0
    return max(distribution.isf(annual / occurrence), 0.0) / alone


def _log_complement(log_p: float) -> float:
    return math.log1p(-math.exp(log_p)) if log_p < -1 else math.log(-math.expm1(log_p))
