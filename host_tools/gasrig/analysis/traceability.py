"""Whether each standard that was used is traceable and was valid on the day."""

import datetime
from collections.abc import Iterator, Sequence

from gasrig.analysis.figures import certified_value
from gasrig.common.text import AND, NO_TEXT, Text, sentences
from gasrig.model.checks import Check, error
from gasrig.model.record import Record
from gasrig.model.standards import Lab, Standard


def traceability_checks(record: Record, lab: Lab | None) -> Iterator[Check]:
    day = record.settings.date("date")
    for each in record.standards:
        twins = [
            twin
            for twin in (lab.standards if lab else ())
            if each.certificate and each.serial_number and twin.identity[1:3] == each.identity[1:3]
        ]
        listed = [each] if each in twins else [each, *twins]
        if lapsed := next((one for one in listed if not one.is_valid(day)), None):
            yield error("expired", not_valid(lapsed, day), each.identity, each.name)
        if contradiction := _contradiction(each, lab.standards if lab else ()):
            yield error("conflict", contradiction, each.identity, each.name)
        lacking = [Text("certificate", "证书编号")] * (not each.certificate)
        lacking += [Text("expiry", "有效期至")] * (not (each.expiry or each.never_expires))
        if lab and lacking:
            message = Text("The standard {name} lacks: {what}.", "标准器{name}缺少：{what}。")
            unknown = Text(
                "The laboratory has no one standard of that name or ID.",
                "实验室的标准器中没有唯一与此名称或识别号对应的。",
            )
            text = sentences(
                message.format(name=each.title, what=AND.join(lacking)),
                unknown if each.is_only_named else NO_TEXT,
            )
            yield error("untraceable", text, each.identity, each.name)
        if each not in twins and (twin := _differently_listed(each, twins)):
            message = Text(
                "{name} is listed with {here}, but the laboratory's standards have {there} on the"
                " same certificate. Correct one of them.",
                "{name}在表格中填为“{here}”，实验室登记的同一证书却是“{there}”。请更正其中之一。",
            ).format(name=each.title, here=twin[0], there=twin[1])
            yield error("conflict", message, each.identity, "lab")


def _contradiction(standard: Standard, held: Sequence[Standard]) -> Text | None:
    """A row that was copied from the lab file shows only one of the figures that disagree."""
    twins = (each for each in held if any(each.identity) and each.identity == standard.identity)
    named = (each for each in twins if standard.name in (each.name, each.other_name))
    return next(filter(None, (each.contradiction for each in (standard, *named))), None)


def _differently_listed(
    standard: Standard, twins: Sequence[Standard]
) -> tuple[object, object] | None:
    """Where a job's own row and the lab file describe one standard, and disagree."""
    for twin in twins:
        if twin.expiry and standard.expiry and twin.expiry != standard.expiry:
            return standard.expiry, twin.expiry
        values = certified_value(standard), certified_value(twin)
        if values[0] and values[1] and values[0][1] == values[1][1] and values[0] != values[1]:
            return standard.measuring_range, twin.measuring_range
        here, there = ({f[1:3] for f in each.accuracies} for each in (standard, twin))
        if here and there and not (here <= there or there <= here):
            return standard.accuracy, twin.accuracy
    return None


def not_valid(standard: Standard, day: datetime.date | None) -> Text:
    name = f"{standard.name} {standard.serial_number}".strip()
    if day and standard.valid_from and day < standard.valid_from:
        return Text(
            f"The certificate of the standard {name} is valid from {standard.valid_from}, after the"
            f" calibration on {day}.",
            f"标准器 {name} 的证书自 {standard.valid_from} 起生效，晚于校准日期 {day}。",
        )
    return Text(
        f"The certificate of the standard {name} expired on {standard.expiry}, before the"
        f" calibration on {day}.",
        f"标准器 {name} 的证书有效期至 {standard.expiry}，校准日期 {day} 已超出有效期。",
    )
