"""The parts that touch the gas, and whether they are made for it."""

from collections.abc import Iterator

from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile
from gasrig.common.spelling import suggestion
from gasrig.common.text import Text, located, sentences
from gasrig.common.toml_findings import NO_SUCH_KEY
from gasrig.model.terms import Gas

_PLUMBING = {
    "regulators": Text("regulators", "减压阀"),
    "valves": Text("valves", "阀门"),
    "tubes": Text("tubes", "管路"),
}
# Sensirion's flow sensors are ventilator parts, which no board file can declare fit for these.
_NOT_FOR_CORROSIVE_GAS = ("sfm3003", "sfm4300")
_CORROSIVE = ("hcl", "hf", "cl2", "nh3")


def wetted_parts(board: BoardFile) -> dict[str, Text]:
    """By their keys under [wetted]."""
    if board.rig == "fume":
        return {}
    roles = RIGS[board.rig].sensors
    meters = (name for name in ("flow_lpm", "bypass_lpm") if name in board.sensors)
    sensor = Text("{what} sensor", "{what}")
    return _PLUMBING | {name: sensor.format(what=roles[name].what) for name in meters}


def wetted_faults(board: BoardFile) -> Iterator[Text]:
    parts = wetted_parts(board)
    for name, wetted in board.wetted.items():
        if name not in parts:
            yield located(f"wetted.{name}", sentences(NO_SUCH_KEY, suggestion(name, set(parts))))
        for gas in wetted.made_for:
            if _is_delicate(board, name) and gas.lower() in _CORROSIVE:
                words = Text(
                    "the {part} is not made for {gas}, which corrodes it. Use a 4-20 mA meter that"
                    " is, as pico-gas-hcl does.",
                    "{part} 不能用于 {gas}，会被腐蚀。请参照 pico-gas-hcl，改用耐腐蚀的 4～20 mA"
                    " 流量计。",
                ).format(part=board.sensors[name].part, gas=gas)
                yield located(f"wetted.{name}.made_for", words)


def unfit_parts(board: BoardFile, gas: Gas) -> list[Text]:
    """Those that it corrodes, and those whose list leaves out each of its names."""

    def is_unfit(name: str) -> bool:
        if is_corrosive(gas) and _is_delicate(board, name):
            return True
        if name in board.wetted:
            return not _names(gas).intersection(
                each.lower() for each in board.wetted[name].made_for
            )
        return gas.corrosive  # nobody has said that it can stand that

    return [what for name, what in wetted_parts(board).items() if is_unfit(name)]


def is_corrosive(gas: Gas) -> bool:
    """The worst are known by their formulas, whatever a specification file says."""
    return gas.corrosive or not _names(gas).isdisjoint(_CORROSIVE)


def _names(gas: Gas) -> set[str]:
    return {each.lower() for each in (gas.name, *gas.label, *gas.aliases)}


def _is_delicate(board: BoardFile, name: str) -> bool:
    return name in board.sensors and board.sensors[name].part in _NOT_FOR_CORROSIVE_GAS
