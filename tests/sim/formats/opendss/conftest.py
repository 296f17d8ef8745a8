import pytest

from sim.formats.cases import open_case

START = "new circuit.c bus1=s\nnew line.first s a length=1 units=km\nnew load.home bus1=a kw=10\n"


@pytest.fixture
def feeder(tmp_path):
    """Imports a script that goes on from one line and one load."""

    def read(script, start=START, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        (tmp_path / "m.dss").write_text(start + script, encoding="utf-8")
        return open_case(tmp_path / "m.dss")

    return read
