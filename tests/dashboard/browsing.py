"""What the tests in a browser share."""

import sys
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe

from tests.serving import server


@contextmanager
def served(page, *files):
    """Any console error, and any request to another host, fails the test."""
    problems = []
    with server(sys.executable, "-m", "gridclock", "serve", *files) as found:
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on(
            "request", lambda request: request.url.startswith((found, "data:", "blob:")) or problems.append(request.url)
        )
        yield found
        assert not problems, problems
        page.goto("about:blank")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def settle(page):
    """Waits until no callback is pending, and every chart and table that is in sight is drawn."""
    page.wait_for_function(
        """() => {
            const some = (selector, test) => [...document.querySelectorAll(selector)].some(test);
            const busy = some('._dash-loading-callback, main.loading, .waiting', Boolean)
                || some('.dash-graph', (graph) => graph.offsetParent && !graph.querySelector('.main-svg'))
                || some('.table > [id*=grid]', (part) => !part.parentNode.querySelector('.ag-header-cell'));
            window.calm = busy ? 0 : (window.calm || 0) + 1;
            return window.calm > 2 && !(window.calm = 0);
        }""",
        polling=100,
    )


def cell(page, row, column):
    """Of the editor's table."""
    return page.locator(f'#edit-grid .ag-row[row-id="{row}"] .ag-cell[col-id="{column}"]')


def type_in(page, target, text):
    target.dblclick()
    target.locator("input").fill(text)
    page.keyboard.press("Enter")


def click_branch(page, name):
    """With the mouse, on the editor's diagram."""
    spot = page.wait_for_function(
        """(name) => {
            const plot = document.querySelector('#edit-diagram .js-plotly-plot');
            const trace = plot?._fullData?.find((own) => own.customdata);
            if (!trace) return null;
            const n = trace.customdata.indexOf(name) + 1, box = plot.getBoundingClientRect();
            const { xaxis, yaxis } = plot._fullLayout;
            return [box.x + xaxis._offset + xaxis.l2p(trace.x[n]), box.y + yaxis._offset + yaxis.l2p(trace.y[n])];
        }""",
        arg=name,
    ).json_value()
    page.mouse.move(*spot)
    page.locator("#edit-diagram .hovertext").wait_for()
    page.mouse.click(*spot, delay=50)


def serious_violations(page):
    """Of the accessibility rules of axe-core."""
    found = Axe().run(page).response["violations"]
    serious = [own for own in found if own["impact"] in ("serious", "critical")]
    return [f"{own['id']}: {node['html'][:200]}" for own in serious for node in own["nodes"][:3]]
