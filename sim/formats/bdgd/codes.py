"""The code lists of PRODIST's module 10, as the public converter bdgd2opendss and other readers of BDGD give them."""


def _numbered(first: int, values: str) -> dict[str, float]:
    return {str(code): float(value) for code, value in enumerate(values.split(), first)}


KV = _numbered(
    23,
    """2.3 3.2 3.6 3.785 3.8 3.848 3.985 4.16 4.2 4.207 4.368 4.56 5 6 6.6 6.93 7.96 8.67 11.4 11.9 12 12.6 12.7 13.2
    13.337 13.53 13.8 13.86 14.14 14.19 14.4 14.835 15 15.2 19.053 19.919 21 21.5 22 23 23.1 23.827 24 24.2 25 25.8 27
    30 33 34.5 36 38 40 44 45 45.4 48 60 66 69""",
)
KVAR = _numbered(
    1,
    """45 75 100 150 200 300 400 450 500 600 900 1200 1512 1800 2016 2400 3000 3600 4800 5400 6000 7200 8400 9000
    10500 14000 15000 30000 4500 10000 18000 21000 36000""",
)
DEVICES = {
    str(code): kind
    for kind, codes in {
        "fuse": (22, 23, 24, 25, 26, 27, 46),
        "breaker": (29, 30, 53),
        "recloser": (32,),
        "sectionaliser": (35, 36),
        "switch": (15, 16, 17, 18, 19, 20, 21, 28, 31, 33, 34),
    }.items()
    for code in codes
}
SHUNT_CAPACITORS = ("9", "10", "11", "12", "")
AUTOMATIC_TRANSFER, REPEATING_FUSE = "18", "27"
SOLID_LINKS = ("LAM", "DIR")
"""A blade, or a direct connection, in a fuse's holder."""
COMPACT = "1"
"""The geometry of a spacer cable."""
_CLASSES = {
    "RE": "residential",
    "CO": "commercial",
    "IN": "industrial",
    "RU": "rural",
    "PP": "government",
    "SP": "public service",
    "IP": "street lighting",
}


def customer_class(subclass: str) -> str:
    return _CLASSES.get(subclass[:2].upper(), "other")
