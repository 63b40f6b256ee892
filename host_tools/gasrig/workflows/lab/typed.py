"""What people type into the register, checked."""

from collections.abc import Mapping

from gasrig.common.errors import InputError
from gasrig.common.look_alikes import plain_text
from gasrig.common.spelling import printable, quoted, suggestion
from gasrig.common.text import AND, NO_TEXT, Text, located, sentences
from gasrig.model.labels import Labels
from gasrig.model.readings import SettingValue
from gasrig.model.settings import JOB_DETAILS
from gasrig.model.specification import Specification
from gasrig.model.terms import Setting
from gasrig.sheets.faults import Faults
from gasrig.sheets.names import row_names
from gasrig.sheets.rows import Row
from gasrig.sheets.setting_rows import read_setting

# The register gives the other two itself.
DETAILS = {
    each.name: each for each in JOB_DETAILS if each.name not in ("certificate_number", "checker")
}
REASON = Text("Reason", "原因")
_LONGEST = 500
_BLANK = Text("this must be filled in.", "此项必填。")
_TOO_LONG = Text(
    f"this is over the limit of {_LONGEST} characters.", f"不得超过 {_LONGEST} 个字符。"
)
_NO_DETAIL = Text("{name} is not a detail that can be set here.", "{name}不是可在此填写的信息。")
_THEY_ARE = Text("They are {names}.", "可填写的有：{names}。")


def line(label: Text, typed: str, *, required: bool = True, key: str = "") -> str:
    if len(typed) > _LONGEST:
        raise InputError(located(label, _TOO_LONG, key=key))
    text = plain_text(printable(typed)).strip()
    if required and not text:
        raise InputError(located(label, _BLANK, key=key))
    return text


def detail_named(spec: Specification, typed: str) -> Setting:
    """By any name that a sheet may give it."""
    found = row_names(spec).find(typed)
    if isinstance(found, Setting) and found.name in DETAILS:
        return found
    names = AND.join(Text(name, each.label.zh) for name, each in DETAILS.items())
    raise InputError(
        sentences(
            _NO_DETAIL.format(name=quoted(typed)),
            suggestion(typed, set(DETAILS)),
            _THEY_ARE.format(names=names),
        )
    )


def read_details(typed: Mapping[str, str]) -> dict[str, SettingValue]:
    """As a sheet's rows would be read. Blank ones are left out."""
    values = {}
    for name, text in typed.items():
        setting = DETAILS[name]
        if not line(setting.label, text, required=False, key=name):
            continue
        row = Row(NO_TEXT, (name, printable(text).strip()), has_columns=False, label=setting.label)
        faults = Faults(setting.label, [row])
        value = read_setting(row, setting, None, Labels(), faults).value
        if value is None:
            raise InputError(*(located(each, key=name) for each in faults.error().texts))
        values[name] = value
    return values
