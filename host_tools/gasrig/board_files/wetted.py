"""The parts that touch the gas, and whether they are made for it."""

from collections.abc import Iterator

from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile
from gasrig.common.spelling import suggestion
from gasrig.common.text import Text, located, sentences
from gasrig.common.toml_findings import NO_SUCH_KEY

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
            if _corrodes(board, name, gas):
                words = Text(
                    "the {part} is not made for {gas}, which corrodes it. Use a 4-20 mA meter that"
                    " is, as pico-gas-hcl does.",
                    "{part} 不能用于 {gas}，会被腐蚀。请参照 pico-gas-hcl，改用耐腐蚀的 4～20 mA"
                    " 流量计。",
                ).format(part=board.sensors[name].part, gas=gas)
                yield located(f"wetted.{name}.made_for", words)


def unfit_parts(board: BoardFile, gas: str) -> list[Text]:
    """Those that it corrodes, and those whose list of gases leaves it out."""
    return [
        what
        for name, what in wetted_parts(board).items()
        if _corrodes(board, name, gas)
        or (
            name in board.wetted
            and gas.lower() not in (each.lower() for each in board.wetted[name].made_for)
        )
    ]


def _corrodes(board: BoardFile, name: str, gas: str) -> bool:
    sensor = board.sensors.get(name)
    return bool(sensor and sensor.part in _NOT_FOR_CORROSIVE_GAS and gas.lower() in _CORROSIVE)
