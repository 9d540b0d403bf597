"""Translation of the texts that people read. Identifiers, JSON keys and field names never change.

Descriptions of options and tables are translated as their modules load, so choose the language
before importing the rest of the core.
"""

from __future__ import annotations

import json
import os
from pathlib import Path

CATALOGUES = Path(__file__).resolve().parents[2] / "resources" / "translations"
_catalogue: dict[str, str] = {}


def use_language(code: str) -> None:
    """Choose by a code such as 'tr' or 'tr_TR'. A language without a catalogue gives English."""
    _catalogue.clear()
    for path in CATALOGUES.glob(f"{code[:2].lower()}/*.json") if code[:2].isalpha() else ():
        _catalogue.update(json.loads(path.read_text(encoding="utf-8")))


def tr(text: str, /, **values: object) -> str:
    """`text`, a literal English sentence, in the chosen language and with its fields filled.

    >>> tr("Station {name} is {gap:.1f} mm off.", name="{A}", gap=1.26)
    'Station {A} is 1.3 mm off.'
    """
    text = _catalogue.get(text, text)
    return text.format(**values) if values else text


def translate_fields(description: object, *names: str) -> None:
    """Translate texts of a frozen dataclass while it is being made."""
    for name in names:
        object.__setattr__(description, name, tr(getattr(description, name)))


use_language(os.environ.get("NIRENGI_LANGUAGE", ""))
