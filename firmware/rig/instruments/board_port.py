"""A standard that is wired to the board as one of its sensors."""

from rig.board.sensor import Sensor
from rig.instruments.source import Port, Source


class BoardPort(Port):
    def __init__(self, source: Source, sensor: Sensor) -> None:
        super().__init__([source])
        self._sensor = sensor
        self._samples = sensor.samples

    def receive(self, now_ms: int) -> None:
        sensor = self._sensor
        if sensor.fault:
            if self.sources[0].fault is not sensor.fault:
                self.sources[0].reject(sensor.fault)
                self.sources[0].text = None  # the sensor has had its retries
        elif sensor.samples != self._samples:
            self._samples = sensor.samples
            self.sources[0].accept_number(sensor.value, now_ms)
