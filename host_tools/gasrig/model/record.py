"""What was observed in one calibration, whether it came from a log or from a sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gasrig.common.text import Text
from gasrig.model.checks import Acknowledgement, Check
from gasrig.model.corrections import Correction
from gasrig.model.labels import Labels
from gasrig.model.readings import Block, Settings, SettingValue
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
    statements: tuple[Text, ...] = ()  # for the raw record, such as how a value was read
    acknowledgements: tuple[Acknowledgement, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    conversions: tuple[Text, ...] = ()  # of an instrument's values. The certificate prints these.
    corrections: tuple[Correction, ...] = ()  # in the order in which they were made
    # Of a job in a register:
    bound: tuple[Standard, ...] | None = None  # these stand in place of the lab file's standards
    awaits_issue: bool = False  # which will give it its number and its approver
    checks: tuple[Check, ...] = ()  # a register's, or those that an exported sheet carries
    from_run: str = ""  # of an exported sheet: the hash of its record's log, if that had one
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

    def with_details(self, details: Mapping[str, SettingValue | None]) -> "Record":
        """With these settings of the whole job in place of its own. None takes one away."""

        def changed(settings: Settings) -> Settings:
            given = {k: v for k, v in {**settings.given, **details}.items() if v is not None}
            return replace(settings, given=given)

        blocks = tuple(replace(each, settings=changed(each.settings)) for each in self.blocks)
        return replace(self, settings=changed(self.settings), blocks=blocks)
