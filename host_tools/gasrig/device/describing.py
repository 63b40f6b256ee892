"""A board's replies in words. Whatever came from the board is made safe for a terminal."""

from typing import NamedTuple

from gasrig.common.causes import cause_text, part_name, step_text
from gasrig.common.causes.fixes import FIXES
from gasrig.common.spelling import printable
from gasrig.common.text import NO_TEXT, Text, sentences
from gasrig.device.link import Fields, cause_in, one_line

_UNITS = (
    ("_c", "°C", 2),
    ("_lpm", "L/min", 2),
    ("_m_s", "m/s", 2),
    ("_mg_l", "mg/L", 3),
    ("_mg_m3", "mg/m³", 2),
    ("_kpa", "kPa", 1),
)
_NO_READING = Text("no reading", "无读数")
_STATES = {
    "idle": Text("idle", "空闲"),
    "interrupted": Text("interrupted", "的上一次运行被中断"),
    "tripped": Text("tripped", "已保护停机"),
    "unconfigured": Text("unconfigured", "尚未配置"),
    "running": Text("running", "正在运行"),
    "tuning": Text("tuning", "正在自整定"),
    "testing": Text("testing", "正在自检"),
    "stopping": Text("stopping", "正在吹扫或冷却"),
}
_ACTIVITIES = {
    "running": Text("Run {run}", "第 {run} 次运行"),
    "tuning": Text("The tuning", "自整定"),
    "testing": Text("The self-test", "自检"),
}
_ENDINGS = {
    "finished": Text("finished", "已完成"),
    "stopped": Text("was stopped by the operator", "已由操作者停止"),
    "timed_out": Text("timed out", "已超时"),
    "failed": Text("failed", "失败"),
    "tripped": Text("tripped", "因安全保护动作而中止"),
    "interrupted": Text("was interrupted", "被中断"),
}
_STEPS = {
    "steady": Text("waiting until steady", "等待稳定"),
    "wait": Text("waiting", "等待"),
    "read": Text("reading", "读数"),
    "ask": Text("asking the operator", "等待操作者"),
    "response": Text("timing a response", "测量响应时间"),
    "leak_check": Text("checking for leaks", "检查气密性"),
    "order": Text("checking the order of the gases", "核对各气体的管路"),
    "gas": Text("changing the gas", "切换气体"),
    "set": Text("setting targets", "设置设定值"),
}
_ADVICE = {
    "interrupted": Text(
        "Resume the run (`gasrig run --resume`), or pull what there is (`gasrig pull`).",
        "可继续运行（`gasrig run --resume`），或读取已有的数据（`gasrig pull`）。",
    ),
    "tripped": Text(
        "Mend the cause, then clear the trip (`gasrig clear`).",
        "请排除故障，再解除保护停机（`gasrig clear`）。",
    ),
    "stopping": Text(
        "It is purging or cooling down. Leave it connected and powered.",
        "请保持连接，不要断电，等待吹扫或冷却结束。",
    ),
}
_PURGE_OWED = Text(
    "The rig has not been purged or cooled. Clearing it does that now (`gasrig clear`).",
    "装置尚未吹扫或冷却，解除保护停机（`gasrig clear`）即可进行。",
)


class Reading(NamedTuple):
    key: str
    name: Text
    value: Text
    note: Text = NO_TEXT  # its target, or its fault


def name_of(key: str) -> Text:
    """Gives the name that a user knows a sensor, an output or a gas by."""
    return one_line(part_name(key))


def quantity(key: str, value: float | None) -> Text:
    """With the unit that a key such as outlet_c ends in."""
    if value is None:
        return _NO_READING
    for ending, unit, decimals in _UNITS:
        if key.endswith(ending):
            return Text.of(f"{value:z.{decimals}f} {unit}")
    return Text.of(value)


