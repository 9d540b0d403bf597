"""Instrument and exchange files: Leica GSI, DiNi M5, STAR*NET and DynAdjust."""

from .files import levelled_ids, read_instrument_files, recognise
from .options import ImportOptions

__all__ = ["ImportOptions", "levelled_ids", "read_instrument_files", "recognise"]
