"""A job file to fill in, with comments."""

import json
from collections.abc import Iterable, Iterator, Mapping

from gasrig.common.text import AND, NO_TEXT, Language, Text, sentences
from gasrig.metrology.units import typeable
from gasrig.model.settings import JOB_DETAILS
from gasrig.model.specification import Specification
from gasrig.plans.job_keys import JobKey, job_keys
from gasrig.plans.procedure import TemplateLine, procedure
from gasrig.plans.source_template import WAYS

_DETAILS = (
    "customer",
    "customer_address",
    "instrument",
    "model",
    "manufacturer",
    "serial_number",
    "certificate_number",
    "record_number",
    "place",
    "calibrator",
    "checker",
)


def job_template(specification: Specification, language: Language) -> str:
    """Gives a blank job file for a specification, with a comment on each key."""
    declared = procedure(specification)
    keys = job_keys(declared.job)
    heading = Text(
        "A job for `gasrig run`. A line that starts with # is a comment: take the # off\n"
        "# each required line, and put your own value in.",
        "`gasrig run` 的任务文件。以 # 开头的行是注释：请去掉必填行开头的 #，并填入实际数值。",
    )
    lines = [
        TemplateLine(heading, f'format = 2\nspec = "{specification.name}"'),
        TemplateLine(
            Text("Of the prompts: zh or en.", "提示语言：zh 或 en。"), f'language = "{language}"'
        ),
        TemplateLine(
            Text("To calibrate only some items, list them.", "只校准部分项目时，列出这些项目。"),
            f"# items = {json.dumps(declared.items)}",
        ),
        *_key_lines(keys, {}),
    ]
    labels = {setting.name: setting.label for setting in JOB_DETAILS}
    details = "\n".join(f'{name} = ""  # {labels[name].say(language)}' for name in _DETAILS)
    others = AND.join(
        setting.name
        for setting in specification.settings
        if not setting.per_gas
        and setting.name not in (*declared.job.model_fields, "flow_l_min", "sampling")
    )
    hint = Text(
        "For the record. These may be given too: {others}.", "记录信息。还可填写：{others}。"
    ).format(others=others)
    lines.append(TemplateLine(hint, f"[details]\n{details}"))
    for name, what in declared.sources.items():
        lines.append(TemplateLine(what, f'[sources.{name}]\nvia = "typed"'))
    for each in keys:
        if each.shape == "tables":
            table = f"[[{each.name}]]\n{each.key.example}"
            lines.append(TemplateLine(_about(each), "## " + table.replace("\n", "\n## ")))
    return typeable("\n\n".join(_render([*lines, *WAYS], language))) + "\n"


def _key_lines(keys: Iterable[JobKey], presets: Mapping[str, object]) -> Iterator[TemplateLine]:
    """A figure that only the user knows is commented out. A choice starts on its first."""
    for each in keys:
        value = presets.get(each.name, each.default)
        if each.shape == "named tables":
            for name, own in (each.key.presets or {}).items():
                yield TemplateLine(each.key.hint, f"[{each.name}.{name}]")
                yield from _key_lines(each.inner, own)
        elif each.shape == "tables":
            continue
        elif value is not None:
            toml = json.dumps(value) if isinstance(value, bool | str) else value
            yield TemplateLine(_about(each), f"{each.name} = {toml}")
        elif each.key.example:
            start = "" if each.key.choices else "# "
            yield TemplateLine(_about(each), f"{start}{each.name} = {each.key.example}")


def _about(each: JobKey) -> Text:
    key = each.key
    required = Text("Required.", "必填。") if each.required and not key.choices else None
    named = (Text(value, f"{value}（{words.zh}）") for value, words in key.choices)
    choices = Text(" or ", " 或 ").join(named)
    label = Text(": ", "：").join((Text(", ", "，").join((key.label, key.unit)), choices))
    return sentences(required, NO_TEXT.join((label, Text(".", "。"))), key.hint)


def _render(lines: Iterable[TemplateLine], language: Language) -> Iterable[str]:
    return (f"# {line.hint.say(language)}\n{line.toml}" for line in lines)