def duration(seconds: float) -> str:
    """Gives seconds as H:MM:SS."""
    minutes, second = divmod(int(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02d}:{second:02d}"


def state_text(state: str) -> Text:
    """What follows "The rig is"."""
    return _STATES.get(state, Text.of(printable(state)))


def step(status: Fields) -> Text:
    """What the rig is doing now."""
    activity = status.get("activity", {})
    if status["state"] == "stopping":
        return Text("purging and making safe", "正在吹扫并转入安全状态")
    if status["state"] != "running":
        if not activity.get("step"):
            return state_text(status["state"])
        return one_line(step_text(activity["step"], activity.get("step_code")))
    first = Text("setting up", "准备") if "by_hand" in status else Text("warm-up", "预热")
    parts = [activity.get("item") or first]
    parts += [Text(f"{n} of {of}", f"第 {n}/{of} 次") for n, of in activity.get("rounds", ())]
    if activity.get("prompt"):
        parts.append(_STEPS["ask"])
    elif left_s := activity.get("wait_left_s"):
        parts.append(
            Text("waiting another {time}", "还需等待 {time}").format(time=duration(left_s))
        )
    else:
        parts.append(_STEPS.get(activity.get("step"), Text("starting", "正在开始")))
    return one_line(Text(", ", "，").join(parts))


def stage(status: Fields) -> Text:
    """The step, the time left and what is being held, on one line."""
    parts = [step(status)]
    if left_s := status.get("activity", {}).get("left_s"):
        parts.append(Text("{time} left", "剩余 {time}").format(time=duration(left_s)))
    held = [each for each in readings(status) if each.key in status["targets"]]
    return Text("; ", "；").join(parts + [Text(" ", " ").join(each[1:3]) for each in held])


def headline(status: Fields) -> Text:
    """Sums up a board's status in one sentence."""
    activity = status.get("activity", {})
    if "left_s" not in activity:
        state = state_text(status["state"])
        return Text("The rig is {state}.", "装置{state}。").format(state=state)
    line = Text(
        "Run {run}, {spec}: {done} done, about {left} left, {readings} readings.",
        "第 {run} 次运行（{spec}）：已进行 {done}，约剩 {left}，已记录 {readings} 个读数。",
    )
    times = {"done": duration(activity["elapsed_s"]), "left": duration(activity["left_s"])}
    return one_line(line.format(**activity | times))


def ending(status: Fields) -> Text:
    """How the last activity ended, if there was one."""
    last = status.get("last")
    if not last or not last["outcome"]:
        return NO_TEXT
    subject = _ACTIVITIES.get(last["activity"], Text("The activity", "上一项操作"))
    told = last.get("cause") and last["outcome"] != "stopped"
    line = (
        Text("{subject} {ended}: {cause}.", "{subject}{ended}：{cause}。")
        if told
        else Text("{subject} {ended}.", "{subject}{ended}。")
    )
    return line.format(
        subject=subject.format(run=status["run"]),
        ended=_ENDINGS.get(last["outcome"], printable(str(last["outcome"]))),
        cause=cause_in(last, "cause"),
    )


def advice(status: Fields) -> Text:
    """Says what the user should do next, given a board's status."""
    return sentences(fix(status), _ADVICE.get(status["state"], NO_TEXT))


def gas(status: Fields) -> Text:
    """Names the gas that a board's status has selected."""
    named = status.get("by_hand", {}).get("gas")
    return Text(*(words.strip() for words in named)) if named else name_of(status["gas"])


def troubles(status: Fields) -> list[Text]:
    """The computer's, in a run by hand: a port that is down, or a sleep that spoilt a round."""
    return [one_line(Text(*each)) for each in status.get("by_hand", {}).get("troubles", ())]


def warnings(status: Fields) -> list[Text]:
    """What has to stay in sight for as long as it holds."""
    toxic = status.get("by_hand", {}).get("toxic")
    return [*([Text(*toxic)] if toxic else []), *troubles(status)]


def fault(status: Fields, key: str) -> Text | None:
    """Words the fault that a status gives for a sensor. None if it is sound."""
    if not (english := status["faults"].get(key)):
        return None
    return one_line(cause_text(english, (status.get("faults_code") or {}).get(key)))


def readings(status: Fields) -> list[Reading]:
    """Those of the sensors, and of the wired instruments."""
    rows = []
    for key, value in sorted(status["sensors"].items()):
        target = status["targets"].get(key)
        aim = Text(f"set to {target:g}", f"设定值 {target:g}") if target else NO_TEXT
        rows.append(Reading(key, name_of(key), quantity(key, value), fault(status, key) or aim))
    for key, text in sorted(status.get("activity", {}).get("sources", {}).items()):
        rows.append(Reading(key, name_of(key), Text.of(printable(text)) if text else _NO_READING))
    return rows


def trip(status: Fields) -> Text | None:
    """Why the rig has tripped and what to do, if it has."""
    if not status["trip"]:
        return None
    line = Text("The rig has tripped: {cause}.", "装置已保护停机：{cause}。")
    return sentences(line.format(cause=cause_in(status, "trip")), fix(status), _ADVICE["tripped"])


def fix(status: Fields) -> Text:
    """For its trip, of which a board of version 1 gives no code, or for a purge that is owed."""
    if status.get("purge_owed") and status["state"] == "interrupted":
        return _PURGE_OWED
    code, *_ = status.get("trip_code") or [""]
    return FIXES.get(str(code), NO_TEXT)


def overview(status: Fields) -> list[Text]:
    """All that is worth saying of a status, but for its readings and the advice."""
    lines = [headline(status)]
    if "activity" in status:
        lines.append(Text("Now: {step}", "当前步骤：{step}").format(step=step(status)))
    if prompt := status.get("activity", {}).get("prompt"):
        waits = Text(
            "It waits for you (attach with `gasrig run`): {text}",
            "正在等待操作者（请用 `gasrig run` 连接）：{text}",
        )
        lines.append(waits.format(text=printable(prompt["text"])))
    if status["trip"]:
        cause = cause_in(status, "trip")
        lines.append(Text("Trip: {cause}.", "停机原因：{cause}。").format(cause=cause))
    return [line for line in (*lines, ending(status)) if line.en]
