"""Checks of a job's details: what is missing, impossible, mangled or at odds with the rest."""

import datetime
import re
from collections.abc import Iterator
from decimal import Decimal

from gasrig.analysis.figures import figures_in, names_gas
from gasrig.common.spelling import fold, halfwidth, quoted
from gasrig.common.text import Text
from gasrig.metrology.rounding import plain
from gasrig.metrology.units import CONCENTRATION_UNITS
from gasrig.model.checks import Check, doubt, error
from gasrig.model.readings import Block
from gasrig.model.record import Record
from gasrig.model.settings import all_settings, required_details
from gasrig.model.standards import Figure, Lab

_IDENTIFIERS = ("serial_number", "certificate_number", "record_number", "order_number", "model")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# A long number in E notation, 3-5 made a date, a formula's error, a column too narrow.
_MANGLED = re.compile(
    rf"\d(?:[.,]\d+)?e\+\d+|\d{{1,2}}月\d{{1,2}}日|\d{{1,2}}-{_MONTH}|{_MONTH}-\d\d"
    r"|\d{4}-\d\d-\d\d[ t]\d\d:\d\d(?::\d\d)?|#{2,}|#(?:n/a|name\?|[a-z/0]+!)|.*\?\?.*|.*\ufffd.*",
    re.I | re.S,
)
_CUT_SHORT = re.compile(r"[1-9]\d{14}0+|[1-9]\d{5}0{6,}")  # it keeps 15 digits, and a CSV 6
_A_DATE = re.compile(r"(?:19|20)\d\d[-/年](?:0?[1-9]|1[0-2])(?:[-/月][0-3]?\d日?|月)")
_PLACEHOLDER = re.compile(r"[x×*?_□]{2,}|\d{3}[x×]|待定|待补|tbd|todo", re.I)
DRAFT_WORDS = re.compile(r"报批稿|送审稿|征求意见稿|草案|\bdraft\b", re.I)
_YEAR_OF_CODE = re.compile(r"\d ?[-—–] ?(20\d\d)(?!\d)")
_ABOUT_A_YEAR = datetime.timedelta(days=360)
_DRIEST_RH = 9  # below it, a humidity is likelier a slip of the point than a room

_DEFECT = (
    r"损|破|裂|变形|松动|脱落|缺|锈|腐蚀|堵|漏|污|断|模糊|失灵|故障|异常|坏|划痕|凹|卡滞|问题"
    r"|damag|broke|crack|defect|\bdent|\bbent|loose|missing|corro|rust|block|clog|leak|dirt|fault"
    r"|fail|abnormal|\bworn|scratch|deform|problem"
)
_NEGATION = r"无(?!法)|未[见发]|没有|\bno\b|without|free (?:of|from)|\bnot\b|\bun(?=damaged|broken)"
_UNSOUND = r"不(?:正常|合格|符合|完好|齐全|清晰|良|亮|能)|无法|无显示|not (?:ok|normal|good|work)"
_SOUND = (
    r"正常|完好|良好|符合|合格|齐全|通过|^[好是无√✓✔/—-]+$"
    r"|\b(?:normal|ok|okay|good|fine|sound|intact|pass(?:ed)?|yes|y|none|conforms?|satisfactory)\b"
)


def completeness_checks(record: Record, lab: Lab) -> Iterator[Check]:
    """What a certificate must state."""
    for key, label in lab.lacking.items():
        if record.awaits_issue and key.startswith("signatories."):
            continue
        message = Text("The laboratory's details lack {key}.", "实验室信息中缺少{key}。")
        yield error("lab", message.format(key=label), key)
    settings = all_settings(record.specification)
    how = (
        Text("Add it as an amendment (`gasrig amend`).", "请补填（`gasrig amend`）。")
        if record.run
        else ""
    )
    for name in required_details(record.specification):
        is_to_come = record.awaits_issue and name == "certificate_number"
        if name not in record.settings.given and not is_to_come:
            written, chinese = record.labels.written(name), settings[name].label.zh
            label = Text(
                f"{written.en} ({chinese})" if written.en.isascii() else written.en,
                f"{chinese}（{written.zh}）" if written.zh.isascii() else written.zh,
            )
            message = Text("{label} is missing. {how}", "未填写{label}。{how}")
            text = message.format(label=label, how=how)
            yield error("missing", Text(text.en.rstrip(), text.zh), name)
    code = _code(record, lab)
    published = record.specification.code
    is_cited_as_draft = DRAFT_WORDS.search(code) and (not published or _is_placeholder(published))
    if not code or (_is_placeholder(code) and not is_cited_as_draft):
        message = (
            Text("{code} is a placeholder. {fix}", "规范代号 {code} 只是占位符。{fix}")
            if code
            else Text("The specification's number is missing. {fix}", "缺少规范代号。{fix}")
        )
        fix = Text(
            "Give the published number in the laboratory's details (`codes.{spec}` in the lab"
            " file), or in {label}. To cite a draft, write 报批稿 or 征求意见稿 there.",
            "请在实验室信息（实验室文件中的 `codes.{spec}`）或{label}中填写正式发布的代号；"
            "如依据的是草案，请在该处注明“报批稿”或“征求意见稿”。",
        ).format(spec=record.spec, label=record.labels["basis"])
        yield error("code", message.format(code=code, fix=fix))
    if lab.lacks_authority:
        message = Text(
            "The approver is not authorised to sign for {spec} (`signatories.approver_specs` in the"
            " lab file).",
            "批准人的授权范围不包括 {spec}（实验室文件中的 `signatories.approver_specs`）。",
        )
        yield error("people", message.format(spec=record.spec), "approver")


