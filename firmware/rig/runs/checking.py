"""Checks a plan whole, before anything starts. See docs/formats.md."""

from micropython import const

from rig.base.causes import Cause
from rig.base.errors import RefusedError
from rig.base.storage import Storage
from rig.board.hardware import Hardware
from rig.instruments.checking import SOURCE_CHOICES, SOURCE_FIELDS, check_source
from rig.loops.base import NO_GAS, Loops
from rig.runs.plan import read_step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_SOURCES = const(12)
_MOST_SIDE_BY_SIDE = const(4)
_JOINING = ("steady", "read", "response", "order")
_EVENT_BYTES = const(220)
_GAS_BYTES = const(70)
_SAMPLE_BYTES_PER_S = const(48)

# "name:type" must be there, and "name?type" may be. The types are in _fits.
_START = "gas?s cue?d source?s with_next?b "
_CRITERIA = "low?f high?f drift?p spread?p rise?p back?p size?p digit?p creep?p delay_s?p "
_QUESTION = "key:s text:s source?s share?p "
_FIELDS = {
    "plan": "format:c rig:s spec:s trace_s:t expected_s:p max_s:t",
    "note": "note:d",
    "item": "name:s title:s left_s:p subjects?l note?d",
    "set": "targets:d bands?d if_fitted?s",
    "gas": "name:s source?s",
    "wait": "for_s:p",
    "steady": _CRITERIA + "of:s window_s:t timeout_s:t remedy?d shut_s?c if_fitted?s with_next?b",
    "read": _START + "into:l timeout_s:t text?s when?s rest?i by_eye?b",
    "ask": _QUESTION + "timeout_s:t default?s optional?s",
    "response": _START + _CRITERIA + "of:s label:d timeout_s:t presses?l window_s?t",
    "leak_check": "most_lpm:p",
    "cylinders": "of:s contents:d margin:p creep:p window_s:t delay_s:p",
    "order": "of:s gas:s source?s rise?p text?s expect?l with_next?b",
    "repeat": "times:c every_s?p",
    "again": "",
}
_CHOICES = {"format": (1, 2, 3), "optional": ("step", "item"), "rest": (0, 1)}


def _fits(value: object, kind: str) -> bool:
    if kind == "b":
        return value is True
    if kind in "sdl":
        return isinstance(value, {"s": str, "d": dict, "l": list}[kind])
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        return False
    if kind in "ic":  # an index, or a count
        return isinstance(value, int) and (kind == "c") <= value <= 1_000_000
    # A float, a positive or zero one, or a time.
    return {"f": -1e9, "p": 0, "t": 0.09}[kind] <= value <= (1e9 if kind == "f" else 1e6)


def _need(condition: object, code: str, text: str, *figures: object) -> None:
    """The cause is made only when it is needed, as a plan has thousands of checks."""
    if not condition:
        raise RefusedError(Cause(code, text, *figures))


def _check_fields(step: "dict[str, Any]", fields: str) -> None:
    known = ["do"]
    for field in fields.split():
        name = field[:-2]
        known.append(name)
        if name in step:
            choices = _CHOICES.get(name) or SOURCE_CHOICES.get(name, (step[name],))
            fits = _fits(step[name], field[-1]) and step[name] in choices
            _need(fits, "key_wrong", "%s has a wrong value", name)
        else:
            _need(field[-2] == "?", "key_missing", "%s is missing", name)
    for name in step:
        _need(name in known, "key_unknown", "%s is not known", name)


