"""Refusing a job that would not fit in memory, before it starts."""

from __future__ import annotations

import os

from .errors import TooLargeError
from .language import tr

GB = 2**30
_ASSUMED = 8 * GB
_SHARE = 0.7


def installed_memory() -> int:
    """Bytes of memory; 8 GB where the system does not say, as on Windows."""
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return _ASSUMED


def require_memory(size: float, remedy: str) -> None:
    """Refuse where `size` bytes are more than this computer can spare."""
    spare = _SHARE * installed_memory()
    if size > spare:
        message = tr(
            "This needs about {size:.1f} GB of memory, and {spare:.1f} GB can be spared.",
            size=size / GB,
            spare=spare / GB,
        )
        raise TooLargeError(message, remedy=remedy)
