"""The lab file: what every certificate of one laboratory repeats."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from gasrig.analysis.capability import check_capability
from gasrig.analysis.results import Analysis, analyze_record
from gasrig.common.errors import BadValueError, InputError
from gasrig.common.spelling import fold
from gasrig.common.text import Language, Text, located
from gasrig.common.toml_files import Table, read_toml, validate
from gasrig.model.record import Record
from gasrig.model.specification import Catalogue
from gasrig.model.standards import Capability, Lab, Standard
from gasrig.reports.fonts import FontReader, LabFont, font_checks, read_font
from gasrig.reports.lab_standard import LabStandard as LabStandard
from gasrig.reports.lab_standard import Plain, SpecName, as_list
from gasrig.reports.lab_standard import Words as Words

LARGEST_LOGO_BYTES = 2_000_000
LAB_KEYS = {
    "name": Text("Laboratory's name", "实验室名称"),
    "address": Text("Laboratory's address", "实验室地址"),
    "contact": Text("Contact", "联系方式"),
    "place": Text("Usual place of calibration", "常用校准地点"),
    "accreditation": Text("Statement of accreditation", "授权或认可声明"),
    "accreditation_mark": Text("Mark of accreditation", "认可标识"),
    "interval_advice": Text("Advise an interval", "证书上给出复校间隔建议"),
    "traceability": Text("Statement of traceability", "溯源声明"),
    "codes": Text("The specifications' numbers", "校准规范的代号"),
    "cmc": Text("CMC", "校准和测量能力"),
    "signatories": Text("Signatories", "签字人"),
    "font": Text("Font for rare characters", "生僻字字体"),
    "format": Text("Format", "格式版本"),
}
_NO_SCOPE = Text(
    "No scope of accreditation is given, so every certificate claims accreditation. Enter each CMC"
    " with its range (`[[cmc]]` in the lab file), and only those will.",
    "尚未填写认可范围，因此每份证书都会印上认可声明。请逐项填写校准和测量能力及其测量范围"
    "（实验室文件中的 `[[cmc]]`），此后只有范围内的证书才印。",
)


@dataclass(frozen=True)
class Logo:
    path: Path
    content: bytes


class Signatories(Table):
    approver: Words = Words()
    approver_title: Words = Words()
    approver_specs: Annotated[list[SpecName], BeforeValidator(as_list)] = []  # noqa: RUF012
    calibrator: Words = Words()
    checker: Words = Words()


class LabCapability(Table):
    spec: SpecName
    uncertainty: Plain
    gas: Plain = ""
    range: Plain = ""

    @model_validator(mode="after")
    def _applies(self, info: ValidationInfo) -> "LabCapability":
        assert isinstance(info.context, Catalogue)
        check_capability(self.as_capability(), info.context[self.spec])
        return self

    def as_capability(self) -> Capability:
        return Capability(self.uncertainty, self.gas, self.range)


class LabFile(Table):
    format: Literal[1, 2] = 2
    name: Words = Words()
    address: Words = Words()
    contact: Words = Words()
    logo: Plain = ""
    font: Plain = Field(default="", exclude=True)
    place: Words = Words()
    accreditation: Words = Words()
    accreditation_mark: Plain = ""
    traceability: Words = Words()
    interval_advice: bool = True
    signatories: Signatories = Signatories()
    codes: dict[SpecName, Plain] = {}  # noqa: RUF012
    standards: Annotated[list[LabStandard], BeforeValidator(as_list)] = []  # noqa: RUF012
    cmc: Annotated[list[LabCapability], BeforeValidator(as_list)] = []  # noqa: RUF012

    _read_font: FontReader | None = None
    _read_mark: Callable[[], Logo] | None = None

    def with_mark(self, read: Callable[[], Logo]) -> "LabFile":
        copy = self.model_copy()
        copy._read_mark = read
        return copy

    def mark(self) -> Logo | None:
        return self._read_mark() if self._read_mark else None

    @property
    def claims_accreditation(self) -> bool:
        return bool(self.accreditation.say("zh") or self.accreditation_mark)

    @property
    def scope_notice(self) -> Text | None:
        """For the manager, and on no document."""
        return _NO_SCOPE if self.claims_accreditation and not self.cmc else None

    def with_font(self, read: FontReader) -> "LabFile":
        copy = self.model_copy()
        copy._read_font = read
        return copy

    def own_font(self) -> LabFont | None:
        """The one for characters that gasrig's fonts lack."""
        return self._read_font() if self._read_font else None

    @field_validator("standards")
    @classmethod
    def _have_own_ids(cls, standards: list[LabStandard]) -> list[LabStandard]:
        seen = set()
        for each in (each for each in standards if each.id):
            if fold(each.id) in seen:
                message = Text("two standards have the id {id}.", "有两件测量标准的 id 都是 {id}。")
                raise BadValueError(message.format(id=each.id))
            seen.add(fold(each.id))
        return standards

    def all_standards(self, language: Language) -> tuple[Standard, ...]:
        """Without the template's blank table, where that was left in."""
        return tuple(each.as_standard(language) for each in self.standards if each.name.say("zh"))

    def for_job(self, spec: str, language: Language) -> Lab:
        people = self.signatories
        required = (
            ("name", Text("its name", "实验室名称"), self.name),
            ("address", Text("its address", "实验室地址"), self.address),
            ("signatories.approver", Text("the approver", "批准人"), people.approver),
            (
                "signatories.approver_title",
                Text("the approver's title", "批准人职务"),
                people.approver_title,
            ),
        )
        usual = {"place": self.place, "calibrator": people.calibrator, "checker": people.checker}
        return Lab(
            lacking={
                key: Text(
                    f"{label.en} (`{key}` in the lab file)", f"{label.zh}（实验室文件中的 `{key}`）"
                )
                for key, label, words in required
                if not words.say(language)
            },
            code=self.codes.get(spec, ""),
            usual={
                name: (words.say(language), words.say("zh"), words.say("en"))
                for name, words in usual.items()
                if words.say(language)
            },
            standards=self.all_standards(language),
            capabilities=tuple(each.as_capability() for each in self.cmc if each.spec == spec),
            has_scope=self.claims_accreditation and bool(self.cmc),
            lacks_authority=spec not in (people.approver_specs or [spec]),
        )


