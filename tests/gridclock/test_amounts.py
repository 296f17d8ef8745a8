import json

import pytest
from typer.testing import CliRunner

from gridclock._cli import app


@pytest.mark.parametrize(("typed", "amount"), [("100000", 100_000), ("100.5", 100.5), ("100.000", None), ("x", None)])
def test_an_amount_that_could_be_off_by_a_thousand_is_refused(typed, amount):
    words = ["compare", "meg-example-1", "meg-example-1", "--years", "2", "--json", "--investment", typed]
    done = CliRunner().invoke(app, words)
    assert done.exit_code == (0 if amount else 2)
    assert not amount or json.loads(done.stdout)["details"][0]["economics"]["investment"] == amount
