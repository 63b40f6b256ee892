"""Blank sheets, job files, lab files and specification files."""

import os
from pathlib import Path

from gasrig.common.errors import InputError, system_reason
from gasrig.common.files import write_file
from gasrig.common.text import Language, Text
from gasrig.model.specification import Catalogue
from gasrig.specs import CATALOGUE

_EXISTS = Text(
    "{out} exists. Choose another name, or replace it with --force.",
    "{out} 已存在。请换一个文件名，或加上 --force 覆盖。",
)
_UNWRITABLE = Text(
    "{out} cannot be written: {reason}. If it is open in Excel, close it.",
    "无法写入 {out}：{reason}。如果它正在 Excel 中打开，请先关闭。",
)
_TOML_ONLY = {
    "lab": Text("A lab file", "实验室文件"),
    "spec": Text("A specification file", "规范文件"),
}
_TOML_ENDING = Text(
    "{file} is TOML. Give --out a name that ends in .toml.",
    "{file}是 TOML 格式，--out 的文件名应以 .toml 结尾。",
)
_ENDINGS = Text(
    "--out must end in .xlsx or .csv for a sheet, or .toml for a job file.",
    "--out 的文件名应以 .xlsx 或 .csv（读数表格）结尾，或以 .toml（任务文件）结尾。",
)


def template(
    spec: str, out: Path, language: Language, replace: bool, catalogue: Catalogue = CATALOGUE
) -> Path:
    """Writes a blank file of the kind that `spec` and the ending of `out` ask for."""
    content = template_content(spec, out.suffix.lower(), language, catalogue)
    if os.path.lexists(out) and not replace:
        raise InputError(_EXISTS.format(out=out))
    try:
        write_file(out, content)
    except OSError as error:
        raise InputError(_UNWRITABLE.format(out=out, reason=system_reason(error))) from None
    return out


def template_content(
    spec: str, suffix: str, language: Language, catalogue: Catalogue = CATALOGUE
) -> bytes:
    if spec.casefold() in _TOML_ONLY and suffix != ".toml":
        raise InputError(_TOML_ENDING.format(file=_TOML_ONLY[spec.casefold()]))
    if spec.casefold() == "spec":
        from gasrig.specs.detector.file import template as spec_template

        return spec_template(language).encode("utf-8")
    if spec.casefold() == "lab":
        from gasrig.reports.lab_template import lab_template

        return lab_template(catalogue, language).encode("utf-8")
    specification = catalogue.resolve(spec)
    if suffix == ".toml":
        from gasrig.plans.job_template import job_template

        return job_template(specification, language).encode("utf-8")
    from gasrig.sheets import template as sheet

    writers = {".xlsx": sheet.blank_workbook, ".csv": sheet.blank_csv}
    if suffix not in writers:
        raise InputError(_ENDINGS)
    return writers[suffix](specification, language)
