import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def database_url(tmp_path, monkeypatch):
    """No test touches the user's own runs."""
    url = f"sqlite:///{tmp_path / 'runs.db'}"
    monkeypatch.setenv("GRIDCLOCK_DB", url)
    monkeypatch.setenv("LANGUAGE", "en")
    return url