def analyze_with_lab(
    record: Record, lab: LabFile, language: Language, today: datetime.date | None = None
) -> Analysis:
    """`language` is that of the lab's own words, such as the names of its standards."""
    # What a certificate prints. A mistyped character that was corrected stays on the raw record.
    printed = record.settings, record.standards, record.bound, record.deviations, lab.model_dump()
    record = replace(record, checks=(*record.checks, *font_checks(printed, lab.own_font)))
    return analyze_record(record, lab.for_job(record.spec, language), today)


def read_lab(path: Path, catalogue: Catalogue) -> tuple[LabFile, Logo | None]:
    """Reads and checks a lab file, and gives it with its logo."""
    lab = validate(LabFile, read_toml(path), str(path), catalogue)
    if lab.font:
        lab = lab.with_font(partial(read_font, path.parent / lab.font.replace("\\", "/")))
    if lab.accreditation_mark:
        mark = _read_picture(path, "accreditation_mark", lab.accreditation_mark)
        lab = lab.with_mark(lambda: mark)
    return lab, _read_picture(path, "logo", lab.logo) if lab.logo else None


def _read_picture(path: Path, key: str, name: str) -> Logo:
    logo_path = path.parent / name.replace("\\", "/")
    try:
        with logo_path.open("rb") as file:
            content = file.read(LARGEST_LOGO_BYTES + 1)
    except (OSError, ValueError):
        message = Text(
            "{name!r} cannot be read. Put the picture beside the lab file, and give its name in"
            " single quotes.",
            "无法读取 {name!r}。请把图片放在实验室信息文件所在的文件夹，文件名用英文单引号括起。",
        )
        raise InputError(located(path, key, message.format(name=str(logo_path)))) from None
    if len(content) > LARGEST_LOGO_BYTES:
        limit = f"{LARGEST_LOGO_BYTES / 1e6:g} MB"
        message = Text(f"the picture is over the limit of {limit}.", f"图片不得超过 {limit}。")
        raise InputError(located(path, key, message))
    return Logo(logo_path, content)
