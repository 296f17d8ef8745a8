"""A small BDGD. Positions are in steps of 0.001 degrees, and each segment is 1 km long.

F1:  A0 - A1 - A2 =recloser= A3 - A4 (T1) =open= ... B2
                \\=fuse= A5 - A6 (T2)
F2:  B0 - B1 (M1) - B2 (T3)
"""

import struct
import warnings

import numpy as np
from pyogrio.raw import write

OLDER = {"UNTRMT": "UNTRD", "UNI_TR_MT": "UNI_TR_D", "PAC_INI": "PAC", "NOME": "NOM"}


def at(x, y=0):
    return -49 + x / 1000, -28 + y / 1000


def segment(name, one, other, start, end, feeder="F1", **more):
    row = {"COD_ID": name, "PAC_1": one, "PAC_2": other, "CTMT": feeder, "COMP": 1000.0, "TIP_CND": "C"}
    return row | {"FAS_CON": "ABC", "ARE_LOC": "UB", "shape": [at(*start), at(*end)]} | more


def switch(name, code, one, other, place, state="F", remote=0):
    row = {"COD_ID": name, "PAC_1": one, "PAC_2": other, "CTMT": "F1", "TIP_UNID": code, "P_N_OPE": state}
    return row | {"TLCD": remote, "shape": [at(*place)]}


def transformer(name, one, other, place, feeder="F1"):
    row = {"COD_ID": name, "PAC_1": one, "PAC_2": other, "CTMT": feeder, "CONJ": f"G{feeder[1]}", "ARE_LOC": "UB"}
    return row | {"shape": [at(*place)]}


def customer(feeder, subclass, kw, fic, state="AT", **place):
    """All its interruptions are in March, and last 2 hours each."""
    row = {"CTMT": feeder, "CLAS_SUB": subclass, "SIT_ATIV": state, "TIP_CC": "R", "CONJ": f"G{feeder[1]}", **place}
    for month in range(1, 13):
        count = float(fic * (month == 3))
        row |= {f"ENE_{month:02}": kw * 730.0, f"FIC_{month:02}": count, f"DIC_{month:02}": 2 * count}
    return row


def layers():
    return {
        "BASE": [{"DAT_INC": "01/01/2022", "DAT_FNL": "31/12/2022"}],
        "CTMT": [
            {"COD_ID": "F1", "NOME": "Centro", "SUB": "S1", "PAC_INI": "A0", "TEN_NOM": "49"},
            {"COD_ID": "F2", "NOME": "D'Oeste", "SUB": "S2", "PAC_INI": "B0", "TEN_NOM": "49"},
        ],
        "SEGCON": [{"COD_ID": "C", "R1": 0.5, "X1": 0.4, "CNOM": 100.0, "CMAX": 120.0}],
        "SSDMT": [
            segment("1", "A0", "A1", (0,), (1,)),
            segment("2", "A1", "A2", (2,), (1,)),
            segment("3", "A3", "A4", (2,), (3,)),
            segment("4", "A5", "A6", (2,), (2, 1), ARE_LOC="NU"),
            segment("5", "B0", "B1", (5,), (4,), "F2"),
            segment("6", "B1", "B2", (4,), (3.01,), "F2"),
        ],
        "UNSEMT": [
            switch("R", "32", "A2", "A3", (2,), remote=1),
            switch("FU", "22", "A2", "A5", (2,)),
            switch("TIE", "19", "A4", "loose", (3,), "A"),
            switch("LOST", "57", "nowhere", "A6", (2, 1), "A"),
        ],
        "UNTRMT": [
            transformer("T1", "A4", "L1", (3,)),
            transformer("T2", "L2", "A6", (2, 1)),
            transformer("T3", "B2", "L3", (3.01,), "F2"),
        ],
        "SSDBT": [{"UNI_TR_MT": "T1", "CTMT": "F1", "COMP": 200.0}],
        "UCBT_tab": [
            customer("F1", "RE1", 100, 1, UNI_TR_MT="T1"),
            customer("F1", "RE2", 100, 2, UNI_TR_MT="T1"),
            customer("F1", "CO1", 100, 6, UNI_TR_MT="T1"),
            customer("F1", "RE1", 100, 9, "DS", UNI_TR_MT="T1"),
            customer("F1", "RU1", 10, 4, UNI_TR_MT="T2"),
            customer("F2", "RE1", 20, 0, UNI_TR_MT="T3"),
        ],
        "UCMT_tab": [customer("F2", "IN", 500, 5, COD_ID="M1", PAC="B1")],
        "CRVCRG": [
            {"COD_ID": "R", "TIP_DIA": day, **{f"POT_{n:02}": level for n in range(1, 97)}}
            for day, level in (("DU", 1.0), ("SA", 1.5), ("DO", 0.5))
        ],
    }


def as_m10(found):
    def older(row):
        yearly = {name: row[f"{name}_03"] for name in ("FIC", "DIC") if f"{name}_03" in row}
        return {OLDER.get(key, key): value for key, value in row.items() if key[:4] not in ("FIC_", "DIC_")} | yearly

    return {OLDER.get(name, name): list(map(older, rows)) for name, rows in found.items() if name != "CRVCRG"}


def written(folder, found):
    path = folder / "utility.gdb"
    for name, rows in found.items():
        fields = [key for key in rows[0] if key != "shape"]
        kinds = {str: object, float: np.float64, int: np.int32}
        data = [np.array([row[key] for row in rows], dtype=kinds[type(rows[0][key])]) for key in fields]
        shapes = np.array([_binary(row["shape"]) for row in rows], dtype=object) if "shape" in rows[0] else None
        kind = None if shapes is None else "Point" if len(rows[0]["shape"]) == 1 else "LineString"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            write(
                str(path),
                shapes,
                data,
                fields,
                layer=name,
                driver="OpenFileGDB",
                geometry_type=kind,
                crs=kind and "EPSG:4674",
            )
    return path


def _binary(points):
    head = struct.pack("<BI", 1, 1) if len(points) == 1 else struct.pack("<BII", 1, 2, len(points))
    return head + b"".join(struct.pack("<2d", *point) for point in points)
