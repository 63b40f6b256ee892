"""What keeps a certificate a draft, and the acknowledgement that closes a doubt."""

import hashlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from gasrig.common.text import NO_TEXT, Text, located


@dataclass(frozen=True)
class Acknowledgement:
    key: str
    who: str
    why: str
    when: str = ""  # ISO 8601


@dataclass(frozen=True)
class Check:
    """A doubt closes when it is acknowledged. An error goes away only when it is mended."""

    key: str
    kind: Literal["doubt", "error"]
    text: Text
    acknowledgement: Acknowledgement | None = None
    place: Text = NO_TEXT  # of the readings that it is about; `text` starts with it

    @property
    def topic(self) -> str:
        return self.key.rsplit("-", 1)[0]

    @property
    def is_open(self) -> bool:
        return self.acknowledgement is None

    @property
    def status(self) -> Text:
        if self.kind == "error":
            return Text("error", "错误")
        return Text("doubt", "疑点") if self.is_open else Text("acknowledged", "已确认")


def doubt(topic: str, text: Text, *facts: object, place: Text = NO_TEXT) -> Check:
    """`facts` are what is doubted. An acknowledgement lapses when one of them changes."""
    return Check(_key(topic, facts), "doubt", located(place, text), place=place)


def error(topic: str, text: Text, *facts: object) -> Check:
    """Makes a check that closes only when it is mended. `facts` make its key."""
    return Check(_key(topic, facts), "error", text)


def _key(topic: str, facts: tuple[object, ...]) -> str:
    return f"{topic}-{hashlib.sha256(_spelt(facts).encode('ascii')).hexdigest()[:6]}"


def _spelt(fact: object) -> str:
    """Alike for 20 and 20.0, as a spreadsheet may turn one into the other."""
    if isinstance(fact, tuple | list):
        return f"[{','.join(map(_spelt, fact))}]"
    return f"{fact.normalize():f}" if isinstance(fact, Decimal) else ascii(str(fact))
