import numpy as np
import plotly.graph_objects as go

from dashboard.figures.thinning import kept_points, thinned


def test_a_million_points_keep_every_lone_peak_and_trough():
    draw = np.random.default_rng(1)
    x, y = np.sort(draw.uniform(0, 8760, 10**6)), draw.uniform(-1, 1, 10**6)
    lone = np.arange(1234, 10**6, 9000)
    y[lone] = 5 * (-1) ** np.arange(len(lone))
    kept = kept_points(x, y, (0, 8760))
    assert len(kept) <= 2800
    assert {0, *lone, 10**6 - 1} <= set(kept)


def test_zooming_in_brings_back_every_point():
    x = np.arange(8760.0)
    drawn = thinned(go.Scatter(x=x, y=np.sin(x), mode="lines"), (1000, 2000))
    assert set(range(999, 2002)) <= set(drawn.x)
    assert len(drawn.x) <= 1401
    np.testing.assert_array_equal(drawn.y, np.sin(drawn.x))
    assert len(thinned(go.Scatter(x=x, y=np.sin(x), mode="markers"), (1000, 2000)).x) == 8760
