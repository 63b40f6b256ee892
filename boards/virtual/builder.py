"""Whoever built the virtual rig: the mistakes that they made, and their hands in commissioning.

It comes between the controller's pins and the plant, and only once it is first needed.
"""

from virtual.connections import Connections

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual.world import World

# Each with something that a board must have for it to be possible.
MISTAKES = {
    "sda_and_scl_crossed": "button",
    "wrong_address": "ambient_c",
    "stop_normally_open": "button",
    "stop_signal_bridged": "button",
    "stop_power_bridged": "button",
    "button_unwired": "button",
    "enable_relay_bridged": "enable",
    "enable_unwired": "enable",
    "enable_circuit_left_out": "enable",
    "exhaust_unwired": "exhaust",
    "airflow_switch_bridged": "exhaust",
    "airflow_switch_on_the_fan": "exhaust",
    "valve_wires_crossed": "zero",
    "valve_normally_open": "zero",
    "valve_seeps": "zero",
    "proportional_valve_open": "zero",
    "flow_sensor_backwards": "zero",
    "outlet_leaks": "zero",
    "bypass_sensor_backwards": "bypass_lpm",
    "heater_transistor_shorted": "heater",
    "thermometers_crossed": "saturator_c",
    "pitot_tubes_crossed": "fan",
    "fan_signal_inverted": "fan",
}
_BACKWARDS = {
    "flow_sensor_backwards": "flow_lpm",
    "bypass_sensor_backwards": "bypass_lpm",
    "pitot_tubes_crossed": "velocity_m_s",
}
_CROSSED = {"cylinder_1": "cylinder_2", "cylinder_2": "cylinder_1"}
_LEAK_SHARE = 0.1  # of what would flow with no cap
_SEEP_LPM = {"breath": 0.5, "gas": 0.02}


def possible_mistakes(board: "dict[str, Any]") -> list[str]:
    parts = list(board) + list(board["sensors"]) + list(board["outputs"]) + list(board["inputs"])
    return sorted(name for name, part in MISTAKES.items() if part in parts)


class Builder:
    def __init__(self, world: "World") -> None:
        self._world = world
        plant: Any = world.plant
        self._plant = plant
        self.mistakes: set[str] = set()
        self._step: str | None = None
        self._done: set[str] = set()  # what the hands have done, and not yet undone
        self._port: str | None = None  # the only one with gas; None where all have theirs
        self._contacts = {part["pin"]: name for name, part in world.board["inputs"].items()}
        self._sense, self._drive, self._step_plant = world.sense, world.drive, world.plant.step
        hooked: Any = world
        hooked.sense, hooked.drive, plant.step = self._sensed, self._driven, self._stepped
        self._plant.outputs = dict(world.outputs)
        if "zero" in world.outputs:
            self._step_valve = plant.valve.step
            plant.valve.step = self._valve_stepped

    def make(self, mistake: str) -> None:
        self.mistakes.add(mistake)
        world, board = self._world, self._world.board
        if mistake == "sda_and_scl_crossed":
            for wires in world.i2c.values():
                wires.chips.clear()
        elif mistake in ("wrong_address", "thermometers_crossed"):
            wrong = mistake == "wrong_address"
            part = board["sensors"]["ambient_c" if wrong else "outlet_c"]
            chips, own = world.i2c[board["i2c"][part["bus"]]["id"]].chips, part["address"]
            if wrong:
                chips[own + 1] = chips.pop(own)
            else:
                other = board["sensors"]["saturator_c"]["address"]
                chips[own], chips[other] = chips[other], chips[own]
        elif mistake in _BACKWARDS:
            probe = self._plant.probes[_BACKWARDS[mistake]]
            sense = probe.sense
            probe.sense = lambda: -sense()

    def follow(self, step: str | None) -> bool:
        """Does what this step of commissioning asks. Returns whether it is a new one."""
        if not step or step == self._step:
            return False
        self._step = step
        verb, _, what = step.partition(":")
        if verb in ("begin", "end"):
            self._port = None
            self._done.clear()
            self._world.connect(Connections([]))  # no instrument is on the outlet
        elif verb == "do":
            self._done.add(what)
        elif verb == "undo":
            self._done.discard(what)
        elif verb == "port":
            self._port = what
        if verb in ("begin", "mains", "end"):
            for name, part in self._world.board["sensors"].items():
                if part["part"] == "ads1115":  # its meter runs on the 24 V
                    self._world.set_fault(name + ":open", verb == "begin")
        if "bypass_lpm" in self._world.board["sensors"]:
            self._plant.set_bypass("bypass" in self._done)
        return True

    def lamps(self) -> dict[str, bool]:
        ready = "stop" not in self._done or "stop_power_bridged" in self.mistakes
        return {"ready": ready, "live": ready and self._world.supplied}

    def _sensed(self, pin: int) -> int:
        name, done, mistakes = self._contacts.get(pin), self._done, self.mistakes
        if name == "emergency_stop":
            pressed = "stop" in done or self._sense(pin)
            wrong_way = "stop_normally_open" in mistakes
            return int("stop_signal_bridged" not in mistakes and bool(pressed) != wrong_way)
        if name == "button":
            return int("button_unwired" in mistakes or ("button" not in done and self._sense(pin)))
        if name == "exhaust_running":
            if "airflow_switch_bridged" in mistakes:
                return 0
            if "cover" in done and "airflow_switch_on_the_fan" not in mistakes:
                return 1
        return self._sense(pin)

    def _driven(self, pin: int, level: float) -> None:
        if pin != self._world.enable_pin or "enable_unwired" not in self.mistakes:
            self._drive(pin, level)

    def _stepped(self, t_s: float) -> None:
        world, mistakes, outputs = self._world, self.mistakes, self._plant.outputs
        held = world.enable_high and "enable_circuit_left_out" in mistakes
        if held or "enable_relay_bridged" in mistakes:
            world.supply_actuators()
        outputs.update(world.outputs)
        if "valve_wires_crossed" in mistakes:
            outputs.update({port: world.outputs[wire] for port, wire in _CROSSED.items()})
        if "valve_normally_open" in mistakes:
            outputs["cylinder_2"] = 1 - outputs["cylinder_2"]
        if "proportional_valve_open" in mistakes:
            outputs["valve"] = 1 - outputs["valve"]
        if "exhaust_unwired" in mistakes:
            outputs["exhaust"] = 0
        if "heater_transistor_shorted" in mistakes:
            outputs["heater"] = 1
        if "fan_signal_inverted" in mistakes and outputs["fan"]:
            outputs["fan"] = 1 - outputs["fan"]
        for name in outputs:
            if self._port and name != self._port and name[:4] in ("zero", "cyli"):
                outputs[name] = 0
        self._step_plant(t_s)

    def _valve_stepped(self, duty: float, supply: float) -> None:
        valve, mistakes = self._plant.valve, self.mistakes
        if "cap" in self._done and "bypass" not in self._done:
            supply *= _LEAK_SHARE * ("outlet_leaks" in mistakes)
        seeps = not supply and "valve_seeps" in mistakes and self._port in (None, "cylinder_3")
        self._step_valve(duty, 1.0 if seeps else supply)
        if seeps:
            valve.flow_lpm = min(valve.flow_lpm, _SEEP_LPM[self._world.board["rig"]])
