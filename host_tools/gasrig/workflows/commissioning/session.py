"""What every step of commissioning is made of: a question, a trial, and a check."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile
from gasrig.board_files.wiring import Wiring
from gasrig.common.causes import part_name
from gasrig.common.errors import GasrigError
from gasrig.common.text import NO_TEXT, Text, sentences
from gasrig.device import describing
from gasrig.device.connection import Connection
from gasrig.device.diagnosis import Finding
from gasrig.device.link import Fields
from gasrig.device.watching import Observer

# Puts a question that is answered yes or no. It may take as long as it likes.
Ask = Callable[[Connection, Text], bool]

_DONE = Text("Is that done?", "是否已完成？")
_SETTLING_S = 0.6  # a contact is read twice, a tick apart
_BY_EYE = Text("as the operator saw it", "由操作者目视确认")
_NAMES = {"enable": Text("the enable circuit", "使能电路")}
_TRIPPED = Text("protective trip", "保护停机")


class GivenUpError(GasrigError):
    def __init__(self) -> None:
        super().__init__(Text("Commissioning was given up.", "调试已中止。"))


class CheckFailedError(Exception):
    """What follows rests on that check, so commissioning ends."""


class Check(Finding):
    """A finding with a name of its own, where the self-test's are named after their keys."""

    title = NO_TEXT

    @property
    def name(self) -> Text:
        return self.title


class Session(Observer):
    """Passes on to the front end's observer what the self-test and the tuning show."""

    def __init__(self, board: Connection, observer: Observer, ask: Ask) -> None:
        self.board = board
        self.definition = board.ask("board")
        self.rig = BoardFile.model_validate(self.definition)
        self.roles = RIGS[self.rig.rig]
        self.stages: dict[Text, list[Finding]] = {}
        # For each thing that the operator has changed: the step that puts it back, and its words.
        self.to_put_back: dict[str, tuple[str, Text]] = {}
        self._observer, self._ask = observer, ask
        self._at_work = False
        self._wiring = Wiring(self.definition)

    @property
    def findings(self) -> list[Finding]:
        return [each for findings in self.stages.values() for each in findings]

    @property
    def failures(self) -> list[Finding]:
        return [each for each in self.findings if each.verdict == "failed"]

    def tell(self, news: Text) -> None:
        self._observer.tell(news)

    def found(self, finding: Finding) -> None:
        """What shows at rest is looked at several times, and shown once unless it fails."""
        repeated = not self._at_work and any(each.key == finding.key for each in self.findings)
        if finding.verdict == "failed" or not repeated:
            [*self.stages.values()][-1].append(finding)
            self._observer.found(finding)

    def attend(self, board: Connection, status: Fields) -> bool:
        self._at_work = True
        if not self._observer.attend(board, status):
            raise GivenUpError
        return True

    def rest(self) -> None:
        self._at_work = False
        self._observer.rest()

    def begin_stage(self, title: Text) -> None:
        self.stages[title] = []
        self.tell(
            Text("Stage {n}: {title}", "第 {n} 步：{title}").format(n=len(self.stages), title=title)
        )

    def name_step(self, step: str) -> None:
        self.board.ask("commission", step=step)

    def says_yes(self, step: str, question: Text) -> bool:
        self.rest()
        self.name_step(step)
        self.board.port.sleep(0.2)
        return self._ask(self.board, question)

    def check_by_eye(
        self, step: str, question: Text, name: Text, advice: Text, *wires: str
    ) -> None:
        self.check(name, self.says_yes(step, question), advice, *wires, seen=_BY_EYE)

    def have_done(self, step: str, instruction: Text) -> Fields:
        """Gives the status once the operator has done it."""
        if not self.says_yes(step, sentences(instruction, _DONE)):
            raise GivenUpError
        self.board.port.sleep(_SETTLING_S)
        return self.board.ask("status")

    def put_back(self, *changes: str) -> None:
        """With none named, all that are left."""
        for change in changes or list(self.to_put_back):
            self.have_done(*self.to_put_back.pop(change))

    def check(
        self, name: Text, passed: object, advice: Text, *wires: str, seen: Text | str = NO_TEXT
    ) -> None:
        """`wires` names the parts whose pins to look at if it fails."""
        where = Text("Wires of {part}: {pins}.", "{part}的接线：{pins}。")
        pins = (
            where.format(part=_NAMES.get(each) or part_name(each), pins=self._wiring.of(each))
            for each in wires
        )
        advice = NO_TEXT if passed else sentences(advice, *pins)
        check = Check("passed" if passed else "failed", name.en, Text.of(seen), advice)
        check.title = name
        self.found(check)
        if not passed:
            raise CheckFailedError

    def trial(
        self,
        step: str,
        levels: Mapping[str, float],
        for_s: float,
        *,
        may_trip: Collection[str] = (),
        **more: Any,
    ) -> Fields:
        """What the rig measured. It is empty if the rig tripped in one of the ways foreseen."""
        status = self.board.ask("status")
        if not status["trip"]:
            arguments = {"step": step, "levels": levels, "for_ms": round(1000 * for_s), **more}
            self.board.ask("trial", **arguments)
            while (status := self.board.ask("status"))["state"] == "testing":
                if result := status["activity"]["trial"]:
                    return dict(result)
                self.attend(self.board, status)
        if trip_code(status) in (None, "emergency_stop"):  # somebody stopped it
            raise GivenUpError
        if trip_code(status) not in may_trip:
            self.check(_TRIPPED, False, describing.trip(status) or NO_TEXT)
        return {}


def trip_code(status: Fields) -> str | None:
    return str(status["trip_code"][0]) if status["trip"] else None
