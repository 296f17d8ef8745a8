"""The parts that pages are made of."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

import plotly.graph_objects as go
from dash import dcc, html, set_props

from dashboard.language import _, translate
from dashboard.wording.choosing_language import plotly_locale
from sim.results.indices import INDICES
from sim.results.statistics.verdicts import Verdict
from sim.results.words.sentences import unit, verdict_text
from store.people.person import current_person

Part = Any
_WARNINGS_IN_SIGHT = 3


def href(page: str, **query: object) -> str:
    given = urlencode({key: value for key, value in query.items() if value is not None})
    return f"/{page}?{given}" if given else f"/{page}"


def go_to(page: str, **query: object) -> None:
    set_props("url", {"href": href(page, **query)})


def may_change() -> bool:
    """A viewer is not offered what the store would refuse."""
    return current_person().role != "viewer"


def fresh_key() -> str:
    return uuid4().hex


def render_again() -> None:
    set_props("render-again", {"data": fresh_key()})


def labelled(text: str) -> dict[str, Any]:
    return {"aria-label": text}


def kept(control: str | dict[str, str], value: object) -> Part:
    """A value that has no control of its own. With a `param` for its id, it is kept in the URL."""
    return html.Data(id=control, value=value, hidden=True)  # type: ignore[arg-type]


def param(name: str, page: str) -> dict[str, str]:
    """The id of a control whose value is kept in the URL."""
    return {"param": name, "page": page}


def choice(
    label: str,
    control: Any,
    options: Mapping[Any, str] | list[dict[str, Any]],
    value: Any,
    *,
    searchable: bool = False,
    several: bool = False,
) -> Part:
    """`options` are texts by value, or a list in the dropdown's own form. Of `several`, none means all."""
    listed: Any = options if isinstance(options, list) else [{"label": t, "value": key} for key, t in options.items()]
    words: Any = {"search": _("Search"), "clear_search": _("Clear the search"), "no_options_found": _("Nothing found")}
    if several:
        words |= {"select_all": _("Choose all"), "deselect_all": _("Choose none"), "clear_selection": _("Choose none")}
        words |= {"selected_count": _("{count} chosen").format(count="{num_selected}")}
    dropdown = dcc.Dropdown(
        listed,
        value,
        id=control,
        clearable=several,
        multi=several,
        searchable=searchable or len(options) > 12,
        maxHeight=360,
        placeholder=_("All") if several else _("Choose"),
        labels=words,
    )
    return html.Div([html.Span(label), dropdown], className="choice", role="group", **labelled(label))


def text_field(control: Any, value: str = "") -> Part:
    return dcc.Input(value, id=control, autoComplete="off", spellCheck=False)


def index_choice(control: Any, keys: Sequence[str], asked: str | None, default: str, label: str = "") -> Part:
    return choice(
        label or _("Index"), control, {key: _(INDICES[key].name) for key in keys}, asked if asked in keys else default
    )


def graph(name: str, drawn: go.Figure | None = None, *, height: int = 300, diagram: bool = False) -> Part:
    config: Any = {
        "displaylogo": False,
        "scrollZoom": diagram,
        "modeBarButtons": [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
        "toImageButtonOptions": {"filename": name, "scale": 2},
        "doubleClick": "autosize",
    }
    blank = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    return dcc.Graph(
        id=name,
        figure=drawn or blank,
        config=config | plotly_locale(),
        responsive=True,
        style={"height": height},
        className="diagram" * diagram,
    )


def card(title: str, *children: Part, controls: Sequence[Part] = ()) -> Part:
    return html.Section([html.Header([html.H2(title), *controls]), *children], className="card")


def listing(headings: Sequence[str], rows: Sequence[Sequence[Part]], name: str) -> Part:
    """A plain table, whose cells may hold links and buttons. On a phone each row is a block of labelled lines."""

    def cell(label: str, content: Part) -> Part:
        named: dict[str, Any] = {"data-label": label}
        return html.Td(html.Div(content), **named)

    body = [html.Tr([cell(*pair) for pair in zip(headings, row, strict=True)]) for row in rows]
    table = html.Table(
        [html.Thead(html.Tr(list(map(html.Th, headings)))), html.Tbody(body)], className=f"listing {name}"
    )
    return html.Div(table, className="scrolls")


def columns(*children: Part, style: str = "even") -> Part:
    return html.Div(list(children), className=f"columns {style}")


def heading(context: Part, sentence: Part, *controls: Part) -> Part:
    return html.Div(
        [
            html.Div([html.P(context, className="context"), html.H1(sentence)]),
            html.Div(list(controls), className="controls"),
        ],
        className="heading",
    )


def note(text: Part) -> Part:
    return html.P(text, className="note")


def warnings(texts: Sequence[str]) -> Part:
    """Of many, the later ones are folded away, so that the page's answer stays on its first screen."""
    items = [html.Li(translate(text)) for text in texts]
    if (more := len(items) - _WARNINGS_IN_SIGHT) > 1:
        folded = [html.Summary(_("{count:,} more notes").format(count=more)), html.Ul(items[_WARNINGS_IN_SIGHT:])]
        items[_WARNINGS_IN_SIGHT:] = [html.Li(html.Details(folded), className="folded")]
    return html.Ul(items, className="warnings") if items else None


def problem(message: str) -> Part:
    """An error, as a study worded it."""
    return html.P(translate(message), className="problem")


def alert(message: str, field: object = None) -> None:
    """From a callback: shows an error over the page until it is closed, or at the field that has this id."""
    close = html.Button(_("Close"), className="quiet dismiss")
    name = field if isinstance(field, str) else json.dumps(field, sort_keys=True, separators=(",", ":"))
    placed: dict[str, Any] = {"data-field": name} if field else {}
    shown = html.Div([html.P(translate(message)), close], className="problem", key=fresh_key(), **placed)
    set_props("problem", {"children": shown})


def waiting(text: str) -> Part:
    """Holds the place of what a callback is still working out."""
    return html.P(text, className="waiting", role="status")


def needs_data(case: str | None, advice: str, table: str, *, fields: Sequence[str] = (), example: str = "") -> Part:
    """Says what a scenario lacks for a study, and opens the editor at that table or group of settings.

    The editor shows the columns of `fields` even while they are empty. `example` is the address of a scenario that has
    the data.
    """
    address = href("edit", case=case, table=table, fields=" ".join(fields) or None)
    links = [
        dcc.Link(_("Add it in the editor"), address, className="button primary") if case and may_change() else None,
        dcc.Link(_("See an example"), example, className="button") if example else None,
    ]
    return html.Section(
        [html.H2(_("What to add")), html.P(advice), html.Div(links, className="controls")], className="card empty"
    )


def verdict_badge(verdict: Verdict | None) -> Part:
    return html.Span(verdict_text(verdict, _), className=f"verdict {verdict}") if verdict else None


def tile(key: str, value: str, currency: str, meaning: str, *details: Part) -> Part:
    """One index: its name, its value and unit, and what it means."""
    amount = html.P([html.Strong(value), " ", html.Span(unit(key, currency, _))], className="amount")
    return html.Div(
        [html.H3(_(INDICES[key].name)), amount, *details, html.P(meaning, className="meaning")], className="tile"
    )


def interval_text(low: str, high: str) -> str:
    return _("{low} to {high}").format(low=low, high=high)


def index_heading(key: str, currency: str) -> str:
    return f"{_(INDICES[key].name)} ({unit(key, currency, _)})"
