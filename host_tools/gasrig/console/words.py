"""How a template says a `Text`, in the language of the request, and shows other values."""

import re
from collections.abc import Iterable
from contextvars import ContextVar
from decimal import Decimal

from django import template
from django.forms import BoundField

from gasrig.analysis.figures import kind_of
from gasrig.common.text import Language, Text
from gasrig.metrology.budget import DISTRIBUTION_LABELS
from gasrig.register.models import Person
from gasrig.register.terms import State
from gasrig.workflows.lab import questions, tables
from gasrig.workflows.lab.catalogue import specification_of

register = template.Library()
spoken: ContextVar[Language] = ContextVar("spoken", default="zh")

# A message names a command, a flag or a file's key only in such brackets, so it is whole without.
_FOR_A_PROMPT = re.compile(r" ?[(（](?:[^()（）`]*`[^`]*`)+[^()（）`]*[)）]")
_OF_THE_RIG = re.compile("`(gasrig (clear|flash|pull|status|tune)|--board)")
_ON_THE_RIG_PAGE = Text(" (on the Rig page)", "（在“装置”页面）")
_TONES: dict[str, str] = {
    State.BEGUN: "quiet",
    State.RECORDED: "info",
    State.CHECKED: "info",
    State.SENT_BACK: "warn",
    State.ISSUED: "good",
    State.WITHDRAWN: "bad",
}


@register.filter
def say(value: object) -> str:
    """{{ text|say }}. What a message has for a command prompt is left out."""
    if not isinstance(value, Text):
        return "" if value is None else str(value)
    instead = _ON_THE_RIG_PAGE.say(language := spoken.get())
    return _FOR_A_PROMPT.sub(
        lambda found: instead if _OF_THE_RIG.search(found[0]) else "", value.say(language)
    )


@register.simple_tag
def t(en: str, zh: str, **values: object) -> str:
    """{% t "Job {n}" "任务 {n}" n=job.id %}. The result is escaped, values and all."""
    return Text(en, zh).say(spoken.get()).format(**{k: say(v) for k, v in values.items()})


@register.filter
def name(person: Person) -> str:
    return person.name_in(spoken.get())


@register.filter
def having(items: Iterable[object], attribute: str) -> list[object]:
    return [each for each in items if getattr(each, attribute)]


@register.filter
def filled(fields: Iterable[BoundField]) -> bool:
    return any(each.value() for each in fields)


@register.filter
def moment(when: str) -> str:
    return when[:16].replace("T", " ")


@register.filter
def significant(figure: float) -> str:
    """To three digits, as the raw record prints a budget."""
    return f"{Decimal(f'{figure:.2e}'):f}" if figure else "0"


@register.filter
def plain(value: object) -> str:
    """A reading with the digits that it was typed with, or the words in its place."""
    return f"{value:f}" if isinstance(value, Decimal) else say(getattr(value, "label", value))


def worded(detail: str, value: str) -> Text | str:
    """A job's detail as it was typed, but for the one word that is kept in English."""
    return Text("normal", "正常") if (detail, value) == ("appearance", "normal") else value


@register.filter
def tone(state: str) -> str:
    return _TONES.get(state, "quiet")


register.filter("procedure", tables.procedure_name)
register.filter("place", questions.place_of)
register.filter("awaits_analysis", lambda job: specification_of(job).awaits_analysis)
register.filter("detail", tables.detail_of)
register.filter("kind", lambda standard: kind_of(standard).label)
register.filter("figures", tables.figures_read)
register.filter("state", tables.state_of)
register.filter("standing", tables.standard_state)
register.filter("distribution", lambda name: DISTRIBUTION_LABELS[name])
