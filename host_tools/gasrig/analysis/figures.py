"""Reads a standard's kind and figures from the words that its certificate uses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from gasrig.common.spelling import halfwidth
from gasrig.metrology.units import (
    CELSIUS,
    CONCENTRATION_UNITS,
    L_MIN,
    MG_L,
    MG_M3,
    PERCENT,
    PERCENT_FS,
    PERCENT_LEL,
    PERCENT_VOL,
    SECONDS,
    UMOL_MOL,
)
from gasrig.model.standards import Figure, Kind, Standard
from gasrig.model.terms import Gas

MILLIAMPS, MILLILITRES, PER_HOUR, PER_DAY, CLASS = "mA", "mL", "s/h", "s/d", "class"
DIGIT, UNREAD = "digit", "?"  # the units of two kinds of addend
ADDEND = "+"  # after a role: the figure is one term of a sum, and means nothing alone
_LONGEST = 500
_BARE_MAY_BE = {"limit", "uncertainty"}

_UNITS = {
    PERCENT_FS: r"% ?\(?f\.? ?s\.?\)?|% ?(?:of )?(?:full scale|span|range|满?量程|满度)",
    "%RH": r"% ?rh",
    PERCENT_LEL: r"% ?lel",
    PERCENT_VOL: r"% ?\(?(?:vol|v/v|mol ?/ ?mol)\)?|vol ?%|cmol/mol|[×x*] ?10\^?-2(?: ?mol/mol)?",
    PERCENT: r"%",
    UMOL_MOL: r"[uμ?]mol ?/ ?mol|[uμ]mol[·. ]mol-1|ppmv?|[×x*] ?10\^?-6(?: ?mol/mol)?",
    MG_M3: r"mg ?/ ?n?m\^?[3?]|mg[·. ]m-3",
    MG_L: r"mg ?/ ?l|mg[·. ]l-1",
    CELSIUS: r"[°ºo] ?c|摄氏度|度|deg ?c|[ck]",
    "mL/min": r"ml ?/ ?min",
    L_MIN: r"l ?/ ?min|s?lpm",
    MILLIAMPS: r"ma",
    "µA": r"[uμ]a",
    MILLILITRES: r"ml",
    PER_HOUR: r"(?:s|秒) ?/ ?(?:(?:1 ?)?(?:h|小时)|3600 ?s)",
    PER_DAY: r"(?:s|秒) ?/ ?(?:d|day|24 ?h|天|日)",
    SECONDS: r"s|秒",
    CLASS: r"级",
}
_THOUSANDTHS = {"mL/min": L_MIN, "µA": MILLIAMPS}
_UNIT = "|".join(f"(?P<u{n}>{pattern})" for n, pattern in enumerate(_UNITS.values()))
_NUMBER = r"(?<![\d.])\d{1,9}(?:\.\d{1,9})?"
_TO = r"(?:~|-|至|到|to|\.\.\.?)"
# One number, a range or a list, and then the unit that they share. N2 and O2 hold no number.
_QUANTITY = re.compile(
    rf"(?P<numbers>-?(?<!\b[nho]){_NUMBER}"
    rf"(?:(?: ?(?:{_TO}|[,、/;+]|and|和) ?| )\+?{_NUMBER}){{0,11}})"
    rf" ?[)\]]? ?(?:{_UNIT})(?![a-z=]| =)"
)
_COVERAGE = re.compile(rf"\(?(?<![a-z])k ?[=:] ?({_NUMBER})\)?")
_ROLES = {
    "resolution": r"分辨[力率]|分度值|resolution",
    "other": r"重复性|repeatability|响应|response|稳定性|stability|漂移|drift|纯度|purity"
    r"|置信|概率|confidence|(?<![a-z])p ?[=≈]",
    "uncertainty": r"不确定度|uncertainty|(?<![a-z])u ?_?\(?(?:rel|r|95)?\)?(?![a-z])",
    "limit": r"mpe|误差|允差|error|toleran",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items()))
_AT_MOST = re.compile(r"[≤⩽≦<]|不大于|不超过|小于|优于|at most|up to|better than")

_OF_READING = r"读[数值]|示值|测[量得]值|(?:the )?reading|rdg|rd|mv|\|?[rtx]\|?"
_UNIT_ALONE = "|".join(_UNITS.values())
_TERM = (
    rf"(?:(?P<of>{_OF_READING}|满?量程) ?[的×*·]? ?)?"
    rf"(?P<number>{_NUMBER}) ?(?P<unit>{_UNIT_ALONE})?"
    rf" ?(?:[×*·]|of)? ?(?:(?P<digit>个?字|digits?|dgts?|lsd|counts?|d)|(?P<times>{_OF_READING}))?"
)
_ANY_TERM = re.sub(r"\?P<\w+>", "?:", _TERM)
# A second ± adds too, unless it is a humidity's limit, or the same limit by the hour or the day.
_PLUS = rf" ?(?:\+(?!/-) ?±?|±(?= ?{_NUMBER}(?![\d.]| ?% ?rh| ?s ?/))) ?"
_SUM = re.compile(
    r"(?P<lead>(?:±|\+/-|mpe|误差|允差|[=≤]):? ?)?"
    r"(?:[(\[](?P<inside>[^()\[\]~]+\+[^()\[\]~]+)[)\]]"
    rf"|(?P<bare>{_ANY_TERM}(?:(?(lead){_PLUS}| ?\+ ?)"
    rf"(?:{_ANY_TERM}(?:(?<! )[^ ,;+±]+)?|[^ ,;+±]+))+))"
    rf"(?: ?(?P<unit>{_UNIT_ALONE})(?![a-z=]| =))?"
)
# An error with no ± before it, and that is not called permissible, is one that was found.
_FOUND_ERROR = re.compile(
    r"(?<!允许)(?<!允许示值)(?<!允许相对)(?<!permissible )"
    r"(?:误差|error|修正值|correction)[为是:= ]*"
    rf"(?P<listed>(?:[+-]?{_NUMBER} ?%(?! ?f)[,、/ ]*)+)"
)


def _tidy(words: str) -> str:
    signs = str.maketrans("−–—‐〜∼", "----~~")
    return " ".join(halfwidth(words[:_LONGEST]).casefold().translate(signs).split())


@lru_cache(maxsize=1024)
def figures_in(words: str) -> tuple[Figure, ...]:
    """Every quantity in the words. An uncertainty is brought to k = 2."""
    text = _tidy(words)
    coverage = _COVERAGE.search(text)
    text = _COVERAGE.sub(" ", text)
    text = re.sub(r"(?<![\d.,])(0|\d(?=,\d+ ?%)),(?=\d)", r"\1.", text)  # a decimal comma
    text = re.sub(
        rf"(?:class|grade|准确度[等级别]*:?) ?({_NUMBER})(?![\d.]| ?[%级°])", r"\1级", text
    )
    text = re.sub(rf"(日差:? ?±?{_NUMBER} ?s)(?! ?/)", r"\1/d", text)
    # A unit at both ends of a range is as good as one after it.
    text = re.sub(rf"(?<=\d) ?(?:{_UNIT})(?= ?(?:~|至|到|to) ?\d)", "", text)
    text = re.sub(r"% ?\((f\.? ?s\.?|读数|rdg)\)", r"%\1", text)
    text = re.sub(r"\+ ?\(([^()~+]+)\)|\(([^()~+]+)\)(?= ?\+(?!/-))", _unbracketed, text)
    found: list[Figure] = []
    for match in reversed(list(_SUM.finditer(text))):
        before = text[: match.end("lead") if match["lead"] else match.start()]
        if addends := _addends(match, before):
            k = Decimal(coverage[1] if coverage and "uncertainty" in addends[0].role else 2)
            found[:0] = (each.times(2 / (k or Decimal(2))) for each in addends)
            text = f"{text[: match.start()]} ; {text[match.end() :]}"
    start, role = 0, ""
    for match in _QUANTITY.finditer(text):
        before, start = text[start : match.start()], match.end()
        roles = [each.lastgroup or "" for each in _ROLE.finditer(before)]
        if roles or not re.fullmatch(r" ?(?:\(\D*\))? ?[,、/] ?", before):  # else the list goes on
            role = roles[-1] if roles else "limit" if re.search(r"±|\+/?-", before) else ""
            role = role or ("uncertainty" if coverage and not found else "")
        unit = list(_UNITS)[int((match.lastgroup or "u0")[1:])]
        for figure in _spans(match["numbers"], unit, role):
            scaled = figure._replace(low=Decimal(0)) if _AT_MOST.search(before) else figure
            if role == "uncertainty" and coverage and Decimal(coverage[1]) not in (0, 2):
                scaled = scaled.times(2 / Decimal(coverage[1]))
            found.append(scaled)
    return tuple(found)


def _unbracketed(term: re.Match[str]) -> str:
    return f"+{term[1]}" if term[1] else term[2]


def _addends(match: re.Match[str], before: str) -> list[Figure]:
    """The terms of a sum such as ±(0.15 °C + 0.5 % of reading), one for each unit."""
    sizes: dict[str, Decimal] = {}
    for typed in re.split(_PLUS, match["inside"] or match["bare"]):
        size, unit = _addend(typed.strip(" ()"), match["unit"])
        sizes[unit] = sizes.get(unit, 0) + size
    role = [each.lastgroup for each in _ROLE.finditer(before)][-1:]
    if not match["lead"] and (UNREAD in sizes or len(sizes) < 2):
        return []  # a list of values, or a mixture
    if not role and "=" in (match["lead"] or ""):
        return []  # a value with its tolerance
    role = role or ["limit"]
    return [Figure(size, size, unit, f"{role[0]}{ADDEND}") for unit, size in sizes.items()]


def _addend(typed: str, shared_unit: str | None) -> tuple[Decimal, str]:
    term = re.fullmatch(_TERM, typed)
    if not term:
        return Decimal(1), UNREAD
    size, spelt = Decimal(term["number"]), term["unit"] or shared_unit or ""
    unit = next((name for name, each in _UNITS.items() if re.fullmatch(each, spelt)), UNREAD)
    if term["digit"]:
        return size, DIGIT
    if not (term["times"] or term["of"]):
        return (size / 1000, _THOUSANDTHS[unit]) if unit in _THOUSANDTHS else (size, unit)
    percents = {PERCENT: Decimal(1), UMOL_MOL: Decimal("0.0001")}
    percent = percents.get(unit) if term["unit"] else Decimal(100)
    if percent is None:
        return size, UNREAD
    return size * percent, PERCENT_FS if "量程" in (term["of"] or "") else PERCENT


def _spans(numbers: str, unit: str, role: str) -> Iterator[Figure]:
    for low, high in re.findall(rf"({_NUMBER})(?: ?{_TO} ?\+?({_NUMBER}))?", numbers):
        first = -Decimal(low) if high and numbers.startswith(f"-{low}") else Decimal(low)
        ends = sorted((first, Decimal(high or low)))
        figure = Figure(ends[0], ends[1], unit, role)
        thousandth = _THOUSANDTHS.get(unit)
        yield figure.times(Decimal("0.001"), thousandth) if thousandth else figure


def with_figures(standard: Standard) -> Standard:
    """Reads the words that a user typed for a standard. Figures that it has already are kept."""
    span, words = standard.measuring_range, standard.accuracy
    spans = (*figures_in(span), *standard.spans)
    kind = kind_of(replace(standard, spans=(*spans, *figures_in(words))))
    if kind is Kind.GAS and not _concentrations(spans):
        bare = (each._replace(unit="") for each in _concentrations(figures_in(f"{span} {MG_L}")))
        spans += _concentrations(figures_in(standard.name)) or tuple(bare)
    accuracies = figures_in(f"{words} {CELSIUS}" if kind is Kind.THERMOMETER else words)
    if kind is Kind.REFERENCE_MONITOR:
        accuracies = _with_found_errors(_tidy(words))
    if kind is Kind.ZERO_GAS:
        percents = figures_in(f"{standard.name}; {span}; {words}")
        pure = [each for each in percents if each.unit == PERCENT and 90 < each.high <= 100]
        accuracies = tuple(Figure(each.high, each.high, PERCENT, "purity") for each in pure[:1])
    return replace(standard, spans=spans, accuracies=(*accuracies, *standard.accuracies))


def _with_found_errors(text: str) -> tuple[Figure, ...]:
    """Its certificate may give the errors that were found of it, as well as their limit."""
    found = [
        Decimal(each) * (-1 if re.match("修正|correction", match[0]) else 1)
        for match in _FOUND_ERROR.finditer(text)
        for each in re.findall(rf"[+-]?{_NUMBER}", match["listed"])
    ]
    others = figures_in(_FOUND_ERROR.sub(" ; ", text))
    is_alone = not any(each.role in ("limit", "uncertainty") for each in others)
    if is_alone and len(found) == 1 and not re.search(r"[-+.]\d+ ?%|实测|修正", text):
        return figures_in(text)  # a round figure with no sign, and alone, is its limit
    return *others, *(Figure(each, each, PERCENT, "error") for each in found)


def _concentrations(figures: Iterable[Figure]) -> tuple[Figure, ...]:
    return tuple(each for each in figures if each.unit in CONCENTRATION_UNITS and not each.role)


def contents(standard: Standard, unit: str) -> tuple[Figure, ...]:
    """A cylinder's certified values or their range. Bare numbers are taken to be in `unit`."""
    return _concentrations(each._replace(unit=each.unit or unit) for each in standard.spans)


