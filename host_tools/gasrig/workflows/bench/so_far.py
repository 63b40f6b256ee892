"""What a run has done so far, read from its log while that grows. No result comes from this."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple


class Reading(NamedTuple):
    label: dict[str, Any]  # as the plan gave it
    value: str | None  # None for a timed response, which only analysis makes a figure of


@dataclass(frozen=True)
class Item:
    state: str = "item"  # the kind of the log's last line about it: item, done or skipped
    readings: tuple[Reading, ...] = ()
    in_whole_rounds: int = 0  # by hand, a resumed item keeps these readings


class SoFar:
    """One thread feeds it. Any other may read `items`, which is replaced and never changed."""

    def __init__(self) -> None:
        self.items: dict[str, Item] = {}
        self.offset = 0  # of the log's next byte
        self._rest, self._name, self._given_up = b"", "", Item()
        self._responses: dict[str, dict[str, Any]] = {}

    def feed(self, piece: bytes) -> None:
        self.offset += len(piece)
        *lines, self._rest = (self._rest + piece).split(b"\n")
        for line in lines:
            with suppress(ValueError, LookupError, TypeError):  # a trace, or a line that was torn
                _, _, kind, content = line.decode().split(" ", 3)
                self._take(kind, json.loads(content.rpartition(" ")[0]))

    def _take(self, kind: str, fields: dict[str, Any]) -> None:
        item = self.items.get(self._name, Item())
        if kind == "item":
            self._name = fields["name"]
            self._given_up, item = self.items.get(self._name, Item()), Item()
        elif kind in ("done", "skipped"):
            self._name = fields["name"]
            item = replace(self.items.get(self._name, Item()), state=kind)
        elif kind == "round":
            item = replace(item, in_whole_rounds=len(item.readings))
        elif kind == "kept":
            count = self._given_up.in_whole_rounds
            item = Item("item", self._given_up.readings[:count], count)
        elif kind == "response":
            self._responses[fields["source"]] = fields
        elif kind == "reading":
            item = _with(item, fields, str(fields["value"]))
        elif kind == "responded" and fields["settled"]:
            item = _with(item, self._responses[fields["source"]], None)
        else:
            return
        self.items = self.items | {self._name: item}


def _with(item: Item, label: dict[str, Any], value: str | None) -> Item:
    return replace(item, readings=(*item.readings, Reading(label, value)))
