"""Commissioning from start to end."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from gasrig.common.errors import GasrigError
from gasrig.common.files import write_file
from gasrig.common.text import AND, NO_TEXT, Language, Text, sentences
from gasrig.device import describing, starting
from gasrig.device.connection import AT_REST, Where, connect
from gasrig.device.link import Fields
from gasrig.device.watching import Observer, watch
from gasrig.workflows import selftest, tune
from gasrig.workflows.commissioning import electrical, flows, record
from gasrig.workflows.commissioning.session import Ask, CheckFailedError, GivenUpError, Session
from gasrig.workflows.outcome import Outcome
from gasrig.workflows.pull import need_folder

_PASSED = Text("The rig has passed commissioning.", "装置调试通过。")
_FAILED = Text(
    "Commissioning failed: {names}. Mend that, and commission the rig again.",
    "调试未通过：{names}。请排除故障后重新调试。",
)


class Commissioned(NamedTuple):
    passed: bool
    verdict: Text
    report: Path


def commission(
    where: Where, observer: Observer, ask: Ask, out: Path, language: Language
) -> Commissioned:
    """Guides the operator through every stage, as far as the first check that fails.

    The report goes into the folder `out` however it ends, and the board keeps the verdict.
    """
    need_folder(out)
    with connect(where) as board:
        starting.need_rest(board.ask("status"))
        board.need_same_firmware()
        session, began, cut_short = Session(board, observer, ask), datetime.now(), NO_TEXT
        try:
            _stages(session)
        except CheckFailedError:
            with suppress(GasrigError, KeyboardInterrupt):
                session.put_back()
        except GasrigError as error:
            cut_short = error.text
        except KeyboardInterrupt:
            cut_short = GivenUpError().text
        passed = not (session.failures or cut_short.en)
        failed = _FAILED.format(names=AND.join(each.name for each in session.failures))
        verdict = _PASSED if passed else failed if session.failures else cut_short
        try:
            if passed or session.failures:  # one that was given up leaves the last verdict
                record.keep(board, session.definition, began, passed=passed)
            _come_to_rest(session)
            session.name_step("end")
        except GasrigError as error:
            passed, verdict = False, sentences(None if passed else verdict, error.text)
    path = out / f"commissioning-{session.rig.name}-{began:%Y%m%d-%H%M%S}.pdf"
    write_file(path, record.report(session, began, verdict, language))
    return Commissioned(passed, verdict, path)


def _stages(session: Session) -> None:
    electrical.logic_only(session)
    electrical.with_24_v(session)
    rig = session.rig.rig
    if rig == "fume":
        flows.heater_off(session, flows.duct_air(session))
    else:
        (path := flows.GasPath(session)).test()
        if rig == "gas":
            flows.covered_exhaust(session)
        else:
            flows.carrier(session, path.flowing)
            flows.heater_off(session, path.flowing)
    if trip := describing.trip(_come_to_rest(session)):
        session.check(flows.PURGE, False, trip)
    try:
        outcome = selftest.selftest(session.board, session, cylinders=False)
    except GasrigError:
        if session.failures:
            raise CheckFailedError from None
        raise
    _need_followed(outcome)
    if rig == "breath":
        _tune(session)


def _tune(session: Session) -> None:
    session.begin_stage(name := Text("Tuning", "自整定"))
    try:
        outcome = tune.tune(session.board, session)
    except GivenUpError:
        raise
    except GasrigError as error:
        if (session.board.ask("status").get("last") or {}).get("outcome") == "stopped":
            raise GivenUpError from None
        session.check(name, False, error.text)
    _need_followed(outcome)
    session.check(name, not outcome.trip, outcome.trip or NO_TEXT)
    for meaning, value in tune.tuned_values(outcome.status or {}):
        session.check(meaning, True, NO_TEXT, seen=value)


def _need_followed(outcome: Outcome) -> None:
    if not outcome.status:
        raise GivenUpError


def _come_to_rest(session: Session) -> Fields:
    status = session.board.ask("status")
    if status["state"] in AT_REST:
        return status
    session.board.ask("stop")
    if not (after := watch(session.board, session)):
        raise GivenUpError
    return after