def certified_value(standard: Standard) -> tuple[Decimal, str] | None:
    """Of one cylinder."""
    match contents(standard, ""):
        case [Figure(low, high, unit, _)] if low == high:
            return low, unit
    return None


def accuracy(standard: Standard, role: str, *units: str) -> Figure | None:
    """The widest figure in the first of `units` that has one. A bare "2 %" serves for a limit or
    an uncertainty, if nothing in that unit is called either."""
    stated = [each for each in standard.accuracies if each.high > 0]
    for unit in units:
        roles = {each.role for each in stated if each.unit == unit}
        wanted = "" if role in _BARE_MAY_BE and not roles & _BARE_MAY_BE else role
        if found := [each for each in stated if (each.unit, each.role) == (unit, wanted)]:
            return Figure(min(f.low for f in found), max(f.high for f in found), unit, role)
    return None


# The first that fits a name wins.
_KIND_WORDS = (
    (Kind.DILUTER, r"(?:稀释|配气).{0,4}(?:装置|[仪器]|系统)|dilut[eo]r|dilution|gas divider"),
    (
        Kind.OTHER,
        r"温湿度|湿度|hygro|humidity|稀释|配气|dilut|气压|压力|baromet|减压|溶液|solution|石油|四氯乙烯",
    ),
    (
        Kind.ZERO_GAS,
        r"零点气|零气|高纯[^中]*$|^合成空气|^清洁空气|^氮气$|zero (?:gas|air)|^(?:pure )?nitrogen$",
    ),
    (
        Kind.CURRENT_INPUT,
        r"4 ?[-~] ?20\)? ?ma|电流|模拟量|(?:current|analog(?:ue)?) (?:input|loop)",
    ),
    (Kind.GAS, r"标准物质|(?:标准气|标气|reference gas)(?!.*(?:流量|flow))"),
    (Kind.STOPWATCH, r"秒表|stop ?watch"),
    (Kind.CLOCK, r"时钟|时基|晶振|clock|time ?base"),
    (Kind.STOPWATCH, r"计时|timer"),
    (Kind.OIL_ANALYSER, r"测油|油分|oil (?:content )?(?:analy|meter)"),
    (Kind.SAMPLER, r"烟尘|采样[器仪]|sampler"),
    (Kind.FLASK, r"容量瓶|flask"),
    (Kind.REFERENCE_MONITOR, r"油烟.*仪|参比|fume (?:monitor|detector)|reference monitor"),
    (Kind.THERMOMETER, r"温度|测温|铂电阻|热电[阻偶]|thermo|temperature|pt ?100"),
    (Kind.FLOW_METER, r"流量|flow|rotameter"),
    (Kind.ANALYSER, r"酒检仪|(?:酒精|乙醇).*仪|分析仪|analy[sz]er|breathaly"),
    (Kind.GAS, r"标物|气体|气瓶|gbw|\bgas|\bcrm|cylinder|reference material"),
)
_KIND_UNITS = {
    CELSIUS: Kind.THERMOMETER,
    L_MIN: Kind.FLOW_METER,
    PER_HOUR: Kind.STOPWATCH,
    UMOL_MOL: Kind.GAS,
}
# So that a cylinder of another gas is never taken for one that names none.
_ANY_GAS = re.compile(
    r"[氮气]\)?中|in (?:nitrogen|air|n2)|[化烷烯炔苯醇醛酮腈胺氨氯氟氢]|臭氧|anol|nitrile|oxide"
    r"|(?:chlor|fluor|sulf|cyan)ide|[a-z]+[ae]ne\b|(?:chlor|phosph|am)ine|ammonia|hydrogen|ozone"
    r"|(?<![a-z])(?:hcl|cl2|co2?|so2|no[2x]|h2s?|[np]h3|ch4|o[23])(?![a-z])"
)
# Parts that make the name of another gas: 甲苯 and 苯乙烯 are not 苯.
_NO_PREFIX = r"(?<![a-z一二三四五六甲乙丙丁戊己异正环氟氯溴碘硫氰化基])"
_NO_SUFFIX = r"(?![a-z0-9.化甲乙丙丁烷烯炔苯胺酚醛酸醇酮醚腈]| [a-z]+ide\b)"


