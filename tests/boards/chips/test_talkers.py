"""Each virtual instrument, set up from a job's keys, is read by the firmware's port for it."""

from itertools import count
from types import SimpleNamespace

import pytest

from firmware.instruments.bench import Bench
from virtual.buses import SerialLine
from virtual.calendar_clock import CalendarClock
from virtual.talkers import TALKERS

DISPLAYS = {"0": "12.34", "1": "5.60"}
HUNDREDTHS = {"scale": 0.01, "decimals": 2}
STATUS = HUNDREDTHS | {"flag_register": 9}
JOBS = [
    ("ascii", {"prefix": "CO"}, {"prefix": "HCl=", "require": "OK"}),
    ("ascii", {"separator": ",", "field": 2}, {"separator": ",", "field": 4, "require": "0"}),
    ("ascii", {"request": "A\r"}, {"request": "B\r", "separator": " ", "field": 3}),
    ("ascii", {"request_hex": "b06f330d", "reject": ["MOV"], "scale": 0.01}),
    ("hj212", {"code": "a21005", "mn": "1"}, {"code": "a21005", "mn": "2"}),
    ("modbus", HUNDREDTHS | {"framing": "ascii"}, HUNDREDTHS | {"framing": "ascii", "unit": 255}),
    ("modbus", {"type": "float32", "byte_order": "dcba", "decimals": 2}),
    ("modbus", HUNDREDTHS | {"byte_order": "badc"}),
    ("hj212", {"code": "a21005"}, {"code": "a21024"}),
    ("modbus", HUNDREDTHS, {"unit": 2, "type": "float32", "decimals": 2}),
    ("modbus", HUNDREDTHS | {"type": "int32", "word_order": "low_first"}),
    ("modbus", HUNDREDTHS | {"type": "bcd16"}, HUNDREDTHS | {"type": "bcd32", "register": 1}),
    ("modbus", STATUS | {"type": "signed_magnitude16", "flag_mask": 65535, "flag_good": 1}),
    ("modbus", {"decimals_register": 1, "gap_s": 0.3}),
    ("frame", HUNDREDTHS, HUNDREDTHS | {"offset": 2, "type": "bcd16"}),
    ("frame", {"scale": 1, "decimals_offset": 3, "flag_offset": 1, "flag_mask": 4, "flag_good": 4}),
    ("frame", HUNDREDTHS | {"request_hex": "ff0186", "checksum": "crc16", "byte_order": "dcba"}),
    ("modbus", STATUS | {"flag_mask": 1}, STATUS | {"register": 1, "flag_mask": 2}),
]


class Talking:
    def __init__(self, via, *configs, share=0):
        line, self.faults = SerialLine(), set()
        self._line = line
        self.bench = bench = Bench(via, *(each | {"port": "serial1"} for each in configs))
        bench.answer = lambda request: line.send(request) or []
        self._world = world = SimpleNamespace(
            now_ms=0,
            plant=SimpleNamespace(
                faults=self.faults,
                display=DISPLAYS.get,
                key_of=lambda name, key: share,
                next_seed=count().__next__,
            ),
            true_clock=CalendarClock(lambda: bench.now_ms, (2026, 1, 5, 8, 0, 0)),
        )
        world.talkers = talkers = []
        talkers += [TALKERS[via](world, line, each.config, talkers) for each in bench.sources]

    def run(self, seconds):
        for _ in range(10 * seconds):
            data, self._line.received = self._line.received, b""
            self.bench.tick(data)
            self._world.now_ms = self.bench.now_ms
            for talker in self._world.talkers * (self.bench.now_ms % 1000 == 0):
                talker.each_second()
        return [each.fresh(self.bench.now_ms) for each in self.bench.sources]


@pytest.mark.parametrize("fault", ["instrument:flagged", "instrument:silent"])
@pytest.mark.parametrize("job", JOBS)
def test_the_display_is_read_unless_a_fault_is_injected(job, fault):
    talking = Talking(*job)
    displays = list(DISPLAYS.values())[: len(job) - 1]
    assert talking.run(3) == displays
    talking.faults.add(fault)
    assert not any(talking.run(7))
    talking.faults.clear()
    assert talking.run(8) == displays
    assert talking.bench.seen == [{text} for text in displays]


def test_a_detector_changes_range_and_shows_a_sign(monkeypatch):
    talking = Talking("modbus", {"decimals_register": 1, "type": "signed_magnitude16"})
    for display, read in (("-0.03", "-0.03"), ("99.50", "99.50"), ("101.24", "101.2")):
        monkeypatch.setitem(DISPLAYS, "0", display)
        assert talking.run(3) == [read]


def test_a_value_too_large_for_its_register_saturates():
    assert Talking("modbus", {"type": "int16", "scale": 0.0001, "decimals": 4}).run(1) == ["3.2767"]


def test_a_monitor_sends_in_its_own_unit_at_its_own_period():
    """12.34 µmol/mol of HCl is 12.34 × 36.46 / 22.414 = 20.073 mg/m³."""
    talking = Talking("hj212", {"factor": 0.614755, "period_s": 30})
    assert float(talking.run(100)[0]) == pytest.approx(12.34, abs=0.0005)
    assert (talking.bench.sources[0].sent, talking.bench.sources[0].values) == ("20.073", 4)


@pytest.mark.parametrize("job", [job for job in JOBS if job[0] != "ascii"][:5])
def test_a_checked_protocol_loses_its_damaged_share_and_reads_nothing_wrong(job):
    talking = Talking(*job, share=0.1)
    talking.run(400)
    assert talking.bench.seen == [{text} for text in list(DISPLAYS.values())[: len(job) - 1]]
    assert 320 < talking.bench.sources[0].values < 385
