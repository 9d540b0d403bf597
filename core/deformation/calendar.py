"""Which rows make an epoch, and the order and dates of the epochs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..adjustment.diagnosis import row_problems
from ..formats.epochs import epoch_names
from ..network.arrays import Array, Floats, Texts
from ..network.errors import InputError, OptionError, listing
from ..network.language import tr
from ..network.model import Network

_YEAR = r"(?<!\d)(?P<y>(?:18|19|20|21)\d\d)"
_FORMS = (
    _YEAR + r"[-_./]?(?P<m>\d\d)[-_./]?(?P<d>\d\d)(?:[T ](?P<t>\d\d:\d\d(?::\d\d)?))?(?!\d)",
    _YEAR + r"[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)(?!\d)",
    r"(?<!\d)(?P<d>\d\d?)\.(?P<m>\d\d?)\." + _YEAR + r"(?!\d)",
    _YEAR + r"[-_/](?P<m>\d\d)(?!\d)",
    r"^" + _YEAR + r"(?P<share>\.\d+)$",
    r"^\D*" + _YEAR + r"\D*$",
)
_SECONDS_A_YEAR = 365.25 * 86400
_NO_DATE = np.datetime64("NaT", "s")


@dataclass(frozen=True, eq=False)
class Calendar:
    """`labels` is each observation's epoch. `dates` are all NaT unless every epoch has its own."""

    names: tuple[str, ...]
    labels: Texts
    dates: Array

    @property
    def dated(self) -> bool:
        return not np.isnat(self.dates).any()

    @property
    def years(self) -> Floats:
        """Since the first epoch."""
        return np.asarray((self.dates - self.dates[0]) / np.timedelta64(1, "s") / _SECONDS_A_YEAR)

    def texts(self) -> Texts:
        """The dates in ISO form, with the time only where an epoch has one."""
        if not self.dated:
            return np.full(len(self.names), "")
        whole_days = (self.dates == self.dates.astype("M8[D]")).all()
        return np.datetime_as_string(self.dates, "D" if whole_days else "s")


def calendar_of(network: Network, chosen: Sequence[str], dates: Sequence[str]) -> Calendar:
    labels = _labels(network)
    found, first = np.unique(labels[network.observations.enabled], return_index=True)
    present = found[np.argsort(first)].tolist()
    names = _chosen(present, chosen) if chosen else _ordered(present)
    if len(names) < 2:
        raise InputError(
            tr("A comparison needs at least two epochs."),
            remedy=tr("Fill the observations' epoch column, or give a table for each epoch."),
        )
    return Calendar(tuple(names), labels, _dates(names, dates))


def date_of(text: str) -> np.datetime64:
    """The date in a name, or NaT. A year or a month alone stands for its first day.

    >>> [str(date_of(name))[:10] for name in ("dam 2024-05", "17.05.2024", "2024.5", "zero")]
    ['2024-05-01', '2024-05-17', '2024-07-01', 'NaT']
    """
    match = next(filter(None, (re.search(form, text) for form in _FORMS)), None)
    if match is None:
        return _NO_DATE
    parts = {"m": "1", "d": "1", "t": "00:00", "share": "0"}
    parts.update({name: part for name, part in match.groupdict().items() if part})
    try:
        date = np.datetime64("{y}-{m:0>2}-{d:0>2}T{t}".format(**parts), "s")
    except ValueError:
        return _NO_DATE
    return date + np.timedelta64(int(float(parts["share"]) * 365.25), "D")


def _labels(network: Network) -> Texts:
    """A table that names no epoch at all is an epoch itself."""
    rows = network.observations
    source, bare = rows.origins.source, rows.epoch == ""
    strays = bare & rows.enabled & np.isin(source, source[~bare])
    if strays.any():
        raise InputError(
            tr("Some observations belong to no epoch."),
            row_problems(network, strays, tr("has no epoch")),
            tr("Fill in their epoch, or disable them."),
        )
    names = [each.name or "?" for each in rows.origins.sources]
    stems = epoch_names(names) if all(re.search(r"\.[A-Za-z]{2,4}$", n) for n in names) else names
    unique = [f"{s} ({k + 1})" if stems.count(s) > 1 else s for k, s in enumerate(stems)]
    return np.where(bare, np.array(unique, str)[source], rows.epoch)


def _chosen(present: list[str], chosen: Sequence[str]) -> list[str]:
    unknown = [name for name in chosen if name not in present]
    if unknown or len(set(chosen)) < len(chosen):
        raise OptionError(
            tr("No observation is in the epoch {names}.", names=listing(unknown))
            if unknown
            else tr("An epoch is named twice."),
            remedy=tr("The epochs are {names}.", names=listing(present, most=100)),
        )
    return list(chosen)


def _ordered(names: list[str]) -> list[str]:
    dates = np.array([date_of(name) for name in names], "M8[s]")
    if not np.isnat(dates).any():
        return [names[k] for k in np.argsort(dates, kind="stable")]
    return sorted(names, key=int) if all(name.isdecimal() for name in names) else names


def _dates(names: Sequence[str], given: Sequence[str]) -> Array:
    dates = np.array([date_of(text) for text in given or names], "M8[s]")
    usable = not np.isnat(dates).any() and len(np.unique(dates)) == len(dates) == len(names)
    if given and not usable:
        raise OptionError(
            tr("Each of the epochs {names} needs a date of its own.", names=listing(names)),
            remedy=tr("Give them in that order, written like 2024-05-17 (--dates)."),
        )
    return dates if usable else np.full(len(names), _NO_DATE)
