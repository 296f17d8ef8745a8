"""A limit in words, with its unit."""

from sim.model.schema.tables import Limit
from sim.results.indices import INDICES, N_
from sim.results.number_marks import formatted
from sim.results.words.sentences import Translate

_PERIODS = {"year": N_("in a year"), "quarter": N_("in a quarter"), "month": N_("in a month")}


def limit_rule(limit: Limit, _: Translate) -> str:
    """Such as `SAIDI above 12 h in a year (North)`."""
    scope = ", ".join(limit.scope)
    if limit.index == "frequency":
        words = _("Interruptions of one customer: more than {limit} {period}")
    elif limit.index in ("saifi", "regulated_saifi"):
        words = _("{index} above {limit} interruptions {period}")
    else:
        words = _("{index} above {limit} h {period}")
    rule = words.format(
        index=_(INDICES[limit.index].name), limit=formatted(limit.limit, "g"), period=_(_PERIODS[limit.period])
    )
    return f"{rule} ({scope})" if scope else rule
