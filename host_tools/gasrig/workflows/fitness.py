"""Whether a rig suits a plan: its wetted parts, and its commissioning."""

from typing import Any

from gasrig.board_files.schema import BoardFile
from gasrig.board_files.wetted import is_corrosive, unfit_parts
from gasrig.common.errors import InputError
from gasrig.common.text import AND, Text
from gasrig.device.connection import Connection
from gasrig.model.terms import Gas
from gasrig.plans.builder import Plan
from gasrig.workflows.commissioning.record import not_commissioned

_UNFIT = Text(
    "{gas} will pass through parts of {board} that are not made for it: the {parts}. It can ruin"
    " them, and they can change the gas. Use a rig that is built for it{example}.",
    "{gas} 将流经 {board} 中不适用于该气体的部件：{parts}。气体可能损坏这些部件，"
    "部件也可能改变气体的浓度。请改用适合该气体的装置{example}。",
)
_CORROSION_PROOF = Text(", such as pico-gas-hcl", "，例如 pico-gas-hcl")
_DECLARE = Text(
    "Nothing was started. Once the makers of these parts have confirmed the gas, add it to their"
    " lists in the board file (`made_for` under `[wetted]`), and flash the board again.",
    "运行没有开始。经部件厂家确认适用于该气体后，可将其加入板卡文件中各部件的适用气体"
    "（`[wetted]` 下的 `made_for`），再重新烧录控制板。",
)


def cautions(board: Connection, plan: Plan) -> list[Text]:
    """What the operator must hear before this plan starts on this board.

    The gas of a laboratory's own specification is refused, unless the board is made for it.
    """
    definition = board.ask("board")
    found = unfit_for_gases(definition, plan)
    if found and _is_labs_own(plan):
        raise InputError(*found, _DECLARE)
    if plan.rig == "gas" and (lack := not_commissioned(board.ask("commissioned"), definition)):
        found.insert(0, lack)
    return found


def unfit_for_gases(definition: dict[str, Any], plan: Plan) -> list[Text]:
    board = BoardFile.model_validate(definition)
    return [
        _UNFIT.format(
            gas=Text(gas.name, gas.label.zh) if _is_labs_own(plan) else gas.name,
            board=board.name,
            parts=AND.join(parts),
            example=_CORROSION_PROOF if is_corrosive(gas) else "",
        )
        for gas in _gases(plan)
        if (parts := unfit_parts(board, gas))
    ]


def _is_labs_own(plan: Plan) -> bool:
    return bool(plan.specification and plan.specification.file)


def _gases(plan: Plan) -> list[Gas]:
    """Those in its cylinders. Where there are several, each source is named after its gas."""
    notes = (step.get("note", {}) for step in plan.steps())
    sources = {note["source"] for note in notes if "cylinder" in note}
    gases = plan.specification.gases if plan.specification and sources else ()
    return [gas for gas in gases if len(gases) == 1 or gas.name in sources]