def _is_placeholder(code: str) -> bool:
    return bool(_PLACEHOLDER.search(halfwidth(code)))


def _code(record: Record, lab: Lab | None) -> str:
    return record.settings.text("basis") or (lab and lab.code) or record.specification.code


def detail_checks(record: Record, lab: Lab | None, today: datetime.date | None) -> Iterator[Check]:
    yield from _dates(record, lab, today)
    yield from _later_days(record)
    yield from _people(record, lab)
    yield from _identifiers(record)
    yield from _measuring_range(record)
    yield from _room(record)
    yield from _appearance(record)
    if record.run:
        yield from (doubt("log", each.text, each.key) for each in record.run.conflicts)
    if record.run and record.run.outcome != "finished":
        yield unfinished_run(record.run.log_hash)
    yield from record.checks


def _later_days(record: Record) -> Iterator[Check]:
    """A run is dated by its start, and its standards are judged on that day alone."""
    run, day = record.run, record.settings.date("date")
    if not (
        run and run.started and run.ended and day and run.started.date() <= day < run.ended.date()
    ):
        return
    last = run.ended.date()
    if run.resumed and run.resumed.date() > day:
        message = Text(
            "The run is dated {day}, but was resumed on {resumed}. Which day is right?",
            "校准日期为 {day}，本次运行却是在 {resumed} 恢复的。请确认校准日期。",
        )
        yield doubt("log", message.format(day=day, resumed=run.resumed.date()), day, last)
    for each in record.standards:
        if each.expiry and day <= each.expiry < last:
            message = Text(
                "The certificate of {name} ran out on {expiry}, and the run went on until {last}.",
                "{name}的证书已于 {expiry} 到期，本次运行却持续到 {last}。",
            ).format(name=each.title, expiry=each.expiry, last=last)
            yield doubt("log", message, each.serial_number, each.expiry, last)


def unfinished_run(log_hash: str) -> Check:
    """Gives the doubt of a run that ended early, keyed by its log."""
    message = Text(
        "The run did not finish. Say whether its results may be issued as they are.",
        "本次运行没有正常完成。请确认现有结果是否可以出具证书。",
    )
    return doubt("unfinished", message, log_hash)


def _dates(record: Record, lab: Lab | None, today: datetime.date | None) -> Iterator[Check]:
    day = record.settings.date("date")
    if day is None:
        return
    label = record.labels["date"]
    for name in ("received_date", "reference_date"):
        other = record.settings.date(name) or day
        words = {"other": record.labels[name], "then": other, "label": label, "day": day}
        if other > day:
            message = Text(
                "{other} is {then}, after {label}, {day}.", "{other}为 {then}，晚于{label} {day}。"
            )
            yield error("date", message.format(**words), name)
        elif day - other > _ABOUT_A_YEAR:
            message = Text(
                "{other} is {then}, a year or more before {label}, {day}. Check both.",
                "{other}为 {then}，比{label} {day} 早了约一年或更久。请核对这两个日期。",
            )
            yield doubt("date", message.format(**words), name, other, day)
    # A day's grace, for a computer whose clock is set to another time zone.
    if today and (day - today).days > 1 and not record.simulated:
        message = Text(
            "{label} is {day}, which is yet to come.", "{label}为 {day}，这一天还没有到。"
        )
        yield error("date", message.format(label=label, day=day), "future")
    year = _YEAR_OF_CODE.search(halfwidth(_code(record, lab)))
    if year and day.year < int(year[1]):
        message = Text(
            "{label} is {day}, before the specification was published in {year}.",
            "{label}为 {day}，早于校准规范的发布年份 {year} 年。",
        )
        yield error("date", message.format(label=label, day=day, year=year[1]), "early")


def _people(record: Record, lab: Lab | None) -> Iterator[Check]:
    known = [{fold(name) for name in names} for names in (lab.usual.values() if lab else ())]

    def people(role: str) -> set[str]:
        """A box may hold several names, and the lab file may spell one in two languages."""
        typed = halfwidth(record.settings.text(role) or "")
        names = {fold(each) for each in (typed, *re.split(r"[、;/&]|,(?! )| and ", typed))}
        names |= {fold(each) for each in typed.split() if len(each) > 1 and not each.isascii()}
        return names.union(*(spellings for spellings in known if spellings & names)) - {""}

    if people("calibrator") & people("checker"):
        message = Text(
            "{name} is both the calibrator and the checker. Someone else must check the work.",
            "校准员和核验员都是{name}。核验须由另一人进行。",
        )
        yield error("people", message.format(name=record.settings.text("checker")))


