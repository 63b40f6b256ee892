"""What was observed in one calibration, whether it came from a log or from a sheet."""

from dataclasses import dataclass, field

from gasrig.common.text import Text
from gasrig.model.checks import Acknowledgement, Check
from gasrig.model.labels import Labels
from gasrig.model.readings import Block, Settings
from gasrig.model.run_info import RunInfo
from gasrig.model.specification import Specification
from gasrig.model.standards import Capability
from gasrig.model.standards import Standard as Standard


@dataclass(frozen=True)
class Record:
    specification: Specification = field(repr=False)
    source: str
    settings: Settings
    blocks: tuple[Block, ...]
    standards: tuple[Standard, ...] = ()
    deviations: tuple[Text, ...] = ()  # those stated in the sheet or log; analysis finds more
    warnings: tuple[Text, ...] = ()  # about how the file was read
    run: RunInfo | None = None
    statements: tuple[Text, ...] = ()  # for the raw record, such as how a unit was converted
    acknowledgements: tuple[Acknowledgement, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    # Of a sheet that was exported from a record:
    from_run: str = ""  # the hash of that record's log, if it had one
    doubts: tuple[Check, ...] = ()  # those that its rows alone would not raise again
    labels: Labels = field(default_factory=Labels, compare=False, repr=False)

    @property
    def spec(self) -> str:
        return self.specification.name

    @property
    def simulated(self) -> bool:
        return self.settings.text("simulated") == "yes"

    def has_any(self, names: tuple[str, ...]) -> bool:
        """Whether it has readings in one of these rows or, given none, in any row."""
        rows = (series for block in self.blocks for series in (*block.series, *block.partial))
        return any(series.name in names or not names for series in rows)