def kind_of(standard: Standard) -> Kind:
    """Gives a standard's stated kind, or else the one that its name and units suggest."""
    units = tuple(each.unit for each in (*standard.spans, *standard.accuracies))
    found = standard.kind or _kind_in(standard.name, standard.other_name, units)
    return found or (Kind.GAS if standard.gas else Kind.OTHER)


@lru_cache(maxsize=1024)
def _kind_in(name: str, other_name: str, units: tuple[str, ...]) -> Kind | None:
    names = _tidy(name), _tidy(other_name)
    for kind, pattern in _KIND_WORDS:
        if any(re.search(pattern, each) for each in names):
            return kind
    if any(map(_ANY_GAS.search, names)):
        return Kind.GAS
    return next((_KIND_UNITS[each] for each in units if each in _KIND_UNITS), None)


def names_gas(words: str, gas: Gas) -> bool:
    """Whether the words name this gas, and not one whose name merely contains it."""
    spellings = "|".join(re.escape(_tidy(each)) for each in (gas.name, *gas.label, *gas.aliases))
    return bool(re.search(rf"{_NO_PREFIX}(?:{spellings}){_NO_SUFFIX}", _tidy(words)))


def holds(standard: Standard, gas: Gas) -> bool | None:
    """Whether a cylinder holds the gas. None where it does not say what it holds."""
    words = standard.gas or f"{standard.name} / {standard.other_name}"
    if names_gas(words, gas):
        return True
    return False if standard.gas or _ANY_GAS.search(_tidy(words)) else None
