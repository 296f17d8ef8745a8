"""ANAREDE cases."""

from sim.formats.pwf.reading import read_pwf
from sim.formats.pwf.writing import pwf_text

__all__ = ["pwf_text", "read_pwf"]