class CheckedPlan:
    """Raises RefusedError unless this rig can run every step of the stored plan."""

    def __init__(self, storage: Storage, name: str, hardware: Hardware, loops: Loops) -> None:
        self._hardware = hardware
        self._loops = loops
        self.hash = storage.check_seal(name)
        self.header: dict[str, Any] = {}
        self.sources: dict[str, dict[str, Any]] = {}
        self.log_bytes = 0  # the most that its lines and events take, the trace apart
        self.timed: set[str] = set()  # its kinds of step whose code is loaded only if needed
        self._contents: dict[str, dict[str, float]] = {}  # of the cylinders, by source
        self._repeats = [1]
        self._waiting = 0  # steps that will run side by side with the next
        self._items: list[str] = []
        offset = number = 0
        try:
            while True:
                number += 1
                step, line = read_step(storage, name, offset)
                offset += len(line)
                if line.startswith(b"sha256 "):
                    break
                _need(isinstance(step, dict), "not_a_step", "it is not a step")
                self._check(step or {}, number)
                self.log_bytes += len(line) + 40
            whole = self.header and len(self._repeats) == 1 and not self._waiting
            _need(whole, "plan_short", "it ends too early")
        except RefusedError as error:
            raise RefusedError(Cause("plan_line", "line %d of the plan: %s", number, error))
        except (ValueError, TypeError, RuntimeError):
            raise RefusedError(
                Cause("plan_line_unreadable", "line %d of the plan is not a step", number)
            )

    def _check(self, step: "dict[str, Any]", number: int) -> None:
        kind = step.get("do", "")
        _need(
            (kind == "plan") == (number == 1),
            "one_header",
            "a plan has one header, on its first line",
        )
        fields = SOURCE_FIELDS.get(step.get("via", "")) if kind == "source" else _FIELDS.get(kind)
        _need(fields is not None, "step_unknown", "no such kind of step")
        _check_fields(step, fields or "")
        joins = kind in _JOINING and self._waiting < _MOST_SIDE_BY_SIDE
        _need(joins or not self._waiting, "key_wrong", "%s has a wrong value", "with_next")
        self._waiting = self._waiting + 1 if "with_next" in step else 0
        if kind == "plan":
            rig = self._hardware.board["rig"]
            _need(
                step["rig"] == rig,
                "wrong_rig",
                "it is for a %s rig, not this %s rig",
                step["rig"],
                rig,
            )
            self.header = step
        elif kind == "source":
            _need(len(self.sources) < _MOST_SOURCES, "many_sources", "there are too many sources")
            check_source(step, self.sources, self._hardware.board, self._loops.STANDARDS)
            self.sources[step["name"]] = step
        elif kind == "item":
            _need(len(self._repeats) == 1, "item_in_repeat", "an item cannot be inside a repeat")
            _need(step["name"] not in self._items, "item_twice", "two items have this name")
            self._items.append(step["name"])
            for name in step.get("subjects", ()):
                _need(name in self.sources, "no_source", "no such source")
        elif kind == "repeat":
            self._repeats.append(self._repeats[-1] * step["times"])
            _need(
                len(self._repeats) <= 4 and self._repeats[-1] <= 10_000,
                "many_repeats",
                "too many repeats",
            )
        elif kind == "again":
            _need(len(self._repeats) > 1, "no_repeat", "no repeat is open")
            self._repeats.pop()
        else:
            self._check_action(kind, step)
        if kind not in ("wait", "steady", "note", "repeat", "again"):
            event_bytes = _GAS_BYTES if kind == "gas" else _EVENT_BYTES * len(step.get("into", "1"))
            if kind == "response":
                event_bytes += int(step["timeout_s"] * _SAMPLE_BYTES_PER_S)
            self.log_bytes += self._repeats[-1] * event_bytes

    def _check_action(self, kind: str, step: "dict[str, Any]") -> None:
        sensors = self._hardware.sensors
        gases = [step["name"] if kind == "gas" else step.get("gas", NO_GAS)]
        if kind == "leak_check":
            gases.append("zero")
        elif kind == "cylinders":
            contents = step["contents"]
            fits = contents and all(_fits(each, "p") and each for each in contents.values())
            _need(fits, "key_wrong", "%s has a wrong value", "contents")
            _need(step["of"] in self.sources, "no_source", "no such source")
            self._contents[step["of"]] = contents
            gases += list(contents)
        elif kind == "order":
            known = step["gas"] in self._contents.get(step["of"], ())
            _need(known, "key_wrong", "%s has a wrong value", "gas")
        for gas in gases:
            _need(
                gas == NO_GAS or gas in self._loops.gases,
                "no_valve",
                "this rig has no valve for %s",
                gas,
            )
        for name, value in step.get("targets", {}).items():
            _need(name in self._loops.TARGETS, "no_loop", "this rig cannot set %s", name)
            low, high = self._loops.TARGETS[name]
            fits = _fits(value, "p") and (value == 0 or low <= value <= high)
            _need(fits, "target_range", "%s must be 0, or from %g to %g", name, low, high)
        for name, band in step.get("bands", {}).items():
            fitted = name in sensors or name == step.get("if_fitted")
            _need(fitted, "no_sensor", "this board has no %s sensor", name)
            _need(
                _fits(band, "l") and [_fits(n, "f") for n in band] == [True] * 2,
                "bad_band",
                "bad band",
            )
        for prompt in step.get("presses", []) + [
            step[key] for key in ("cue", "remedy") if key in step
        ]:
            _need(_fits(prompt, "d"), "bad_prompt", "a prompt has a key and a text")
            _check_fields(prompt, _QUESTION)
        _need(step.get("optional") != "item" or "source" in step, "no_source", "no such source")
        _need(step.get("size", 1), "key_wrong", "%s has a wrong value", "size")
        if kind in ("response", "cylinders", "order") or "when" in step:
            self.timed.add(kind)
        if kind == "read":
            _need(0 < len(step["into"]) <= _MOST_SOURCES, "nothing_read", "nothing is read")
            for label in step["into"]:
                # Sources only: a loop's own sensor always reads its set point.
                _need(
                    _fits(label, "d") and label.get("source") in self.sources,
                    "no_source",
                    "no such source",
                )
            when = step.get("when", "operator")
            _need(
                when == "operator" or when in self._hardware.inputs,
                "no_connection",
                "this board has no %s",
                when,
            )
        elif kind in ("steady", "response"):
            name = step["of"]
            readable = name in self.sources or (kind == "steady" and name in sensors)
            readable = readable or name == step.get("if_fitted")
            _need(readable, "nothing_called", "nothing is called %s", name)
            if "presses" not in step:
                wired = self.sources.get(name, {}).get("via") != "typed"
                _need(wired, "key_missing", "%s is missing", "presses")
                _need("window_s" in step, "key_missing", "%s is missing", "window_s")
