"""Reads an instrument at the moment when its contact, or the operator, says that it alarms."""

from micropython import const

from rig.base.causes import Cause
from rig.base.errors import UnsettledError
from rig.runs.prompts import NOTHING_HAPPENED
from rig.runs.steps import RetakeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from rig.instruments.source import Source
    from rig.runs.steps import Fields, Step, Steps

    Value = tuple[int, str | None]  # when it came, and its text
    Moment = tuple[int, list[Value]]  # when it alarmed, and the values from just before that on

_REST_TICKS = const(9)
_FIRM_TICKS = const(4)  # longer than a blip or a bounce, and shorter than a pulsing relay's beat
_WIDEST_GAP_MS = const(6500)
_CLOSED = const(0)
_KEPT_VALUES = const(80)
_KEPT_EVERY_MS = const(450)


def read_alarm(steps: "Steps", step: "Step") -> "Iterator[None]":
    label = step["into"][0]
    source = steps.sources[label["source"]]
    fields: Fields
    if source.typed or "by_eye" in step:
        yield from steps.hold_conditions(step["timeout_s"])
        yield from steps.begin(step)
        fields = (("value", (yield from steps.ask_reading(step, label))),)
        unsound = steps.unsound()
    else:
        signal = _operator if step["when"] == "operator" else _contact
        moment = yield from signal(steps, step, source)
        unsound = steps.unsound()
        if moment:
            fields = yield from _value_at(steps, source, moment)
        else:
            fields = (("value", NOTHING_HAPPENED), ("shown", source.fresh(steps.now_ms) or ""))
    steps.log_reading(label, fields, unsound)
    if unsound:  # an alarm that has gone off cannot be read again without starting from zero
        raise RetakeError(unsound)


def _operator(
    steps: "Steps", step: "Step", source: "Source"
) -> "Generator[None, None, Moment | None]":
    yield from steps.hold_conditions(step["timeout_s"])
    yield from steps.begin(step)
    question = {"key": "alarm", "text": step.get("text", ""), "source": source.name}
    # A key press may arrive late, when the display has long moved on.
    values = [(source.at_ms, source.text)]
    for _ in steps.ask(question, None, True):
        yield
        if source.at_ms - values[-1][0] >= _KEPT_EVERY_MS:
            values = values[1 - _KEPT_VALUES :] + [(source.at_ms, source.text)]
    if steps.operator.answer == NOTHING_HAPPENED:
        return None
    alarm_ms = steps.now_ms - steps.operator.ago_ms
    while len(values) > 1 and values[1][0] <= alarm_ms:
        values.pop(0)
    return alarm_ms, values


def _contact(
    steps: "Steps", step: "Step", source: "Source"
) -> "Generator[None, None, Moment | None]":
    """Unless the plan states its `rest`, any lasting change counts, either way."""
    name, high_ticks = step["when"], 0
    contact = steps.hardware.inputs[name]
    for _ in range(_REST_TICKS):
        high_ticks += contact.value()
        yield
    rest = int(2 * high_ticks > _REST_TICKS)
    if rest == step.get("rest", rest):
        yield from steps.begin(step)
        until_ms = steps.now_ms + int(step["timeout_s"] * 1000)
        firmness, moment = 0, None
        while steps.now_ms < until_ms:
            if contact.value() == rest:
                firmness = max(0, firmness - 1)
            else:
                if not firmness:
                    moment = (steps.now_ms, [(source.at_ms, source.text)])
                firmness += 1
                if firmness == _FIRM_TICKS:
                    return moment
            yield
        if "rest" in step or (rest != _CLOSED and steps.first_levels[name] > 1):
            return None
    raise UnsettledError(
        Cause(
            "contact_latched",
            "the %s did not move, and may have been in its alarm state already",
            name,
        ),
        source.name,
    )


def _value_at(
    steps: "Steps", source: "Source", moment: "Moment"
) -> "Generator[None, None, Fields]":
    """The display moves on between two answers, so the value lies between theirs."""
    alarm_ms, values = moment
    before_ms, before = values[0]
    while before and before_ms <= alarm_ms:
        if before_ms == alarm_ms:
            return (("value", before),)
        after_ms, after = values[1] if len(values) > 1 else (source.at_ms, source.text)
        came = after and after_ms >= alarm_ms
        if (after_ms if came else steps.now_ms) - before_ms > _WIDEST_GAP_MS:
            break
        if after and came:
            share = (alarm_ms - before_ms) / (after_ms - before_ms)
            value = float(before) + share * (float(after) - float(before))
            text = "%.*f" % (len((after + ".").split(".")[1]), value)
            between = ((before_ms - alarm_ms, before), (after_ms - alarm_ms, after))
            return (("value", text), ("between", between))
        yield
    raise UnsettledError(
        Cause(
            "alarm_unread", "%s alarmed, but no value of it came close to that moment", source.name
        ),
        source.name,
    )
