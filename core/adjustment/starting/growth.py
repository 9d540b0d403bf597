"""A figure grown outwards round by round, with a search among mirror solutions."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Callable, NamedTuple

import numpy as np

from ...network.arrays import Array, Flags, Ints
from .frame import Frame
from .groups import rows_of
from .loci import APART, GROSS, Fixes, locate

FIRM = 0.05
"""The strength of a fix that is taken at once; weaker ones wait for more loci."""
RELAX_EVERY, RELAX_DEPTH = 4, 10
"""Rounds between two relaxations, and the rounds that each one reaches back."""
SPARE_ROUNDS = 1500
"""Rounds that one figure may spend on trying mirror solutions."""
SUSPECTS = 6
"""The guesses before a conflict that are tried in every combination."""
TIE = 0.02
"""Figures whose costs differ by less fit equally well."""

Tick = Callable[[Frame], None]


class _Fork(NamedTuple):
    """The state in which no station could be fixed without a guess."""

    frame: Frame
    waiting: Ints


class _Growth:
    """One attempt, in which the stations in `flipped` take their less likely place."""

    def __init__(self, fork: _Fork, flipped: frozenset[int], tick: Tick) -> None:
        self.frame, self.waiting = fork.frame.copy(), fork.waiting
        self.fresh, self.flipped, self.tick = fork.waiting, flipped, tick
        self.forks: list[_Fork] = []
        self.conflicts: Ints = np.zeros(0, int)

    def advance(self) -> bool:
        """Place the next stations; False when there are none."""
        frame = self.frame
        fixes = self._locate(self.fresh)
        self.waiting = np.union1d(self.waiting, fixes.station)
        chosen = fixes.take(np.isnan(fixes.rival) & (fixes.strength > FIRM))
        if not len(chosen.station):
            self.waiting = frame.unplaced(self.waiting)
            same = np.isin(self.waiting, self.fresh).all()
            fixes = fixes if same else self._locate(self.waiting)
            chosen = self._second_best(fixes)
        if not len(chosen.station):
            return False
        self.conflicts = chosen.station[chosen.conflict]
        self.fresh = frame.place(chosen.station, chosen.position)
        if frame.round % RELAX_EVERY == 0:
            frame.relax(max(frame.round - RELAX_DEPTH, 1))
        self.tick(frame)
        return True

    def _locate(self, stations: Ints) -> Fixes:
        return locate(self.frame.sights.of(stations), self.frame.position, self.frame.turn)

    def _second_best(self, fixes: Fixes) -> Fixes:
        """The best of the weak fixes, unless a guess between two places is much firmer."""
        firm = fixes.take(fixes.strength >= min(fixes.strength.max(initial=0) / 4, FIRM))
        if np.isnan(firm.rival).any() or not len(firm.station):
            return firm.take(np.isnan(firm.rival))
        self.forks = [*self.forks[1 - SUSPECTS :], _Fork(self.frame.copy(), self.waiting)]
        guesses = _guesses(self.frame, firm)
        self.frame.guessed[guesses.station] = True
        flip = np.isin(guesses.station, list(self.flipped))
        return guesses._replace(position=np.where(flip, guesses.rival, guesses.position))


def _clearance(frame: Frame, stations: Ints, places: Array) -> Array:
    """How far each place is from the placed stations two sights away that it is not tied to."""
    sights = frame.sights
    near = sights.of(stations)
    near = near.take(~np.isnan(frame.position[near.other]))
    rows = rows_of(sights.station, near.other)
    fan = np.searchsorted(sights.station, near.other, "right")
    owner = np.repeat(near.station, fan - np.searchsorted(sights.station, near.other))
    beyond = sights.other[rows]
    apart = ~np.isin(owner * sights.count + beyond, near.station * sights.count + near.other)
    owner, beyond = np.searchsorted(stations, owner[apart]), beyond[apart]
    clearance = np.full(len(stations), np.inf)
    np.fmin.at(clearance, owner, abs(places[owner] - frame.position[beyond]))
    return clearance


def _guesses(frame: Frame, fixes: Fixes) -> Fixes:
    """The safest guesses, no two of them neighbours, each with its likelier place first.

    A network seldom folds over itself: a station next to another would have been tied to it.
    """
    own, rival = (_clearance(frame, fixes.station, z) for z in (fixes.position, fixes.rival))
    swap = rival > own * (1 + 1e-9)
    fixes = fixes._replace(
        position=np.where(swap, fixes.rival, fixes.position),
        rival=np.where(swap, fixes.position, fixes.rival),
    )
    odds = np.nan_to_num(np.maximum(own, rival) / np.minimum(own, rival), nan=1.0)
    rank = np.full(frame.sights.count, len(odds))
    rank[fixes.station[np.argsort(-odds, kind="stable")]] = np.arange(len(odds))
    near = frame.sights.of(fixes.station)
    beaten = np.isin(fixes.station, near.station[rank[near.other] < rank[near.station]])
    last = ~np.isin(fixes.station, near.station[np.isnan(frame.position[near.other])])
    return fixes.take(last | (~beaten & ((odds > 2) | (rank[fixes.station] == 0))))


class _Search:
    """Growth that goes back to its latest guesses when a station's loci disagree."""

    def __init__(self, tick: Tick) -> None:
        self.tick, self.spare = tick, SPARE_ROUNDS

    def _spend(self, frame: Frame) -> None:
        self.spare -= 1 + frame.sights.count // 2000
        self.tick(frame)

    def run(self, growth: _Growth) -> _Growth:
        while growth.advance():
            if len(growth.conflicts) and growth.forks and self.spare > 0:
                growth = self._mend(growth)
        return growth

    def _mend(self, growth: _Growth) -> _Growth:
        """The same growth with those guesses flipped that remove the most disagreement."""
        fork, frame = growth.forks[0], growth.frame
        best, least = growth, _disagreeing(frame)
        target = least - len(growth.conflicts)
        for flips in _subsets(_suspects(frame, fork.frame, growth.conflicts)):
            if self.spare <= 0 or least <= max(target, _disagreeing(fork.frame)):
                break
            trial = _Growth(fork, growth.flipped ^ flips, self._spend)
            while (frame.placed & ~trial.frame.placed).any() and trial.advance():
                if _disagreeing(trial.frame) >= least:
                    break
            if _disagreeing(trial.frame) < least and not (frame.placed & ~trial.frame.placed).any():
                best, least = trial, _disagreeing(trial.frame)
        best.tick = self.tick
        return best

    def settle(self, fork: _Fork, growth: _Growth, mirror_free: bool) -> Frame:
        """Flip each guess in turn: keep what fits better, and mark what fits just as well."""
        best, flipped = growth.frame, growth.flipped
        pending = _leading_guesses(best)
        rounds = (best.round - fork.frame.round) * (1 + best.sights.count // 2000)
        while pending and self.spare > rounds:
            flips = flipped ^ {pending.pop(0)}
            attempt = self.run(_Growth(fork, flips, self._spend))
            trial, gain = attempt.frame, best.cost() - attempt.frame.cost()
            if gain > TIE:
                best, flipped, pending = trial, attempt.flipped, _leading_guesses(trial)
            elif gain > -TIE and not (
                mirror_free and _moved(best, trial.position.conj()).sum() == 0
            ):
                best.ambiguous |= _moved(best, trial.position)
        return best


def _disagreeing(frame: Frame) -> int:
    return int((abs(frame.misses(frame.sights)) > GROSS).sum()) // 2


def _suspects(frame: Frame, earlier: Frame, conflicts: Ints) -> list[int]:
    """The guesses made since `earlier` that lie nearest to the first conflict."""
    guesses = np.flatnonzero(frame.guessed & ~earlier.guessed)
    away = abs(frame.position[guesses] - frame.position[conflicts[0]])
    return [int(station) for station in guesses[np.argsort(away, kind="stable")[:SUSPECTS]]]


def _subsets(stations: list[int]) -> Iterator[frozenset[int]]:
    for size in range(1, len(stations) + 1):
        yield from map(frozenset, combinations(stations, size))


def _leading_guesses(frame: Frame) -> list[int]:
    """The guesses that later stations were built on, the earliest first."""
    near = frame.sights.of(np.flatnonzero(frame.guessed))
    leading = np.unique(near.station[frame.placed_in[near.other] > frame.placed_in[near.station]])
    return [int(station) for station in leading[np.argsort(frame.placed_in[leading])]]


def _moved(frame: Frame, position: Array) -> Flags:
    """The stations that `position` has in a different place."""
    sights, shortest = frame.sights, np.full(frame.sights.count, np.inf)
    reach = abs(frame.position[sights.station] - frame.position[sights.other])
    np.fmin.at(shortest, sights.station, reach)
    return np.asarray(abs(position - frame.position) > APART * shortest)


def _review(frame: Frame, found: Flags) -> None:
    """Fix guessed and disagreeing stations once more, now from all their neighbours."""
    doubted = frame.guessed.copy()
    doubted[frame.sights.station[abs(frame.misses(frame.sights)) > GROSS]] = True
    if (doubted & found).any():
        near = frame.sights.of(np.flatnonzero(doubted & found))
        fixes = locate(near, frame.position, frame.turn)
        single = np.isnan(fixes.rival)
        frame.position[fixes.station[single]] = fixes.position[single]
        frame.ambiguous[fixes.station[~single & ~fixes.conflict]] = True


def grow(start: Frame, tick: Tick, mirror_free: bool = False) -> Frame:
    """The figure with every station that can be reached from its placed ones.

    With `mirror_free`, the figure started from two stations on the north axis, and its mirror
    image as a whole counts as the same solution.
    """
    frame = start.copy()
    given = frame.placed
    fork = _Fork(frame, frame.place(np.flatnonzero(given), frame.position[given]))
    if len(fork.waiting):
        search = _Search(tick)
        frame = search.settle(fork, search.run(_Growth(fork, frozenset(), tick)), mirror_free)
    _review(frame, ~given)
    return frame
