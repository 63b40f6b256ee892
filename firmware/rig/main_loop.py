"""The main loop: a tick every 100 ms, and the link in the time between."""

import gc
import sys

import micropython

from rig.base.causes import Cause
from rig.base.clock import Clock
from rig.base.errors import RefusedError
from rig.base.storage import Storage
from rig.core.controller import Controller
from rig.core.stages import REST
from rig.host.commands import Commands, identity
from rig.host.link import Link
from rig.host.panel import Panel
from rig.loops.base import TICK_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rig.host.usb_port import UsbPort

_LINK_MARGIN_MS = 15  # a request begun later than this could delay the next tick
_COLLECT_TICKS = 5
_COLLECT_MS = 30  # a Pico takes 21 ms
# What lasts through a run is made at rest. Unless garbage is cleared often meanwhile, it is
# strewn over the whole heap, and leaves no large block free.
_GARBAGE_AT_REST_BYTES = 16 * 1024
_ONLY_AT_REST = (
    "core.recovery host.at_rest runs.checking instruments.checking instruments.probe"
    " instruments.ports core.rigs board.settings runs.opening"
    " control.tuning control.tuning_1 control.untuned"
)


class MainLoop:
    def __init__(self, clock: Clock, storage: Storage, port: "UsbPort") -> None:
        self._clock = clock
        self.controller = Controller(clock, storage)
        self.commands = Commands(self.controller)
        self._link = Link(port, self.commands.handle)
        self._panel = Panel(self.controller.hardware)
        self._tick_due_ms = clock.now_ms()
        self._collect_at_tick = 0

    def turn(self, collect: "Callable[[], object] | None" = None) -> None:
        """One tick, and the wait for the next. `collect` clears garbage, so that no tick must."""
        clock, controller = self._clock, self.controller
        now_ms = clock.now_ms()
        # After a late tick the next is a whole period away: loops must not run in a burst.
        self._tick_due_ms += TICK_MS
        if self._tick_due_ms - now_ms < TICK_MS // 2:
            self._tick_due_ms = now_ms + TICK_MS
        controller.tick(now_ms)
        due = controller.tick_count >= self._collect_at_tick
        if collect and due and self._tick_due_ms - clock.now_ms() > _COLLECT_MS:
            collect()
            self._collect_at_tick = controller.tick_count + _COLLECT_TICKS
        try:
            self._serve_panel()
            self._serve_link(now_ms)
        except Exception as error:
            controller.fail("link", error)
        left_ms = self._tick_due_ms - clock.now_ms()
        if left_ms > 0:
            clock.sleep_ms(left_ms)

    def _serve_link(self, now_ms: int) -> None:
        while True:
            activity = self.controller.activity
            if not self._link.service(now_ms, not activity or activity.saved):
                return
            now_ms = self._clock.now_ms()
            if self._tick_due_ms - now_ms <= _LINK_MARGIN_MS:
                return
            self._clock.sleep_ms(1)

    def _serve_panel(self) -> None:
        commands = self.commands
        prompt, phase = commands.prompt(), self.controller.phase
        self._panel.show("prompt" if prompt else phase, self.controller.tick_count)
        gesture = self._panel.gesture()
        # Commissioning asks for the button to be held, which must start no stored plan.
        if (
            gesture
            and self.controller.stage == REST
            and commands.commissioning() not in (None, "end")
        ):
            return
        try:
            if gesture == "hold":
                # Never "resume": another instrument may be connected by now.
                action = {"idle": "start", "interrupted": "start", "tripped": "clear"}
                commands.handle(action.get(phase, "stop"), {})
            elif gesture and phase == "interrupted":
                commands.handle("clear", {})  # the purge that is owed
            elif gesture and prompt and prompt["kind"] != "number":
                commands.handle("answer", {"id": prompt["id"], "text": ""})
        except RefusedError:
            self._panel.refuse()

    def shut_down(self, error: BaseException) -> None:
        controller = self.controller
        controller.hardware.outputs_off()
        micropython.kbd_intr(3)
        if isinstance(error, Exception):
            controller.trip_cause = Cause(
                "part_failed", "the %s failed with %s", "controller", repr(error)
            )
            controller.save_state()


def unload_what_rest_needed() -> None:
    """Unloads idle modules, to free heap for a run. So they are imported only in functions."""
    for name in _ONLY_AT_REST.split():
        if sys.modules.pop("rig." + name, None):
            package, module = name.split(".")
            delattr(sys.modules["rig." + package], module)


def serve(clock: Clock, storage: Storage, port: "UsbPort") -> None:
    threshold = getattr(gc, "threshold", lambda _: None)  # CPython has none
    threshold(_GARBAGE_AT_REST_BYTES)
    try:
        loop = MainLoop(clock, storage, port)
    except (RefusedError, KeyError, TypeError, ValueError) as error:
        _serve_unconfigured(
            clock, port, Cause("board_unusable", "the board file cannot be used (%s)", error)
        )
        return
    try:
        while loop.controller.stage == REST:
            loop.turn(gc.collect)
        unload_what_rest_needed()
        threshold(-1)  # from here on, between the ticks
        while True:
            loop.turn(gc.collect)
    except BaseException as error:
        # If the watchdog is armed it now resets the board, which comes back tripped.
        loop.shut_down(error)
        raise


def _serve_unconfigured(clock: Clock, port: "UsbPort", cause: Cause) -> None:
    def handle(command: str, _: "dict[str, Any]") -> "dict[str, Any]":
        if command != "hello":
            raise RefusedError(Cause("unconfigured", "%s: run `gasrig flash`", cause))
        hello = identity()
        hello["state"] = "unconfigured"
        return hello

    link = Link(port, handle)
    while True:
        clock.sleep_ms(1 if link.service(clock.now_ms(), True) else TICK_MS)
