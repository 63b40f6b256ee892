"""The sums behind the parts list."""

from math import ceil, pi, sqrt

from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile, LoopSensor

SUPPLY_V = 24
MARGIN = 1.25
PUMP_W, FLOW_METER_W, RELAY_W, CONTROLLER_W = 24, 6, 1, 5
FASTEST_DUCT_M_S = 15  # that a job may ask for
RELIEF_KPA = 30
_FUSES_A = (0.5, 1, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8, 10, 12.5, 16, 20)
_WIRES_MM2 = (0.5, 0.75, 1, 1.5, 2.5, 4)
WIRE_A_MM2 = 6
_AIR_KG_M3, _NORMAL_AIR_KG_M3, _ROOM_K, _ATMOSPHERE_BAR = 1.2, 1.293, 293.15, 1.013
# Of the duct, in velocity heads: its mouth, a soiled filter, and its way out.
_DUCT_LOSSES, _DUCT_FRICTION, _DUCT_M = 0.5 + 2 + 1, 0.02, 5


def fuse_a(load_w: float) -> float:
    return next(each for each in _FUSES_A if each >= MARGIN * load_w / SUPPLY_V)


def wire_mm2(fused_a: float) -> float:
    return next(each for each in _WIRES_MM2 if each * WIRE_A_MM2 >= fused_a)


def kv_m3_h(flow_lpm: float, inlet_kpa: float, drop_kpa: float) -> float:
    """The flow coefficient that passes this much air. `inlet_kpa` is a gauge pressure."""
    normal_m3_h = flow_lpm * 0.06 * 273.15 / _ROOM_K
    inlet_bar = _ATMOSPHERE_BAR + inlet_kpa / 100
    drop_bar = min(drop_kpa / 100, inlet_bar / 2)  # beyond that the flow is choked
    return normal_m3_h / 514 * sqrt(_NORMAL_AIR_KG_M3 * _ROOM_K / drop_bar / (inlet_bar - drop_bar))


def duct_bore_m(duct_m2: float) -> float:
    return sqrt(4 * duct_m2 / pi)


def duct_loss_pa(duct_m2: float) -> float:
    heads = _DUCT_LOSSES + _DUCT_FRICTION * _DUCT_M / duct_bore_m(duct_m2)
    return heads * _AIR_KG_M3 * FASTEST_DUCT_M_S**2 / 2


class Sizes:
    def __init__(self, board: BoardFile) -> None:
        self.board = board
        build = {**RIGS[board.rig].build, **board.build.model_dump(exclude_none=True)}
        self.supply_kpa: float = build.get("supply_kpa", 0)
        self.heater_w: float = build.get("heater_w", 0)
        self.solenoid_w: float = build["solenoid_w"]
        # Wide open it must pass the limit, or that limit could never show a valve stuck open.
        self.full_flow_lpm = 1.125 * board.limits.get("max_flow_lpm", 0)
        # One gas valve is open at a time, with the proportional valve and the carrier's.
        solenoids = {"breath": 3, "gas": 2, "fume": 1}[board.rig]
        pump_w = PUMP_W * ("oil" in board.outputs)
        self.valves_w = solenoids * self.solenoid_w + pump_w + RELAY_W
        self.actuators_w = self.valves_w + self.heater_w
        meters = sum(isinstance(each, LoopSensor) for each in board.sensors.values())
        self.always_on_w = FLOW_METER_W * (meters + ("carrier" in board.outputs)) + 4 * RELAY_W
        self.supply_w = ceil(MARGIN * (self.actuators_w + self.always_on_w + CONTROLLER_W))
