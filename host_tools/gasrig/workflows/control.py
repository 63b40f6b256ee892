"""Looking at a board, stopping it, clearing its trip, and doing an owed purge."""

from typing import NamedTuple

from gasrig.common.errors import GasrigError
from gasrig.common.text import Language, Text, sentences
from gasrig.device import describing
from gasrig.device.connection import AT_REST, Where, connect
from gasrig.device.link import Fields, cause_in, one_line
from gasrig.device.starting import settled_status
from gasrig.device.watching import Observer, watch
from gasrig.workflows.outcome import LEFT, Outcome


class Snapshot(NamedTuple):
    port: str
    hello: Fields
    status: Fields

    @property
    def title(self) -> Text:
        line = Text(
            "{board} on {port}, firmware {firmware}", "{board}，端口 {port}，固件 {firmware}"
        )
        return one_line(line.format(**self.hello | {"port": self.port}))

    def to_dict(self, language: Language = "en") -> Fields:
        """The board's own replies, which are English; or with their causes in Chinese."""
        fields = self.hello | self.status
        if language == "en":
            return fields
        faults = {key: describing.fault(fields, key) for key in fields["faults"]}
        fields["faults"] = {key: text and text.zh for key, text in faults.items()}
        if fields["trip"]:
            fields["trip"] = cause_in(fields, "trip").zh
        if (last := fields.get("last")) and last.get("cause"):
            fields["last"] = last | {"cause": cause_in(last, "cause").zh}
        return fields


def status(where: Where) -> Snapshot:
    """Connects to a board, and gives what it says of itself."""
    with connect(where) as board:
        now = settled_status(board)
        return Snapshot(board.port.name, board.hello, now)


def stop(where: Where, observer: Observer) -> Outcome:
    """Returns once the rig has made itself safe."""
    with connect(where) as board:
        if board.ask("status")["state"] in AT_REST:
            return Outcome(
                Text(
                    "Nothing is running, and the outputs are off.", "装置没有在运行，输出均已关闭。"
                )
            )
        board.ask("stop")
        after = watch(board, observer)
    if not after:
        return LEFT
    off = Text("The outputs are off.", "输出均已关闭。")
    return Outcome(sentences(describing.ending(after), off), after)


def clear(where: Where, observer: Observer) -> Outcome:
    """Clears a board's trip, and waits for its purge."""
    with connect(where) as board:
        before = settled_status(board)
        if not (before["trip"] or (before.get("purge_owed") and before["state"] in AT_REST)):
            return Outcome(Text("The rig has not tripped.", "装置没有保护停机。"))
        board.ask("clear")
        clearing = Text("Clearing: {cause}.", "正在解除保护停机：{cause}。")
        owed = Text("Doing the purge that is owed.", "正在补做吹扫或冷却。")
        observer.tell(clearing.format(cause=cause_in(before, "trip")) if before["trip"] else owed)
        after = watch(board, observer)
    if not after:
        return LEFT
    if again := describing.trip(after):
        raise GasrigError(again)
    last = after["last"]
    resumable = last and last["activity"] == "running" and last["outcome"] != "finished"
    more = Text(
        "Run {run} can be resumed (`gasrig run --resume`).",
        "第 {run} 次运行可以继续（`gasrig run --resume`）。",
    ).format(run=after["run"])
    cleared = Text("The trip is cleared.", "保护停机已解除。")
    clean = Text("The rig is purged and cool.", "装置已完成吹扫或冷却。")
    done = cleared if before["trip"] else clean
    return Outcome(sentences(done, more if resumable else None), after)
