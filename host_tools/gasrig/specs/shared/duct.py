"""The steps that the fume rig's procedures share."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from gasrig.common.text import Text
from gasrig.metrology.units import MG_M3
from gasrig.plans.builder import Plan, Step, label
from gasrig.plans.doubts import about
from gasrig.plans.job import FULL_SCALE, RESOLUTION, Amount, Job
from gasrig.plans.job_keys import Key

REFERENCE = "reference"  # the firmware trims the concentration by the source of this name
INSTRUMENT = "instrument"
MINUTE_S = 60
_MOST_FED = Decimal("1.25")  # full scales

VIRTUAL_JOB = """
full_scale = 10
resolution = 0.01
[sources]
reference = { via = "modbus", register = 0, type = "uint16", scale = 0.01, decimals = 2 }
instrument = { via = "hj212", port = "serial2", code = "a34041", period_s = 1 }
"""


class DuctJob(Job):
    full_scale: Annotated[
        Decimal,
        Field(ge=Decimal("0.5"), le=Decimal("37.5")),  # 0.1 to 30 at the points
        Key(FULL_SCALE, MG_M3, "10"),
    ]
    resolution: Annotated[Amount | None, Key(RESOLUTION, MG_M3, "0.01")] = None
    velocity_m_s: Annotated[
        Decimal,
        Field(ge=1, le=15),
        Key(Text("Duct velocity", "烟气流速"), "m/s", hint=Text("1 to 15.", "1 至 15。")),
    ] = Decimal(5)
    atomiser_c: Annotated[
        Decimal,
        Field(ge=125, le=200),
        Key(
            Text("Atomiser temperature", "雾化温度"), "°C", hint=Text("125 to 200.", "125 至 200。")
        ),
    ] = Decimal(150)


class Duct:
    def __init__(
        self, plan: Plan, job: DuctJob, sources: tuple[str, ...], *, reference_is_sound: bool = True
    ) -> None:
        """A reference monitor that is itself being calibrated may read anything."""
        self._reference_is_sound = reference_is_sound
        self._plan = plan
        self._job = job
        self.levels = [(job.full_scale * share / 100).normalize() + 0 for share in (20, 50, 80)]
        for name in ("full_scale", "resolution", "velocity_m_s", "atomiser_c"):
            plan.row(name, getattr(job, name))
        # A reference probe that is out of its port would have the trim feed oil without end.
        self._most_fume = {} if plan.by_hand else {"most_fume_mg_m3": _MOST_FED * job.full_scale}
        self.block = block = plan.checked_settings().blocks[0]
        for source in sources:
            plan.source(source, -job.full_scale / 2, 5 * job.full_scale, block.unit, block)
            plan.note(source=source, full_scale=str(job.full_scale))
        plan.trace_s = 5
        text = Text(
            "Check that each probe is in its port, then press Enter.",
            "确认各采样头已插入各自的采样孔，然后按回车。",
        )
        plan.ask("probes_in_place", text)

    def blow(self, velocity_m_s: Decimal | int) -> None:
        """Clean air only."""
        self._set(velocity_m_s, {}, atomiser_c=0, fume_mg_m3=0)

    def fume(self, level: Decimal) -> None:
        plan, job, target = self._plan, self._job, float(level)
        self._set(job.velocity_m_s, {"atomiser_c": (120, 220)}, atomiser_c=job.atomiser_c)
        hot_c = float(job.atomiser_c)
        plan.steady("atomiser_c", 10, 60, 1200, low=hot_c - 3, high=hot_c + 3)
        plan.set(None, fume_mg_m3=level, hold_trim=0, **self._most_fume)
        # The atomiser and both monitors lag; the trim starts only after a minute.
        plan.wait(2 * MINUTE_S)
        if not self._reference_is_sound:
            self.settle(REFERENCE, level)
        elif not plan.typed(REFERENCE):
            near = max(0.05 * target, 0.025)
            plan.steady(REFERENCE, 20, 25, 900, low=target - near, high=target + near)

    def _set(
        self,
        velocity_m_s: Decimal | int,
        bands: dict[str, tuple[float, float]],
        **targets: Decimal | int,
    ) -> None:
        velocity = float(velocity_m_s)
        near = max(0.1 * velocity, 0.3 if velocity else 0.5)
        band = (velocity - near, velocity + near)
        self._plan.set({"velocity_m_s": band} | bands, velocity_m_s=velocity, **targets)
        # With the fan asked to stop, the rig keeps it running until the atomiser is cool.
        self._plan.steady("velocity_m_s", 10, 20, 1200, low=band[0], high=band[1])

    def settle(self, source: str, level: Decimal) -> None:
        """The duct itself wanders, so a monitor is never as steady here as on a cylinder."""
        if not self._plan.typed(source):
            target = float(level)
            self._plan.steady(source, 30, 35, 600, drift=0.02 * target, spread=0.3 * target)

    def label(self, source: str, series: str, level: Decimal | int, per_row: int) -> Step:
        return label(source, series, level, per_row, expect=about(level))

    def read_each_minute(self, times: int, level: Decimal | int, **series: str) -> None:
        """Reads the named sources together, each into its series."""
        labels = [self.label(source, name, level, times) for source, name in series.items()]
        with self._plan.repeat(times, every_s=MINUTE_S):
            self._plan.read(*labels, text=TYPE_READING)


TYPE_READING = Text("Type the reading as it is now.", "输入当前示值。")
