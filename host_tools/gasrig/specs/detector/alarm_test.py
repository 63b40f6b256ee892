"""Whether each detector alarms, how, and at what reading."""

from contextlib import nullcontext
from decimal import Decimal
from typing import Any, NamedTuple

from gasrig.common.text import NO_TEXT, Text
from gasrig.plans.builder import Plan, label
from gasrig.plans.doubts import about
from gasrig.specs.detector import schema
from gasrig.specs.detector.job import Alarm, DetectorJob
from gasrig.specs.detector.rows import ALARM
from gasrig.specs.shared.gas_channel import NOBODY_THERE_S, Cylinder, GasChannel, Readout

_SLOWEST_WIRED_S = 2  # the reading climbs fast here, so one that comes less often is no use
_LOOK_S = 120  # with the reference gas flowing
_REST = {"normally_open": 1, "normally_closed": 0}
_RESET = Text(
    "The alarm is next. At zero, reset any alarm that is still on, then press Enter and watch.",
    "下面校准报警功能。示值回零后如报警尚未解除，请先复位，然后按回车并注意观察。",
)
_TYPE = Text("{prefix}Type the reading at which the alarm goes off.", "{prefix}输入报警时的示值。")
_PRESS = Text("{prefix}Press Enter as the alarm goes off.", "{prefix}检测仪报警时按回车。")
_INDICATIONS = Text(
    "{prefix}Did its sound, light and vibration work? Type one sign for each, in that order:"
    " 1 worked, 0 failed, - it has none. For example, 11-",
    "{prefix}声、光、振动报警是否正常？请按此顺序各输入一个符号："
    "1 正常，0 不正常，- 无此功能。例如 11-",
)


class _Trial(NamedTuple):
    readout: Readout
    setting: Decimal
    cylinder: Cylinder
    keys: dict[str, Any]  # of the read step


class AlarmTest:
    def __init__(
        self,
        plan: Plan,
        item: schema.Alarm,
        job: DetectorJob,
        channel: GasChannel,
        cylinders: list[Cylinder],
        usual_valve: int,
    ) -> None:
        self._plan, self._item, self._usual_valve = plan, item, usual_valve
        self._channel = channel
        self._on_valve = {each.valve: each.certified for each in cylinders}
        self._trials = []
        for index, (readout, own) in enumerate(zip(channel.readouts, job.alone(), strict=True)):
            own_table = job.instruments and job.instruments[index].alarm
            key = f"instruments[{index + 1}].alarm" if own_table else "alarm"
            if own.alarm and job.wants("alarm"):
                self._trials.append(self._trial(readout, own.alarm, key))
        if job.items and "alarm" in job.items and not self._trials:
            message = Text(
                "the alarm item needs an alarm setting and a cylinder (an `[alarm]` table).",
                "校准报警功能时须填写报警设定值和所用的标准气体（`[alarm]` 表）。",
            )
            raise plan.refuse("alarm", message)

    @property
    def cylinders(self) -> list[Cylinder]:
        return [each.cylinder for each in self._trials]

    def _trial(self, readout: Readout, alarm: Alarm, key: str) -> _Trial:
        plan, setting, certified = self._plan, alarm.setting, alarm.cylinder
        valve = alarm.valve or self._usual_valve
        if setting is None or certified is None:
            lacking = "setting" if setting is None else "cylinder"
            raise plan.refuse(f"{key}.{lacking}", Text("this is required.", "此项必填。"))
        if self._on_valve.setdefault(f"cylinder_{valve}", certified) != certified:
            message = Text(
                f"valve {valve} holds another cylinder.",
                f"{valve} 号阀已接有另一瓶标准气体。",
            )
            raise plan.refuse(f"{key}.valve", message)
        own = self._channel.only([readout])
        cylinder = own.cylinder(valve, certified, f"{key}.cylinder", most=1.8)
        if cylinder.content <= float(setting):
            message = Text(
                "this must be about {times} times the alarm setting.",
                "应约为报警设定值的 {times} 倍。",
            ).format(times=self._item.gas_multiple)
            raise plan.refuse(f"{key}.cylinder", message)
        plan.row("alarm_gas", f"{cylinder.content:.6g}", instrument=readout.number)
        keys: dict[str, Any] = {"when": "operator"}
        if plan.by_eye(readout.source, _SLOWEST_WIRED_S):
            keys["by_eye"] = True
        elif alarm.signal == "contact" and not plan.by_hand:
            suffix = f"_{readout.number}" if (readout.number or 1) > 1 else ""
            keys = {"when": f"alarm_contact{suffix}", "rest": _REST.get(alarm.relay or "")}
        plan.note(
            alarm_setting=str(setting),
            source=readout.source,
            input=keys["when"],
            relay=alarm.relay,
            instrument=readout.number,
        )
        return _Trial(readout, setting, cylinder, keys)

    def add(self) -> None:
        """Contacts on one cylinder go together. The operator watches one detector at a time."""
        if not self._trials:
            return
        plan, passes = self._plan, dict[str, list[_Trial]]()
        for trial in self._trials:
            watched = trial.keys["when"] == "operator"
            together = trial.readout.source if watched else trial.cylinder.valve
            passes.setdefault(together, []).append(trial)
        count, subjects = self._item.count, [each.readout.source for each in self._trials]
        with plan.item("alarm", ALARM, self._channel.sources, {"of": subjects}):
            for trials in passes.values():
                with plan.repeat(count) if count > 1 else nullcontext():
                    self._channel.zero(unless_typed=True)
                    self._add_pass(trials)
                for readout, *_ in trials:
                    text = _INDICATIONS.format(prefix=readout.prefix)
                    plan.ask(
                        "alarm_indications", text, readout.source, NO_TEXT, _LOOK_S, optional="step"
                    )
            self._channel.zero()

    def _add_pass(self, trials: list[_Trial]) -> None:
        plan, first = self._plan, trials[0]
        source = first.readout.source if len(trials) == 1 else None
        text = NO_TEXT.join((first.readout.prefix if source else None, _RESET))
        if first.keys["when"] == "operator":
            plan.ask("reset_alarm", text, source)
        else:
            plan.ask("reset_alarm", text, source, timeout_s=NOBODY_THERE_S, optional="step")
        with plan.side_by_side():
            for readout, setting, cylinder, keys in trials:
                into = label(
                    readout.source, "alarm", setting, self._item.count, expect=about(setting)
                )
                text = (_TYPE if "by_eye" in keys else _PRESS).format(prefix=readout.prefix)
                plan.read(into, text=text, **keys, **self._channel.start_of(cylinder))
