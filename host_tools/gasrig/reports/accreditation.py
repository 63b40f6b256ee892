"""What a certificate claims of accreditation, and the notes on results that carry a sign."""

from base64 import b64encode
from collections.abc import Iterator

from gasrig.common.text import Text
from gasrig.model.result import Result
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import IS_CMC, OUTSIDE_SCOPE, at_level
from gasrig.reports.parts import Paragraph, Part
from gasrig.reports.pdf import check_logo

_MEDIA = {b"\x89P": "png", b"\xff\xd8": "jpeg"}
_FRAME = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 500 180"><image width="500" height="180"'
    ' preserveAspectRatio="xMaxYMin meet" href="data:image/{media};base64,{data}"/></svg>'
)
_NOT_ALL = Text(
    " Results marked {sign} are outside the scope of accreditation.",
    "带{sign}的结果不在认可范围内。",
).format(sign=OUTSIDE_SCOPE)
_OUTSIDE = Text(
    "{sign} Outside the laboratory's scope of accreditation: {listed}.",
    "{sign}不在本实验室认可范围内：{listed}。",
)
_LEFT_OUT = Text(
    "None of the laboratory's CMCs covers these results, so the certificate does not claim"
    " accreditation.",
    "实验室的各项校准和测量能力均未涵盖本次结果，证书上未印认可声明和认可标识。",
)
_AT = Text("{item} at {level}", "{item}（校准点 {level}）")
_CMC = Text(
    "{sign} The laboratory's calibration and measurement capability (CMC), which is larger than the"
    " evaluated uncertainty.",
    "{sign}取本实验室的校准和测量能力（CMC），因评定所得的不确定度小于该值。",
).format(sign=IS_CMC)


def _results(calibration: Calibration) -> tuple[Result, ...]:
    return *calibration.analysis.as_found, *calibration.analysis.results


def mark(calibration: Calibration) -> str:
    """As an SVG picture, or blank."""
    picture = calibration.lab.mark() if calibration.analysis.is_accredited else None
    if not picture:
        return ""
    check_logo(picture)
    media = _MEDIA.get(picture.content[:2], "svg+xml")
    return _FRAME.format(media=media, data=b64encode(picture.content).decode("ascii"))


def statement(calibration: Calibration) -> Iterator[Part]:
    lab = calibration.lab
    if lab.claims_accreditation and calibration.analysis.is_accredited:
        is_whole = not any(each.outside_scope for each in _results(calibration))
        words = lab.accreditation.say(calibration.language)
        if words or not is_whole:
            yield Paragraph((words, "" if is_whole else _NOT_ALL))


def notice(calibration: Calibration) -> Text | None:
    """For whoever makes the documents, and on none of them."""
    return calibration.lab.scope_notice if calibration.analysis.is_accredited else _LEFT_OUT


def has_cmc(calibration: Calibration) -> bool:
    return any(each.raised_to_cmc for each in _results(calibration))


def notes(calibration: Calibration) -> Iterator[Part]:
    """For beneath the results."""
    outside = [
        Text(" ", " ").join((each.gas, _AT.format(item=each.label, level=at_level(each))))
        for each in _results(calibration)
        if each.outside_scope and each.reported_level
    ]
    if outside:
        yield Paragraph(_OUTSIDE.format(sign=OUTSIDE_SCOPE, listed=Text("; ", "；").join(outside)))
    if has_cmc(calibration):
        yield Paragraph(_CMC)
