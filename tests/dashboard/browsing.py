"""What the tests in a browser share."""

from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.access import Access
from dashboard.library import Library
from dashboard.server import application
from store.database import Database
from store.limits import Limits
from store.queue import serving


class Site:
    """One address, at which each test gets an application of its own. Starting a process would take seconds."""

    address = _application = None

    def __call__(self, environ, start_response):
        return self._application(environ, start_response)

    @contextmanager
    def serving(self, page, *files):
        """A request to any other host fails the test."""
        database, ours = Database(limits=Limits(workers=1)), (f"{self.address}/", "data:", "blob:")
        self._application = application(Library(database, files), Access())
        page.on("request", lambda request: request.url.startswith(ours) or page.problems.append(request.url))
        with serving(database):
            yield self.address
            page.goto("about:blank")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    """A link of the menu is unfolded first."""
    page.locator("#pages a").first.wait_for(state="attached")
    folded = page.locator("#pages details, .library details").filter(
        has=page.locator(f'a:text-is("{name}"), a > :text-is("{name}")')
    )
    if folded.count() and folded.first.get_attribute("open") is None:
        folded.first.locator("summary").click()
    page.get_by_role("link", name=name, exact=True).click()


def settle(page):
    """Waits until Dash has no callback left in any of its queues, and every chart and table in sight is drawn."""
    page.evaluate(
        """async () => {
            const some = (selector, test) => [...document.querySelectorAll(selector)].some(test);
            const busy = () => !document.querySelector('main h1')
                || Object.values(dash_stores[0].getState().callbacks).some((queue) => queue.length)
                || some('.waiting, .dash-graph--pending, [aria-busy=true]', (part) => part.offsetParent)
                || some('.dash-graph', (graph) => graph.offsetParent && !graph.querySelector('.main-svg'))
                || some('.table > [id*=grid]', (part) => !part.parentNode.querySelector('.ag-header-cell'));
            const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
            // One step starts the next a frame later: React hands a figure to Plotly, and Plotly's size calls back.
            const deadline = Date.now() + 90000;
            for (let calm = 0; calm < 3; await frame()) {
                if (Date.now() > deadline) throw new Error('The page stays busy.');
                calm = busy() ? 0 : calm + 1;
                if (!calm) await new Promise((done) => setTimeout(done, 100));
            }
        }"""
    )


def cell(page, row, column):
    """Of the editor's table."""
    return page.locator(f'#edit-grid .ag-row[row-id="{row}"] .ag-cell[col-id="{column}"]')


def answered(page):
    """The editor takes no paste while an answer may still move its rows."""
    expect(page.locator("#edit-sheet")).to_have_attribute("aria-busy", "false")


def type_in(page, target, text):
    answered(page)
    target.dblclick()
    page.locator("#cell-field input").fill(text)
    page.keyboard.press("Enter")


def click_branch(page, name):
    """With the mouse, on the editor's diagram."""
    point = page.wait_for_function(
        """(name) => {
            const plot = document.querySelector('#edit-diagram .js-plotly-plot');
            const trace = plot?._fullData?.find((own) => own.customdata);
            if (!trace) return null;
            const n = trace.customdata.indexOf(name) + 1;
            return [trace.x[n], trace.y[n]];
        }""",
        arg=name,
    ).json_value()
    click_point(page, "edit-diagram", point)


def click_point(page, graph, point):
    """At these coordinates of a chart's own axes."""
    spot = page.locator(f"#{graph} .js-plotly-plot").evaluate(
        """(plot, [x, y]) => {
            const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        point,
    )
    click_chart(page, *spot)


def click_chart(page, x, y):
    """Plotly takes a click for the point whose label it shows."""
    page.mouse.move(x, y)
    page.locator(".hovertext").wait_for()
    page.mouse.down()
    page.mouse.up()


def serious_violations(page):
    """Of the accessibility rules of axe-core. Its lesser rules are not even run."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(
        """async () => {
            const rules = axe._audit.rules.filter((rule) => ['minor', 'moderate'].includes(rule.impact));
            const off = Object.fromEntries(rules.map((rule) => [rule.id, { enabled: false }]));
            const { violations } = await axe.run({ resultTypes: ['violations'], rules: off });
            return violations.flatMap(({ id, nodes }) => nodes.slice(0, 3).map((own) => `${id}: ${own.html}`));
        }"""
    )
