"""Usual English headings that are not the words of a field's name."""

FIELDS = {
    "from": "from node, from bus",
    "to": "to node, to bus",
    "node": "bus",
    "customers": "number of customers",
    "repair_hours": "repair time (h), repair time (hours)",
    "switching_hours": "switching time (h), switching time (hours)",
    **{
        f"{which}_{unit}": f"{which} load {unit}, {which} demand {unit}"
        for which in ("average", "peak")
        for unit in ("kw", "mw")
    },
}
