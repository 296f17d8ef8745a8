"""The English words that the editor shows for tables, fields and choices, and other common headings."""

import re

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

_UNITS = {
    "per_km_year": "per km and year",
    "per_kwh": "per kWh",
    "per_kw": "per kW",
    "hours": "time (h)",
    "minutes": "time (min)",
    "seconds": "time (s)",
    "ms": "time (ms)",
    "years": "(years)",
    "deg": "(°)",
    "ohms": "(Ω)",
    "amps": "current (A)",
    **{unit.lower(): f"({unit})" for unit in ("kW", "kWh", "kVA", "kvar", "kV", "km", "pu")},
    "kmh": "(km/h)",
}
# Only those that a name does not give by itself. `table.field` comes before `field`.
_WORDS = {
    "id": "Name",
    "name": "Title",
    "settings.name": "Name of the scenario",
    "adverse_fraction": "Share of failures in storms",
    "adverse_hours": "Length of a storm (h)",
    "normal_hours": "Time between storms (h)",
    "at": "At node",
    "from": "From node",
    "to": "To node",
    "roads.from": "From",
    "roads.to": "To",
    "average_kw": "Mean load (kW)",
    "peak_kw": "Peak load (kW)",
    "b_pu": "Susceptance (pu)",
    "r_pu": "Resistance (pu)",
    "x_pu": "Reactance (pu)",
    "r0_pu": "Zero-sequence resistance (pu)",
    "x0_pu": "Zero-sequence reactance (pu)",
    "celid_hours": "CELID threshold (h)",
    "cemi_n": "CEMI threshold",
    "damage_hours": "Lengths of interruption (h)",
    "dispatch": "Crew dispatch",
    "v_pu": "Voltage (pu)",
    "v_min_pu": "Lowest voltage (pu)",
    "v_max_pu": "Highest voltage (pu)",
    "emergency_v_min_pu": "Lowest emergency voltage (pu)",
    "emergency_v_max_pu": "Highest emergency voltage (pu)",
    "q_min_kvar": "Least reactive output (kvar)",
    "q_max_kvar": "Greatest reactive output (kvar)",
    "reactive_kvar": "Reactive power (kvar)",
    "output_kvar": "Reactive output (kvar)",
    "min_kw": "Least output (kW)",
    "kv": "Nominal voltage (kV)",
    "lat": "Latitude",
    "lon": "Longitude",
    "x_km": "East (km)",
    "y_km": "North (km)",
    "hourly": "Hourly values",
    "daily": "Daily factors",
    "weekly": "Weekly factors",
    "monthly": "Monthly factors",
    "fuel_hours": "Fuel lasts (h)",
    "mean_hours": "Mean length (h)",
    "per_year": "Times per year",
    "maintenance_in_adverse": "Maintenance in storms",
    "repair_in_adverse": "Repairs go on in storms",
    "repair_sd_hours": "Spread of repair time (h)",
    "passive_fraction": "Share of passive failures",
    "temporary_per_year": "Temporary faults per year",
    "temporary_per_km_year": "Temporary faults per km and year",
    "share_lg": "Share of line-to-ground faults",
    "share_llg": "Share of double line-to-ground faults",
    "share_ll": "Share of line-to-line faults",
    "share_lll": "Share of three-phase faults",
    "shift_deg": "Phase shift (°)",
    "shift_hours": "Length of shift (h)",
    "shift_start_hour": "Shift starts at (h)",
    "snap_km": "Farthest from a junction (km)",
    "sustained_minutes": "Sustained from (min)",
    "switch_per_year": "Yearly cost of a switch",
    "crew_per_year": "Yearly cost of a crew",
    "other_per_year": "Other yearly costs",
    "fault_ohms": "Fault resistance (Ω)",
    "fault_x_ohms": "Fault reactance (Ω)",
    "b0_pu": "Zero-sequence susceptance (pu)",
    "r2_pu": "Negative-sequence resistance (pu)",
    "x2_pu": "Negative-sequence reactance (pu)",
    "earthing_r0_pu": "Grounding resistance (pu)",
    "earthing_x0_pu": "Grounding reactance (pu)",
    "neutral_r_pu": "Neutral resistance (pu)",
    "neutral_x_pu": "Neutral reactance (pu)",
    "from_neutral_r_pu": "Neutral resistance, from side (pu)",
    "from_neutral_x_pu": "Neutral reactance, from side (pu)",
    "to_neutral_r_pu": "Neutral resistance, to side (pu)",
    "to_neutral_x_pu": "Neutral reactance, to side (pu)",
    "curve_seconds": "Durations of the curve (s)",
    "curve_pu": "Voltages of the curve (pu)",
    "delay_seconds": "Delay (s)",
    "derated_kw": "Derated capacities (kW)",
    "charge_kw": "Charging power (kW)",
    "hours": "Time (h)",
    "itic": "ITIC",
    "semi_f47": "SEMI F47",
    "after_wear_out": "After wear-out",
    "saifi": "SAIFI",
    "saidi": "SAIDI",
    "frequency": "Interruptions",
    "duration_hours": "Time without supply",
    "longest_hours": "Longest interruption",
    "types": "Equipment types",
    "curves": "Load curves",
    "common_modes": "Common-mode failures",
    "shedding": "Load shedding",
    "equipment": "Sensitive equipment",
    "true": "Yes",
    "false": "No",
}


def in_english(name: str, table: str = "") -> str:
    if written := _WORDS.get(f"{table}.{name}") or _WORDS.get(name):
        return written
    unit = next((unit for unit in _UNITS if name.endswith(f"_{unit}")), "")
    words = f"{name.removesuffix(f'_{unit}')} {_UNITS[unit]}" if unit else name
    return re.sub(r"^(Iec|Ieee)\b", lambda body: body[0].upper(), words[:1].upper() + words[1:].replace("_", " "))


def in_mega_units(heading: str) -> str:
    return re.sub(r"\bk(Wh?|VA|var)\b", r"M\1", heading)
