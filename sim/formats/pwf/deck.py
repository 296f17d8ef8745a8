"""The records of a case, after its additions, changes and deletions."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sim.formats.pwf.columns import LAYOUTS, PARTS, DeckRecord

Key = tuple[Any, ...]
CIRCUITS = ("DLIN", "DCSC")
# fmt: off
_RULERS = {
    "DBAR": "(Num)OETGb(   nome   )Gl( V)( A)( Pg)( Qg)( Qn)( Qm)(Bc  )( Pl)( Ql)( Sh)Are(Vf)",
    "DLIN": "(De )d O d(Pa )NcEP ( R% )( X% )(Mvar)(Tap)(Tmn)(Tmx)(Phs)(Bc  )(Cn)(Ce)Ns(Cq)",
    "DCSC": "(De ) O  (Pa )NcEPB      (Xmin)(Xmax)( Xv )C ( Vsp) (Ext)Nst(Cn)(Ce)(Cq)",
    "DGBT": "(G ( kV)",
    "DGLT": "(G (Vmn) (Vmx) (Vmne (Vmxe",
    "DGER": "(No ) O (Pmn ) (Pmx ) ( Fp) (FpR) (FPn) (Fa) (Fr) (Ag) ( Xq) (Sno)",
    "DGEI": "(Num) OA Gr E(U)UOpUOn( Pg)( Qg)( Qn)( Qm)(Xtrf) ( Xd)( Xq)( Xl) (fp)( Sn)(Ptu)",
    "DCER": "(No ) O Gr Un (Kb ) (Incl) ( Qg)( Qn)( Qm) C E",
    "DCAI": "(Num) O  Gr E (U) UOp ( P ) ( Q ) (A) (B) (C) (D) (Vfl) (Vf)",
    "DINJ": "(Num) O ( Peq )( Qeq )( Sh  )",
    "DSHL": "(De ) O  (Pa )Nc (Shde)(Shpa) ED EP",
    "DBSH": "(NFr) O (NTo) Nc C (Vmn (Vmx Bctrl (Qini) T A (Extr",
    "FBAN": "(G  O E (U) UOp (Sht )",
    "DCTR": "(Nf ) O (Nt ) Nc Vmin Vmax C M (Fmin) (Fmax) C ( Vsp) (Ext) Ns",
    "DELO": "(No) O ( V ) ( P ) (   Identificacao  ) M E",
    "DCBA": "(No) O TP(   Nome   )Gl( Vd)                                      ( Rs)(Elo",
    "DCLI": "(De) O  (Pa)Nc P (  R )( L  )                               (Cn)",
    "DCNV": "(No) O (CA ) (CC) (EL) T p (Ino) (Xc ) (Vfs) (Snt) (Rra) (Lra) (CCC) Fr",
    "DCCV": "(No) O FMC (Vsp) (Marg (IMax (Dsp) (Dtn) (Dtm) (Tmn) (Tmx) (S (Vmn (Tmh) (Ttr)",
    "DCTG": "(Nc) O Pr (       IDENTIFICACAO DA CONTINGENCIA        )",
    "FCAS": "(Tp) (El ) (Pa ) Nc (Ext) (DV1) (DV2) (DV3) (DV4) (DV5) (DV6) (DV7) Gr Und",
}
_ORDER = (
    "DBAR", "DLIN", "DCSC", "DCAI", "DGEI", "DBSH", "DSHL", "DGER", "DCER", "DCTR", "DINJ", "DGLT", "DGBT",
    "DELO", "DCBA", "DCLI", "DCNV", "DCCV", "DCTG",
)
# fmt: on


class Passage(NamedTuple):
    """A section that is kept as text."""

    header: str
    line: int
    lines: list[str]


def circuit_key(one: int, other: int, number: int | None) -> Key:
    """A circuit is the same from either end."""
    return (min(one, other), max(one, other), number or 1)


def key_of(record: DeckRecord) -> Key:
    section = record.section
    if section in ("DGBT", "DGLT", "FBAN"):
        return (record["group"] or "0",)
    if section == "DCLI":
        return circuit_key(record["number"], record["far"] or 0, record["circuit"])
    if "number" in LAYOUTS[section]:
        return (record["number"],)
    if not record["to"]:
        return (record["bus"], record["group"] or 1) if "group" in LAYOUTS[section] else (record["bus"],)
    circuit = circuit_key(record["bus"], record["to"], record["circuit"])
    return (*circuit, record["end"] or record["bus"]) if section == "DBSH" else circuit


@dataclass
class Deck:
    title: str = ""
    options: dict[str, bool] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    base_mva: float = 100.0
    records: dict[str, dict[Key, DeckRecord]] = field(default_factory=lambda: defaultdict(dict))
    passages: list[Passage] = field(default_factory=list)

    def __getitem__(self, section: str) -> list[DeckRecord]:
        return list(self.records[section].values())

    def bus(self, number: int | None) -> DeckRecord | None:
        return self.records["DBAR"].get((number,))

    def circuit(self, key: Key) -> DeckRecord | None:
        return self.records["DLIN"].get(key) or self.records["DCSC"].get(key)

    def add(self, record: DeckRecord) -> DeckRecord:
        self.records[record.section][key_of(record)] = record
        return record

    def free_circuit(self, one: int, other: int) -> int:
        number = 1
        while self.circuit(circuit_key(one, other, number)):
            number += 1
        return number

    def remove(self, record: DeckRecord) -> None:
        """A bus takes along all that is connected to it, and a circuit its shunts and its control."""
        key = key_of(record)
        del self.records[record.section][key]
        if record.section == "DBAR":
            for section, records in self.records.items():
                if section != "DCTG":
                    for circuit_key in [
                        attached for attached, other in records.items() if key[0] in (other["bus"], other["to"])
                    ]:
                        del records[circuit_key]
        elif record.section in CIRCUITS:
            for section in ("DSHL", "DBSH", "DCTR"):
                for circuit_key in (key, (*key, key[0]), (*key, key[1])):
                    self.records[section].pop(circuit_key, None)

    def lines(self, *, rulers: bool) -> Iterator[str]:
        """The case in the current layout."""

        def ruler(section: str) -> list[str]:
            return [_RULERS[section]] * rulers

        def entries(header: str, cells: list[str], count: int) -> list[str]:
            rows = [" ".join(cells[start : start + count]).rstrip() for start in range(0, len(cells), count)]
            return [header, *rows, "99999"] if cells else []

        like_a_code = re.fullmatch("[A-Z]{3,4}( IMPR)?|[(].*", self.title)
        yield from ("TITU", f" {self.title}" if like_a_code else self.title)
        yield from entries("DOPC", [f"{name} {'L' if on else 'D'}" for name, on in self.options.items()], 10)
        yield from entries("DCTE", [f"{name} {cell:>6}" for name, cell in self.constants.items()], 6)
        for section in filter(self.records.get, _ORDER):
            yield section
            yield from ruler(section) if section not in PARTS else ()
            for record in self[section]:
                if section in PARTS:
                    yield from (*ruler(section), record.text, *ruler(PARTS[section]))
                    yield from (*(part.text for part in record.parts), PARTS[section])
                else:
                    yield record.text
            yield "99999"
        for passage in self.passages:
            yield from (passage.header, *passage.lines, "99999")
        yield "FIM"
