"""Questions for the operator, one at a time."""

from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.drivers.ascii_number import leading_number
from rig.drivers.errors import DeviceError
from rig.instruments.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NOTHING_HAPPENED = "none"  # the answer where an alarm never sounds, or a reading never arrives
_LONGEST_ANSWER = 200
_LONGEST_AGO_MS = 86_400_000


class Operator:
    def __init__(self) -> None:
        self.prompt: dict[str, Any] | None = None
        self.answer: str | None = None
        self.answer_waiting = False  # given, but not yet logged
        self.ago_ms = 0  # how long before its answer arrived the key was pressed
        self._source: Source | None = None

    def put(self, prompt: "dict[str, Any]", source: Source | None) -> None:
        self.prompt, self.answer, self._source = prompt, None, source

    def reply(self, prompt_id: object, text: object, ago_ms: object = 0) -> None:
        prompt = self.prompt
        if not prompt or prompt_id != prompt["id"]:
            raise RefusedError(Cause("question_closed", "that question is no longer open"))
        if not isinstance(text, str) or len(text) > _LONGEST_ANSWER:
            raise RefusedError(
                Cause("answer_long", "an answer is text of at most %d characters", _LONGEST_ANSWER)
            )
        text = text.strip()
        if self._source and not (text == NOTHING_HAPPENED and prompt["may_fail"]):
            _check_reading(text, self._source)
        self.prompt, self.answer = None, text or prompt.get("default", "")
        self.ago_ms = ago_ms if isinstance(ago_ms, int) and 0 < ago_ms < _LONGEST_AGO_MS else 0
        self.answer_waiting = True


def _check_reading(text: str, source: Source) -> None:
    low, high = source.config["low"], source.config["high"]
    try:
        if leading_number(text.encode()) == text and low <= float(text) <= high:
            return
    except DeviceError:
        pass
    raise RefusedError(
        Cause("answer_not_reading", "type a number from %g to %g, with no unit", low, high)
    )
