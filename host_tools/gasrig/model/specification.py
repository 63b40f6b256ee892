"""A specification as one object, and the catalogue that lower layers are handed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.spelling import Vocabulary, quoted
from gasrig.common.text import AND, Text, sentences
from gasrig.model.findings import Findings
from gasrig.model.readings import Block
from gasrig.model.rows import Rows
from gasrig.model.terms import Point

_OWN_FILE = Text(
    "A laboratory's own needs its specification file (`--spec-file`).",
    "实验室自编的规范须提供其规范文件（`--spec-file`）。",
)


class LoggedValue(NamedTuple):
    label: dict[str, Any]  # where the plan says that it belongs
    text: str
    line: int
    elapsed_ms: int


# From the operator's answers and the values of one item of a run: further rows for the record,
# and the values that stand.
ItemJudge = Callable[
    [Mapping[str, str], list[LoggedValue]], tuple[list[tuple[str, ...]], list[LoggedValue]]
]


@dataclass(frozen=True, kw_only=True, eq=False)
class Specification(Rows):
    instrument: Text  # what it calibrates, as lists and menus name the procedure
    calculate: Callable[[Block, Findings], None]
    # Loaded on demand, as results need neither. `plans` and `reports` know their types.
    procedure: Callable[[], Any]
    forms: Callable[[], Any]
    judge_item: ItemJudge = field(default=lambda answers, values: ([], values))
    # Steps of its procedure that are no result, row or setting of their own.
    step_labels: Mapping[str, Text] = field(default_factory=dict)
    cylinder_points: tuple[Point, ...] = ()  # where a job's cylinders should be, from the lowest
    other_cylinder_units: tuple[str, ...] = ()  # that cylinders may be in, and instruments not
    subject_source: str = ""  # the source that is calibrated, where that is usually a standard
    awaits_analysis: bool = False  # a run leaves rows for a chemical laboratory to fill in later
    file: str = ""  # the laboratory's specification file. One that gasrig ships has none
    origin: Text | None = None  # what the documents say of that file

    @property
    def cylinder_units(self) -> tuple[str, ...]:
        return *self.units, *self.other_cylinder_units


class Catalogue(Mapping[str, Specification]):
    """It never changes. A laboratory's own files make a new one."""

    def __init__(
        self,
        *specifications: Specification,
        from_file: Callable[[str], Specification] | None = None,
    ) -> None:
        """`from_file` makes a specification from the `file` that one had."""
        self._by_name = {each.name: each for each in specifications}
        self._from_file = from_file

    def with_files(self, *files: str) -> "Catalogue":
        """With these specification files too. Each replaces any earlier one of the same id."""
        if not (self._from_file and any(files)):
            return self
        added = map(self._from_file, filter(None, files))
        return Catalogue(*self.values(), *added, from_file=self._from_file)

    def __getitem__(self, name: str) -> Specification:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def _names(self) -> Vocabulary[str]:
        # Where two procedures share a document, its title means the first of them.
        declared = reversed(self._by_name.values())
        # A laboratory's files often share a title, so each goes by its id alone.
        return Vocabulary(
            {e.name: (e.name, *(() if e.file else (*e.aliases, *e.title))) for e in declared}
        )

    def find(self, typed: str) -> Specification | None:
        """The one that `typed` means: its name in any case, or one of its Chinese names."""
        return self.get(typed) or self.get(self._names().find(typed) or "")

    def resolve(self, typed: str) -> Specification:
        """As `find`, but an unknown name is refused."""
        found = self.find(typed)
        if found is None:
            unknown = Text("{typed} is not a specification.", "没有{typed}这个校准规范。")
            known = Text("The specifications are {listed}.", "可选的规范有 {listed}。")
            raise InputError(
                sentences(
                    unknown.format(typed=quoted(typed)),
                    self._names().suggestion(typed),
                    known.format(listed=AND.join(self)),
                    _OWN_FILE,
                )
            )
        return found
