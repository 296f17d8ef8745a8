"""Signing in and out, and a person's own account. They are plain forms, so that a stranger gets nothing of Dash."""

import re
from datetime import timedelta
from functools import cache
from pathlib import Path

from jinja2 import Environment, Template
from werkzeug.utils import redirect
from werkzeug.wrappers import Request, Response

from dashboard.access import Access
from dashboard.language import LANGUAGES, _, current_language, translate
from dashboard.people.recognition import SIGN_IN_COOKIE
from dashboard.people.words import role_meaning
from sim.model.problems import InputError
from store.database import Database, Unavailable
from store.people import accounts, credentials
from store.people.person import Person

SIGN_IN, SIGN_OUT, ACCOUNT = "/sign-in", "/sign-out", "/account"
_LARGEST_FORM = 20_000
# The cookie outlasts the sign-in, so that the page can say that it has expired.
_COOKIE_KEPT = timedelta(days=30)
_OWN_ADDRESS = re.compile(r"/(?![/\\])[^\x00-\x1f\x7f\\]*")


def sign_in(request: Request, database: Database, access: Access) -> Response:
    wanted = request.args.get("next", "/")
    wanted = wanted if _OWN_ADDRESS.fullmatch(wanted) else "/"
    cookie, form = request.cookies.get(SIGN_IN_COOKIE), _form(request)
    notice, status = _("You have signed out.") if "out" in request.args else "", 200
    if request.method == "POST":
        try:
            secret = credentials.sign_in(database, form.get("name", ""), form.get("password", ""), access.secrets)
        except (credentials.WrongPassword, credentials.TooManyAttempts) as error:
            notice, status = translate(str(error)), 429 if isinstance(error, credentials.TooManyAttempts) else 403
        else:
            return _signed_in(request, redirect(wanted, 303), secret)
    elif cookie and credentials.signed_in(database, cookie, access.secrets):
        return redirect(wanted, 303)
    elif cookie:
        notice = _("Your sign-in has expired. Sign in again to go on where you were.")
    words = {
        "title": _("Sign in"),
        "name": _("User name"),
        "password": _("Password"),
        "hint": _("With the server's shared password, leave the name blank.") if access.secrets else "",
    }
    return _page(status, page="sign-in", words=words, notice=notice, failed=status != 200, name=form.get("name", ""))


def sign_out(request: Request, database: Database, access: Access) -> Response:
    """By POST alone, so that no link or picture can sign somebody out."""
    if request.method != "POST":
        return redirect(ACCOUNT, 303)
    credentials.sign_out(database, request.cookies.get(SIGN_IN_COOKIE, ""), access.secrets)
    response = redirect(f"{SIGN_IN}?out", 303)
    response.delete_cookie(SIGN_IN_COOKIE)
    return response


OPEN_TO_STRANGERS = {SIGN_IN: sign_in, SIGN_OUT: sign_out}


def account(request: Request, database: Database, person: Person) -> Response:
    name, form = person.account or "", _form(request)
    notice, token, secret, status = "", "", "", 200
    try:
        if form.get("action") == "password":
            credentials.check_password(database, name, form.get("current", ""))
            if form.get("new") != form.get("again"):
                raise InputError(_("The two new passwords differ."))
            accounts.set_password(database, name, form.get("new", ""))
            secret, notice = credentials.sign_in(database, name, form.get("new", "")), _("Your password is changed.")
        elif form.get("action") == "token":
            token, notice = credentials.new_token(database, name), _("Copy this token now. It is not shown again.")
        elif form.get("action") == "revoke":
            credentials.revoke_tokens(database, name)
            notice = _("Your tokens no longer work.")
    except Unavailable:
        raise
    except InputError as error:
        notice, status = translate(str(error)), 400
    count = sum(row["tokens"] for row in accounts.list_accounts(database) if row["name"] == name)
    words = {
        "title": name,
        "role": role_meaning(person.role),
        "back": _("Back to the dashboard"),
        "sign_out": _("Sign out"),
        "change": _("Change the password"),
        "current": _("Current password"),
        "new": _("New password"),
        "again": _("New password, again"),
        "tokens": _("API tokens"),
        "count": _("A token lets a script work in your name. You have {count}.").format(count=count),
        "create": _("Create a token"),
        "revoke": _("Revoke all my tokens"),
    }
    response = _page(status, page="account", words=words, notice=notice, failed=status != 200, token=token, count=count)
    return _signed_in(request, response, secret) if secret else response


def _form(request: Request) -> dict[str, str]:
    return request.form.to_dict() if request.method == "POST" and (request.content_length or 0) <= _LARGEST_FORM else {}


def _signed_in(request: Request, response: Response, secret: str) -> Response:
    """Behind a TLS proxy, only the form's origin tells that the browser uses HTTPS."""
    secure = request.is_secure or request.headers.get("Origin", "").startswith("https://")
    response.set_cookie(SIGN_IN_COOKIE, secret, max_age=_COOKIE_KEPT, httponly=True, samesite="Lax", secure=secure)
    return response


def _page(status: int, **parts: object) -> Response:
    other = next(language for language in LANGUAGES if language != current_language())
    html = _template().render(language=current_language(), other=other, other_name=LANGUAGES[other], **parts)
    return Response(html, status, {"Cache-Control": "no-store"}, mimetype="text/html")


@cache
def _template() -> Template:
    return Environment(autoescape=True).from_string(Path(__file__).with_name("pages.html").read_text(encoding="utf-8"))
