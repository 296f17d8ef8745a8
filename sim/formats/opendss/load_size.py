"""A load's kW. OpenDSS works it out as each property is set, so their order matters."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from sim.model.problems import InputError

PROPERTIES = ("kw", "kvar", "kva", "pf", "xfkva", "allocationfactor", "kwh", "kwhdays", "cfactor")
Basis = Literal["kw", "kvar", "kva", "transformer", "energy"]
_BASES: dict[str, Basis] = {
    "kw": "kw",
    "kvar": "kvar",
    "kva": "kva",
    "xfkva": "transformer",
    "allocationfactor": "transformer",
    "kwh": "energy",
    "kwhdays": "energy",
    "cfactor": "energy",
}


@dataclass(slots=True)
class LoadSize:
    """With OpenDSS's defaults."""

    basis: Basis = "kw"
    """What was stated last, from which the rest follows."""
    kw: float = 10.0
    kvar: float = 0.0
    kva: float = 0.0
    pf: float = 0.88
    xfkva: float = 0.0
    allocationfactor: float = 0.5
    kwh: float = 0.0
    kwhdays: float = 30.0
    cfactor: float = 4.0

    def set(self, name: str, value: float) -> None:
        """A transformer's size and billed energy give the kW at once, with the power factor set before them."""
        if name == "kwhdays" and not value:
            raise InputError("kwhdays is 0, but must be above 0.")
        setattr(self, name, value)
        if name == "pf":
            return
        self.basis = _BASES[name]
        if self.basis == "transformer" and self.xfkva > 0:
            self.kw = self.xfkva * self.allocationfactor * abs(self.pf)
        elif self.basis == "energy":
            self.kw = self.kwh / (24 * self.kwhdays) * self.cfactor

    def finish_command(self) -> None:
        if self.basis == "kva":
            self.kw = self.kva * abs(self.pf)
        elif self.basis == "kvar" and (kva := math.hypot(self.kw, self.kvar)):
            self.pf = self.kw / kva

    @property
    def kvar_per_kw(self) -> float:
        if self.basis == "kvar":
            return self.kvar / self.kw if self.kw else 0.0
        return math.sqrt(1 - self.pf**2) / self.pf if 0 < abs(self.pf) < 1 else 0.0

    def like(self, model: "LoadSize") -> "LoadSize":
        """Billed energy is not copied, though the kW that it gave are."""
        return replace(model, kwh=self.kwh, kwhdays=self.kwhdays, cfactor=self.cfactor)