def _identifiers(record: Record) -> Iterator[Check]:
    typed = [(record.labels[name], record.settings.text(name) or "") for name in _IDENTIFIERS]
    for each in record.standards:
        label = Text(f"A number of the standard {each.name}", f"标准器{each.name}的编号")
        typed += [(label, number) for number in (each.serial_number, each.certificate, each.lot)]
    for name in ("serial_number", "model"):
        if _A_DATE.fullmatch(text := record.settings.text(name) or ""):
            message = Text(
                "{label} is {text}. A spreadsheet makes a date of 3-5: see the original.",
                "{label}为{text}。电子表格会把 3-5 之类的内容变成日期，请与原件核对。",
            )
            yield doubt(
                "identifier", message.format(label=record.labels[name], text=quoted(text)), text
            )
    for label, text in typed:
        if _MANGLED.fullmatch(halfwidth(text)):
            message = Text(
                "{label} is {text}: a spreadsheet has changed what was typed. Format the cell as"
                " text, and type it again from the original.",
                "{label}为{text}，原来的内容已被电子表格改动。请把单元格设为文本格式，再照原件重新输入。",
            )
            yield error("identifier", message.format(label=label, text=quoted(text)), text)
        elif _CUT_SHORT.fullmatch(text):
            message = Text(
                "{label} is {text}. A spreadsheet turns a long number's end into zeros: compare"
                " it with the original.",
                "{label}为{text}。电子表格会把长数字的末几位变成 0，请与原件核对。",
            )
            yield doubt("identifier", message.format(label=label, text=quoted(text)), text)


def _spans_of(typed: str, block: Block, record: Record) -> list[Figure]:
    """The ranges that are said of this gas or, where none is named, of any."""
    parts = re.split(r"[;,、\n]", halfwidth(typed))
    gases = record.specification.gases
    if len(gases) > 1 and any(names_gas(typed, gas) for gas in gases):
        parts = [each for each in parts if names_gas(each, block.gas)]
    return [f for each in parts for f in figures_in(each) if f.unit in CONCENTRATION_UNITS]


def _measuring_range(record: Record) -> Iterator[Check]:
    typed = record.settings.text("measuring_range") or ""
    for block in record.blocks if typed else ():
        spans = _spans_of(typed, block, record)
        tops = [each.high for each in spans if each.unit == block.unit]
        words = {"label": record.labels["measuring_range"], "typed": quoted(typed)}
        if spans and not tops:
            message = Text(
                "{label} is {typed}, but the readings are in {unit}. Correct one of the units.",
                "{label}为{typed}，读数的单位却是 {unit}。请更正其中一个单位。",
            )
            yield error("unit", message.format(**words, unit=block.unit), block.name)
        elif tops and block.full_scale and block.full_scale not in tops:
            message = Text(
                "{label} is {typed}, but the full scale is {scale}. Check both.",
                "{label}为{typed}，满量程却是 {scale}。请核对。",
            ).format(**words, scale=f"{plain(block.full_scale)} {block.unit}")
            yield doubt("full-scale", message, block.name, tops, block.full_scale)


def _room(record: Record) -> Iterator[Check]:
    """A value outside its bounds is a deviation. One that a slip would explain is a doubt too."""
    for condition in record.specification.conditions:
        name, lowest, highest = condition.setting, condition.lowest, condition.highest
        if name == "humidity_rh":
            lowest = lowest or _DRIEST_RH
        if lowest is None or highest is None:
            continue
        for value in dict.fromkeys(record.settings.span(name) or ()):
            meant: tuple[Decimal, ...] = (value * 10, value / 10, -value)
            if not lowest <= value <= highest and any(lowest <= each <= highest for each in meant):
                message = Text(
                    "{label} is {value}. Check its decimal point and its sign.",
                    "{label}为 {value}。请核对小数点和正负号。",
                )
                yield doubt(
                    "slip", message.format(label=record.labels[name], value=value), name, value
                )


def _appearance(record: Record) -> Iterator[Check]:
    typed = record.settings.text("appearance")
    if typed and not is_sound(typed):
        message = Text(
            "The check of appearance found {typed}. Say whether that bears on the results.",
            "外观检查的记录为{typed}。请确认这是否影响校准结果。",
        )
        yield doubt("appearance", message.format(typed=quoted(typed)), typed)


def is_sound(appearance: str) -> bool:
    """Whether the words say that all is well, and nothing else. What is unclear is not sound."""
    text = halfwidth(appearance).casefold().strip()
    clauses = re.split(r"[,;.。\n]|但|\bbut\b|except", text)
    denied = [re.search(rf"(?:{_NEGATION}).*(?:{_DEFECT})", each) for each in clauses]
    affirmed = [re.split(_NEGATION, each)[0] for each in clauses]
    if re.search(_UNSOUND, text) or any(re.search(_DEFECT, each) for each in affirmed):
        return False
    return any(denied) or bool(re.search(_SOUND, text))
