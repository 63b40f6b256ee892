"""A "real" board for a console: a virtual one that outlives it, and can be unplugged."""

from gasrig.common.text import Text
from gasrig.device.errors import PortError
from gasrig.workflows.bench.virtual_rig import Controls, VirtualConnection


class Cabled(VirtualConnection):
    def __init__(self, rig, folder, name):
        self.plugged, self.asked, self.controls = True, [], Controls(speed=100_000)
        super().__init__(rig, folder, self.controls)
        self.name = name

    def ask(self, command, **arguments):
        self.reconnect()
        self.asked.append((command, arguments))
        return super().ask(command, **arguments)

    def reconnect(self):
        if not self.plugged:
            raise PortError(Text("gone", "已断开"))

    def hold_at(self, key):
        """The virtual operator answers every other prompt."""
        turn = self._turn

        def held_turn():
            prompt = self._loop.commands.prompt()
            self.controls.answers = bool(prompt) and prompt["key"] != key
            turn()

        self._turn = held_turn

    def run_alone(self):
        self.controls.answers = True
        while super().ask("status")["state"] != "idle":
            self.pass_time(60)
