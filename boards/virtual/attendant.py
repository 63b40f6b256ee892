"""Looks after a virtual board that a user drives: keeps its time, and does what hands would."""

import sys

from virtual import machine
from virtual.bench import stored_steps
from virtual.builder import Builder, possible_mistakes
from virtual.connections import Connections
from virtual.technician import Technician, act
from virtual.world import World, fault_names, plant_class

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BUTTON_MS = {"tap": 300, "hold": 1500}
_SHOW_EVERY_MS = 5000
_MOST_BEHIND_US = 50_000
_LEAST_SLEEP_US = 1000


class Attendant:
    """Stands in for `time`. The rig runs fast only while it is busy and waits for nobody."""

    ticks_diff = staticmethod(World.ticks_diff)

    def __init__(
        self,
        speed: float,
        answers: bool,
        real_us: "Callable[[], int]",
        pause_us: "Callable[[int], None]",
        say: "Callable[[str], None]",
    ) -> None:
        """`pause_us` is called often, with 0 too, so it is the place to look for input."""
        self._probed: list[Any] = []
        self._speed = speed
        self._answers = answers
        self._real_us = real_us
        self._pause_us = pause_us
        self._say = say
        self._due_us = float(real_us())
        self.world: World | None = None
        self._technician: Technician | None = None
        self._builder: Builder | None = None
        self._between_trials = False
        self._activity: object = None
        self._prompt: dict[str, Any] | None = None
        self._shown_ms = self._release_ms = 0

    def fit(self, board: "dict[str, Any]") -> None:
        """Builds the rig that a board file describes, unless that is the one in place."""
        if not self.world or self.world.board != board:
            self.world, self._builder = World(board), None
            machine.attach(self.world)

    def ticks_ms(self) -> int:
        return self.world.ticks_ms() if self.world else self._real_us() // 1000 % (1 << 30)

    def sleep_ms(self, duration_ms: int) -> None:
        world = self.world
        busy = world and world.watchdog_due_ms is not None and not self._between_trials
        speed = self._speed if busy and (self._answers or not self._prompt) else 1
        now_us = self._real_us()
        self._due_us = max(self._due_us, now_us - _MOST_BEHIND_US) + duration_ms * 1000 / speed
        ahead_us = int(self._due_us - now_us)
        self._pause_us(ahead_us if ahead_us >= _LEAST_SLEEP_US else 0)
        if world:
            world.sleep_ms(duration_ms)
            world.button_down = world.now_ms < self._release_ms

    def attend(self, loop: "Any", storage: "Any") -> None:
        """Call after each turn of the firmware's main loop."""
        world, activity = self.world, loop.controller.activity
        if not world:
            return
        if activity is not self._activity:
            self._activity, self._prompt = activity, None
            if activity and activity.STATE == "running":
                self._connect(world, Connections(stored_steps(storage)))
        self._between_trials = getattr(activity, "waiting", False)
        step = loop.commands.commissioning()
        if step and self._builder_of(world).follow(step) and step.startswith("lamp:"):
            lit = self._builder_of(world).lamps()[step[5:]]
            self._say("lamp " + ("lit" if lit else "dark"))
        probing = sys.modules.get("rig.instruments.probe")
        probed = (
            list(probing.under_way[0].configs.values()) if probing and probing.under_way else []
        )
        if probed != self._probed:
            self._probed = probed
            if probed and not activity:
                world.connect(Connections(probed))
                for step in probed:
                    if step["name"] not in world.plant.instruments:
                        world.plant.add_instrument(step["name"])
        prompt = loop.commands.prompt()
        if prompt is not self._prompt:
            if self._prompt:
                act(world, self._prompt)
            self._prompt, self._shown_ms = prompt, world.now_ms - _SHOW_EVERY_MS
        if not prompt:
            return
        if self._technician:
            text = self._technician.consider(prompt)
            if text is not None:
                loop.commands.handle("answer", {"id": prompt["id"], "text": text})
        elif "source" in prompt and world.now_ms - self._shown_ms >= _SHOW_EVERY_MS:
            self._shown_ms = world.now_ms
            self._say("shows %s %s" % (prompt["source"], world.plant.display(prompt["source"])))

    def _builder_of(self, world: World) -> Builder:
        self._builder = self._builder or Builder(world)
        return self._builder

    def _connect(self, world: World, connections: Connections) -> None:
        world.plant.keys.update(plant_class(world.board["rig"], connections.spec).DEFAULTS)
        world.connect(connections)
        self._technician = Technician(world) if self._answers else None

    def obey(self, order: str) -> None:
        """Takes a line that the user typed. A power cut raises machine.Reset."""
        world = self.world
        verb, name = (order.split() + ["", ""])[:2]
        if verb == "speed" and name.isdigit() and int(name):
            self._speed = int(name)
        elif not world:
            self._say("no_rig")
            return
        elif verb in _BUTTON_MS:
            self._release_ms = world.now_ms + _BUTTON_MS[verb]
        elif verb == "power":
            self._say("done power")
            world.reset(machine.PWRON_RESET)
        elif verb.startswith("mistake"):
            if name not in possible_mistakes(world.board):
                self._say(" ".join(["mistakes"] + possible_mistakes(world.board)))
                return
            self._builder_of(world).make(name)
        elif verb in ("fault", "mend") and name in fault_names(world.board):
            world.set_fault(name, verb == "fault")
        else:
            faults = verb in ("fault", "faults", "mend")
            self._say(" ".join(["faults"] + fault_names(world.board)) if faults else "help")
            return
        self._say(("done %s %s" % (verb, name)).strip())
