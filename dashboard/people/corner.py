"""The signed-in person in the dashboard's frame."""

import flask
from dash import html

from dashboard.controls.widgets import Part
from dashboard.language import _
from dashboard.people.pages import ACCOUNT, SIGN_IN, SIGN_OUT
from dashboard.people.recognition import SIGN_IN_COOKIE
from store.people.person import current_person


def account_links() -> Part:
    """Nothing on a server that nobody signs in to."""
    if not flask.has_request_context() or SIGN_IN_COOKIE not in flask.request.cookies:
        return None
    name = current_person().account
    sign_out = html.Form(html.Button(_("Sign out"), type="submit"), action=SIGN_OUT, method="post")
    return html.Div([name and html.A(name, href=ACCOUNT, title=_("Your account")), sign_out], className="account")


def expired_notice() -> Part:
    """`people.js` shows it when the server turns a request away. A new tab keeps what was typed in this one."""
    again = html.A(_("Sign in again in a new tab"), href=SIGN_IN, target="_blank")
    words: list[Part] = [_("Your sign-in has expired, so the last action was not carried out."), " ", again]
    return html.Div(html.P([*words, _(", and then repeat it here.")], className="problem"), id="expired", role="alert")
