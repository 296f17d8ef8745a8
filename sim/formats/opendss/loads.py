"""Loads, their customers and their curves."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sim.formats.files.limits import MOST_VALUES, too_many_values
from sim.formats.opendss import bdgd
from sim.formats.opendss.elements import Circuit, Element
from sim.formats.opendss.files import Files, TooMuch
from sim.formats.opendss.shapes import DEFAULT_SHAPE, hourly_values
from sim.formats.opendss.topology import ScriptLink
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of

Row = dict[str, Any]


class Loads:
    """`supplied` has the name of each bus that a source reaches, by that name in lower case."""

    def __init__(self, circuit: Circuit, supplied: Mapping[str, str], files: Files, findings: Findings) -> None:
        self._circuit, self._files, self._findings = circuit, files, findings
        self._shapes: dict[str, tuple[Row, float, bool]] = {}
        """Each shape's curve, its mean, and whether it is in kW."""
        self._negative: list[str] = []
        self._values = 0
        enabled = [load for load in circuit.all("load") if load.in_service]
        live = [load for load in enabled if load.bus(1).lower() in supplied]
        halves = bdgd.second_halves(live)
        seconds = {other for _, other in halves.values()}
        converted = bdgd.is_converted(circuit)
        self.rows: list[Row] = []
        for load in live:
            if load in seconds:
                continue
            kw, curve = self._demand(load)
            name, other = halves.get(load, (load.name, None))
            row: Row = {"id": load.name if circuit.get("load", name) else name, "node": supplied[load.bus(1).lower()]}
            row["customers"] = int(load.numbers.get("numcust", 1))
            row["average_kw"] = float(f"{kw + (self._demand(other)[0] if other else 0):.12g}")
            row |= self._reactive(load, row["average_kw"], curve)
            if curve:
                row["curve"] = curve
            if converted and bdgd.is_street_light(load):
                row |= {"customers": 0, "sector": "street lighting"}
            self.rows.append(row)
        used = {row.get("curve") for row in self.rows}
        self.curves = [curve for curve, _, _ in self._shapes.values() if curve and curve["id"] in used]
        self._tell(live, len(halves))
        if dead := [load.name for load in enabled if load.bus(1).lower() not in supplied]:
            findings.warn(Message("Left out: loads that no source reaches ({0:,}): {1}.", len(dead), some_of(dead)))

    def _reactive(self, load: Element, mean_kw: float, curve: str) -> Row:
        """A power factor follows the load when that is changed. Only a leading or very poor one is given in kvar."""
        ratio = load.size.kvar_per_kw if load.size else 0.0
        if 0 < ratio < 9:
            return {"power_factor": float(f"{1 / math.hypot(1, ratio):.9g}")}
        if not ratio or not abs(ratio) < 1e6:
            return {}
        shape, mean, _ = self._shapes.get(curve.lower(), ({}, 1.0, False))
        return {"reactive_kvar": float(f"{ratio * mean_kw * max(shape.get('hourly', [1])) / mean:.9g}")}

    def gather(self, supplier: Mapping[str, ScriptLink]) -> None:
        """Makes one load of those behind each distribution transformer, with the curve of most of their energy."""
        groups: dict[ScriptLink, list[Row]] = {}
        for row in self.rows:
            if row["node"] in supplier:
                groups.setdefault(supplier[row["node"]], []).append(row)
        self.rows = [row for row in self.rows if row["node"] not in supplier]
        taken = {row["id"] for row in self.rows}
        for link, rows in groups.items():
            kw, by_curve = sum(row["average_kw"] for row in rows), dict[str, float]()
            for row in rows:
                by_curve[row.get("curve", "")] = by_curve.get(row.get("curve", ""), 0) + row["average_kw"]
            kvar = sum(row["average_kw"] * math.tan(math.acos(row.get("power_factor", 1))) for row in rows)
            load: Row = {"id": f"{link.id}.load" if link.id in taken else link.id, "node": link.other(link.upstream)}
            load |= {"customers": sum(row["customers"] for row in rows), "average_kw": float(f"{kw:.12g}")}
            if kvar:
                load["power_factor"] = float(f"{kw / math.hypot(kw, kvar):.9g}")
            if curve := max(by_curve, key=by_curve.__getitem__):
                load["curve"] = curve
            self.rows.append(load)
        used = {row.get("curve") for row in self.rows}
        self.curves = [curve for curve in self.curves if curve["id"] in used]
        self._findings.warn(
            Message(
                "Assumed: the loads behind a distribution transformer are one, with the curve that most of their"
                " energy has ({0:,} transformers).",
                len(groups),
            )
        )

    def _demand(self, load: Element) -> tuple[float, str]:
        """The mean kW, and the id of the curve."""
        status = load.words.get("status", "variable")[0].lower()
        order = ("daily", "yearly") if self._circuit.daily_mode else ("yearly", "daily")
        names = [load.words[key] for key in order if load.words.get(key, "none").lower() != "none"]
        curve, mean, actual = self._shape(names[0], load) if names and status != "f" else ({}, 1.0, False)
        factor = 1.0 if status in "fe" else self._circuit.options.get("loadmult", 1.0)
        kw = mean * factor * (1.0 if actual else load.size.kw if load.size else 0.0)
        if kw < 0:
            self._negative.append(load.title)
        return max(kw, 0.0), curve.get("id", "")

    def _shape(self, name: str, load: Element) -> tuple[Row, float, bool]:
        if name.lower() not in self._shapes:
            self._shapes[name.lower()] = ({}, 1.0, False)
            shape = self._circuit.get("loadshape", name)
            if shape is None and name.lower() == "default":
                shape = Element("loadshape", "default", load.file, load.line, load.folder)
                self._circuit.edit(shape, [("mult", DEFAULT_SHAPE)])
            if shape is None:
                self._findings.errors.append(
                    load.problem(Message("{0} has the shape '{1}', which is not defined.", load.title, name))
                )
                return self._shapes[name.lower()]
            try:
                values = hourly_values(shape, self._files)
            except TooMuch as error:
                raise InputError(str(shape.problem(str(error)))) from None
            except InputError as error:
                self._findings.errors.append(shape.problem(Message("{0}: {1}", shape.title, error)))
                return self._shapes[name.lower()]
            self._values += len(values)
            if self._values > MOST_VALUES:
                raise too_many_values(self._findings.file)
            if values.min() < 0:
                self._negative.append(shape.title)
            values = np.maximum(values, 0)
            curve = {"id": shape.name, "hourly": values.tolist()} if values.any() else {}
            actual = shape.words.get("useactual", "no")[0].lower() in "yt"
            self._shapes[name.lower()] = (curve, float(values.mean()), actual)
        return self._shapes[name.lower()]

    def _tell(self, live: list[Element], pairs: int) -> None:
        warn, rows = self._findings.warn, self.rows
        customers, kw = sum(row["customers"] for row in rows), sum(row["average_kw"] for row in rows)
        warn(
            Message(
                "Read: {0:,} loads with {1:,} customers and a mean demand of {2:,.0f} kW, and {3:,} load shapes.",
                len(rows),
                customers,
                kw,
                len(self.curves),
            )
        )
        if pairs:
            warn(
                Message(
                    "Assumed: a pair of loads such as NAME-1 and NAME-2 is one consumer, as in BDGD ({0:,} pairs).",
                    pairs,
                )
            )
        if lights := sum("sector" in row for row in rows):
            warn(Message("Assumed: street lights draw power but are not customers ({0:,} loads).", lights))
        if not any("numcust" in load.numbers for load in live):
            warn("Assumed: no load states numcust, so each consumer is one customer.")
        if flat := sum("curve" not in row for row in rows):
            warn(
                Message(
                    "Assumed: a load without a shape draws its kW all year ({0:,} loads). If that is its peak, the"
                    " energy not supplied is too high.",
                    flat,
                )
            )
        if (factor := self._circuit.options.get("loadmult", 1.0)) != 1:
            warn(Message("Assumed: the script's last LoadMult, {0:g}, holds all year.", factor))
        if self._negative:
            warn(Message("Left out: the negative demand of {0}, which counts as zero.", some_of(self._negative)))
