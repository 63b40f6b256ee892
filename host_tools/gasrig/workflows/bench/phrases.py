"""A run's prompts and titles in both languages. The board has them in only one."""

from collections.abc import Iterable, Iterator, Sequence

from gasrig.by_hand.instructions import prefaced
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.device import describing
from gasrig.device.link import Fields
from gasrig.device.questions import in_full

_WORDED = ("title", "text", "default")


def paired(english: object, chinese: object, key: str = "") -> Iterator[Text]:
    """From the steps of one job's plan in each language."""
    if isinstance(english, dict) and isinstance(chinese, dict):
        for name in english:
            yield from paired(english[name], chinese.get(name), name)
    elif isinstance(english, list | tuple) and isinstance(chinese, list | tuple):
        for one, other in zip(english, chinese, strict=True):
            yield from paired(one, other)
    elif key in _WORDED:
        yield Text(str(english), str(chinese))


class Phrases:
    """What is not known, as in a run that something else started, stays as the board has it."""

    def __init__(self, pairs: Iterable[Sequence[str]] = ()) -> None:
        self._both = {said: Text(*pair) for pair in pairs for said in pair}

    def of(self, said: str) -> Text:
        return self._both.get(said) or Text.of(printable(said))

    def step(self, status: Fields) -> Text:
        activity = status.get("activity", {})
        item = {"item": self.of(activity["item"])} if activity.get("item") else {}
        return describing.step(status | {"activity": activity | item})

    def question(self, prompt: Fields) -> Text:
        if "told" in prompt:  # by hand
            return in_full(prompt, prefaced(Text(*prompt["told"]), self.of(prompt["asked"])))
        return in_full(prompt, self.of(prompt["text"]))
