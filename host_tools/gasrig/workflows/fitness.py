"""Whether a rig suits a plan: its wetted parts, and its commissioning."""

from typing import Any

from gasrig.board_files.schema import BoardFile
from gasrig.board_files.wetted import unfit_parts
from gasrig.common.text import AND, Text
from gasrig.device.connection import Connection
from gasrig.plans.builder import Plan
from gasrig.workflows.commissioning.record import not_commissioned

_UNFIT = Text(
    "{gas} will pass through parts of {board} that are not made for it: the {parts}. It can ruin"
    " them, and they can change the gas. Use a rig that is built for it{example}.",
    "{gas} 将流经 {board} 中不适用于该气体的部件：{parts}。气体可能损坏这些部件，"
    "部件也可能改变气体的浓度。请改用适合该气体的装置{example}。",
)
_BUILT_FOR = {"HCl": Text(", such as pico-gas-hcl", "，例如 pico-gas-hcl")}


def cautions(board: Connection, plan: Plan) -> list[Text]:
    """What the operator must hear before this plan starts on this board."""
    definition = board.ask("board")
    found = unfit_for_gases(definition, plan)
    if plan.rig == "gas" and (lack := not_commissioned(board.ask("commissioned"), definition)):
        found.insert(0, lack)
    return found


def unfit_for_gases(definition: dict[str, Any], plan: Plan) -> list[Text]:
    board = BoardFile.model_validate(definition)
    return [
        _UNFIT.format(
            gas=gas, board=board.name, parts=AND.join(parts), example=_BUILT_FOR.get(gas, "")
        )
        for gas in _gases(plan)
        if (parts := unfit_parts(board, gas))
    ]


def _gases(plan: Plan) -> list[str]:
    """A flue-gas monitor's sources are named after their gases. A detector's procedure is."""
    sources = [
        step["note"]["source"] for step in plan.steps() if "cylinder" in step.get("note", ())
    ]
    only = "ethanol" if plan.rig == "breath" else plan.spec
    return list(dict.fromkeys(source if plan.spec == "cems" else only for source in sources))
