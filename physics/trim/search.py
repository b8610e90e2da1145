"""The cheapest set of changes, by mixed-integer programming on the linearised model, then in stock values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from ...schemas.trim import TrimChange
from ..arrays import Real
from .knobs import Knob
from .setup import Setup

Turns = dict[Knob, float]
Slopes = dict[Knob, Real]

# What a technician's minutes are worth: for the worst value at twice its aim, and at twice its limit.
_MINUTES_AN_AIM, _MINUTES_A_LIMIT = 400.0, 1e5
_MINUTES_A_MAIN_VALUE = 60.0  # For each at twice its aim; else all would be left as far off as the worst.
_MINUTES_A_TURN = 2.0  # For a large change: of two equal ways, take the gentler.
_NUDGE = 0.02
_SLACK = 0.35  # Of an aim, for rounding one change.
_MOST_POLISHES, _CONVERGED = 4, 0.1
_LET_DOWN = 0.4  # Of an aim: by how much rounding may spoil the worst value.
_MOST_CHOICES = 2
_MOST_NODES = 1  # On hard cases 400 nodes took twice as long, and saved 5 % of the minutes at most.


@dataclass(frozen=True)
class Goal:
    """`deviations` gives the judged values (K,) of a setup, wanted within `aims` and needed in `limits`.

    Of the values only the worst counts, but each of those that `main` marks counts by itself too.
    """

    deviations: Callable[[Setup], Real]
    aims: Real
    limits: Real
    main: NDArray[np.bool_]

    def worst(self, deviations: Real) -> float:
        """In aims, and 1 if all are met."""
        return max(1.0, np.abs(deviations / self.aims).max())


def cheapest_changes(setup: Setup, knobs: Sequence[Knob], goal: Goal) -> tuple[Setup, list[TrimChange]]:
    """`knobs` are rounded in their order, and after each the rest make up for it.

    A stock part brings its own leads and loss, so the rest are chosen again if they cannot.
    """
    turns: Turns = {}
    slopes: Slopes = {}
    left, changes, choices, promised = list(knobs), [], 0, -np.inf
    while True:
        turns, reached = _polished(setup, turns, slopes, goal)
        if goal.worst(reached) > promised + _LET_DOWN and choices < _MOST_CHOICES and left:
            turns = {knob: turns.get(knob, 0.0) for knob in left}
            slopes = {knob: _slope(setup, turns, knob, goal, reached) for knob in turns}
            turns, promised = _best_turns(turns, reached, slopes, goal, choosing=True)
            choices += 1
        elif turns:
            knob = next(iter(turns))
            setup, text = knob.settled(
                setup, turns.pop(knob), _SLACK / np.abs(slopes[knob] / goal.aims).max()
            )
            left.remove(knob)
            if text:
                changes.append(TrimChange(text=text, kind=knob.kind, minutes=knob.minutes))
        else:
            return setup, sorted(changes, key=lambda change: change.minutes)


def _polished(setup: Setup, turns: Turns, slopes: Slopes, goal: Goal) -> tuple[Turns, Real]:
    """The same knobs by Newton's method, and the values that they reach. Stale `slopes` are renewed."""
    reached = goal.deviations(_turned(setup, turns))
    for attempt in range(_MOST_POLISHES if turns else 0):
        if attempt:
            slopes |= {knob: _slope(setup, turns, knob, goal, reached) for knob in turns}
        tried, promised = _best_turns(turns, reached, slopes, goal, choosing=False)
        found = goal.deviations(_turned(setup, tried))
        if not tried or abs(goal.worst(found) - promised) < _CONVERGED:
            return tried, found
        if attempt:
            turns, reached = tried, found
    return turns, reached


def _best_turns(
    turns: Turns, reached: Real, slopes: Slopes, goal: Goal, choosing: bool
) -> tuple[Turns, float]:
    """On the model as linearised about these `turns`, with the worst value that it promises."""
    matrix = np.column_stack([slopes[knob] for knob in turns])
    unturned = reached - matrix @ [*turns.values()]
    amounts = _solve(unturned, matrix, [*turns], goal, choosing)
    kept = {knob: amount for knob, amount in zip(turns, amounts.tolist(), strict=True) if abs(amount) > 1e-6}
    return kept, goal.worst(unturned + matrix @ amounts)


def _slope(setup: Setup, turns: Turns, knob: Knob, goal: Goal, reached: Real) -> Real:
    """Of the values, which have `reached` so far. At the end of its travel a knob is turned back to none."""
    nudged = float(np.clip(turns[knob] + _NUDGE, *knob.travel))
    nudged = nudged if abs(nudged - turns[knob]) > _NUDGE / 10 else 0.0
    return (goal.deviations(_turned(setup, turns | {knob: nudged})) - reached) / (nudged - turns[knob])


def _turned(setup: Setup, turns: Turns) -> Setup:
    for knob, amount in turns.items():
        setup = knob.turned(setup, amount) if amount else setup
    return setup


def _solve(now: Real, slopes: Real, knobs: Sequence[Knob], goal: Goal, choosing: bool) -> Real:
    """The amounts. While `choosing`, each knob has its price and an aim that is met earns nothing more.

    The variables are the amounts, their sizes, whether each knob is used, and the misses: the worst value
    against its limit and against its aim, and each main value against its aim. A miss counts from what is
    free, so that the solver's relative gap is one of real minutes.
    """
    count, (least, most) = len(knobs), np.array([knob.travel for knob in knobs]).T
    main, everything = np.flatnonzero(goal.main), np.arange(len(now))
    misses = [(everything, goal.limits), (everything, goal.aims), *((k, goal.aims) for k in main[:, None])]
    one, none, free = np.eye(count), np.zeros((count, count)), np.zeros((count, len(misses)))
    rows = [np.hstack([sign * one, -one, none, free]) for sign in (1, -1)]
    rows += [np.hstack([one, none, -np.diag(most), free]), np.hstack([-one, none, np.diag(least), free])]
    highest = [np.zeros(4 * count)]
    allowed = [1, *[choosing] * (len(misses) - 1)]
    for column, (values, sizes), room in zip(np.eye(len(misses)), misses, allowed, strict=True):
        rest = np.tile(np.append(np.zeros(2 * count), -column), (len(values), 1))
        rows += [np.hstack([sign * (slopes / sizes[:, None])[values], rest]) for sign in (1, -1)]
        highest += [room - (now / sizes)[values], room + (now / sizes)[values]]
    prices = [*(knob.minutes for knob in knobs), _MINUTES_A_LIMIT, _MINUTES_AN_AIM]
    groups = [count, count, count, len(misses)]
    found = milp(
        np.r_[np.zeros(count), np.full(count, _MINUTES_A_TURN), prices, [_MINUTES_A_MAIN_VALUE] * len(main)],
        constraints=LinearConstraint(np.vstack(rows), ub=np.concatenate(highest)),  # pyright: ignore[reportArgumentType]
        integrality=np.repeat([0, 0, choosing, 0], groups),
        bounds=Bounds(
            np.repeat([-np.inf, 0, not choosing, 0], groups),  # pyright: ignore[reportArgumentType]
            np.repeat([np.inf, np.inf, 1, np.inf], groups),  # pyright: ignore[reportArgumentType]
        ),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0.02},
    )
    return np.zeros(count) if found.x is None else found.x[:count] * found.x[2 * count : 3 * count].round()
