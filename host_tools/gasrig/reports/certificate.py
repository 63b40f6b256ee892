"""The calibration certificate: a cover, a page of statements, and the specification's results."""

from collections.abc import Iterator

from gasrig.common.text import Text
from gasrig.model.settings import INTERVAL_ADVICE, JOB_DETAILS
from gasrig.reports import accreditation, adjustment, review
from gasrig.reports.calibration import MISSING, Calibration, day_in_words
from gasrig.reports.forms import COLON, IS_CMC, details_table, forms_of, standards_table
from gasrig.reports.page_frame import CERTIFICATE_NUMBER, framed
from gasrig.reports.parts import (
    Content,
    Cover,
    Document,
    Listing,
    Paragraph,
    Part,
    Section,
    Signature,
    Styled,
    Title,
)

_TITLE = Text("Calibration Certificate", "校准证书")
_LABELS = {setting.name: setting.label for setting in JOB_DETAILS} | {
    "customer": Text("Customer", "客户名称"),
    "customer_address": Text("Customer's address", "客户地址"),
}
_ON_COVER = ("customer", "customer_address", "instrument", "model", "serial_number", "manufacturer")
_ITEM_COLUMN_MM = 170 / 4.4  # as wide as in the table of results beneath
_BLANK_DATE = Text("\u3000", "\u3000\u3000\u3000年\u3000\u3000月\u3000\u3000日")
_ONLY_THIS_ITEM = Text(
    "The results relate only to the item calibrated.", "校准结果仅对被校对象有效。"
)
_ONLY_IN_FULL = Text(
    "This certificate shall not be reproduced, except in full, without the laboratory's"
    " written approval.",
    "未经实验室书面批准，不得部分复制本证书。",
)
_COVERAGE = Text(
    "Each expanded uncertainty{but} is the combined standard uncertainty multiplied by the coverage"
    " factor k = 2.",
    "本证书中的扩展不确定度{but}由合成标准不确定度乘以包含因子 k = 2 得到。",
)
_BUT_THE_CMC = Text(" that is not marked {sign}", "（带{sign}者除外）").format(sign=IS_CMC)
_NO_VERDICT = Text(
    "The calibration involved no sampling of items, and the certificate makes no statement of"
    " conformity.",
    "本次校准不涉及被校对象的抽样，本证书不作符合性判定。",
)
_SIGNED = Text(
    "The PDF file of this certificate carries the laboratory's digital signature. A printout does"
    " not.",
    "本证书的 PDF 文件带有实验室的数字签名，打印件不含该签名。",
)
_REPLACES = Text("Replaces certificate {number}", "本证书替代 {number} 号证书")
_OWN_INTERVAL = Text(
    " The customer may set another to suit how the instrument is used.",
    "送校单位可按仪器的实际使用情况自行确定。",
)


def certificate(calibration: Calibration, has_logo: bool) -> Document:
    parts = [
        _cover(calibration, has_logo),
        Title(Text("Calibration Details", "校准说明"), "new"),
        *_statements(calibration),
        Title(Text("Calibration Results", "校准结果"), "new unless spilt"),
        *_conditions(calibration),
        *forms_of(calibration).results(calibration),
        *accreditation.notes(calibration),
    ]
    return framed(calibration, _TITLE, parts)


def _cover(calibration: Calibration, has_logo: bool) -> Cover:
    lab, language = calibration.lab, calibration.language
    chinese = language == "zh"

    def in_both(label: Text, gap: str = "\n") -> Content:
        """A Chinese cover has English beneath each label, as institutes print theirs."""
        return (label, gap, Styled(label.en, "aside")) if chinese else label

    def signature(who: str, role: Text, name: Content) -> Signature:
        return Signature(in_both(role), name, calibration.picture(who))

    settings, people = calibration.record.settings, lab.signatories
    approver = (
        people.approver.say(language) or (Text("Name ", "姓名"), MISSING),
        Text(", ", "\u3000"),
        people.approver_title.say(language) or (Text("position ", "职务"), MISSING),
    )
    dates = ["received_date"] * ("received_date" in settings.given) + ["date"]
    issued = day_in_words(calibration.issue.day) if calibration.issue else _BLANK_DATE
    foot: list[Content] = [(Text("Address", "地址"), COLON, lab.address.say(language) or MISSING)]
    if contact := lab.contact.say(language):
        foot.append((Text("Contact", "联系方式"), COLON, contact))
    replaced = calibration.issue and calibration.issue.replaces
    name = lab.name.say(language)
    other_name = lab.name.say("en" if chinese else "zh")
    return Cover(
        lab=[
            name or (Text("Laboratory ", "实验室名称"), MISSING),
            *[other_name] * (other_name != name),
        ],
        has_logo=has_logo,
        mark=accreditation.mark(calibration),
        titles=[_TITLE, *[_TITLE.en] * chinese],
        number=(
            (CERTIFICATE_NUMBER, COLON, calibration.detail("certificate_number")),
            ("\n", _REPLACES.format(number=replaced.number)) if replaced else "",
        ),
        entries=[[in_both(_LABELS[name]), calibration.detail(name)] for name in _ON_COVER],
        seal=Text("(Laboratory's seal)", "（校准专用章）"),
        signatures=[
            signature("approver", Text("Approved by", "批准人"), approver),
            signature("checker", Text("Checked by", "核验员"), settings.text("checker") or ""),
            signature(
                "calibrator", Text("Calibrated by", "校准员"), settings.text("calibrator") or ""
            ),
        ],
        dates=[
            *([in_both(_LABELS[name], "\u2002"), calibration.detail(name)] for name in dates),
            [in_both(Text("Date of issue", "签发日期"), "\u2002"), issued],
        ],
        foot=foot,
        seal_picture=calibration.picture("seal"),
    )


def _conditions(calibration: Calibration) -> Iterator[Part]:
    boxes = [
        (_LABELS["measuring_range"], calibration.detail("measuring_range")),
        *forms_of(calibration).conditions(calibration),
    ]
    if "appearance" in calibration.record.settings.given:
        boxes.append((_LABELS["appearance"], calibration.detail("appearance")))
    if adjusted := adjustment.statement(calibration):
        boxes.append((Text("Adjustment", "调整情况"), adjusted))
    yield details_table([[box] for box in boxes], label_mm=_ITEM_COLUMN_MM)


def replacement(calibration: Calibration) -> "Content | None":
    """Which certificate this one replaces, and why (ISO/IEC 17025 §7.8.8)."""
    replaced = calibration.issue and calibration.issue.replaces
    if not replaced:
        return None
    issued = replaced.day and Text(", issued on {day}", "（{day}签发）").format(
        day=day_in_words(replaced.day)
    )
    lead = Text(
        "This certificate replaces certificate {number}{issued}, which is no longer valid."
        " What was changed, and why: ",
        "本证书替代 {number} 号证书{issued}，原证书同时作废。更改内容及原因：",
    ).format(number=replaced.number, issued=issued or "")
    return lead, replaced.why


def _statements(calibration: Calibration) -> Iterator[Part]:
    lab, language = calibration.lab, calibration.language
    given = calibration.record.settings.given
    numbers = iter(range(1, 100))

    def section(en: str, zh: str) -> Section:
        return Section((f"{next(numbers)}\u2002", Text(en, zh)))

    def boxes(*names: str) -> list[tuple[Content, Content]]:
        return [(_LABELS[name], calibration.detail(name)) for name in names]

    yield from accreditation.statement(calibration)
    if replaces := replacement(calibration):
        yield section("Replacement", "证书替代说明")
        yield Paragraph(replaces)
    yield section("Specification followed", "校准所依据的技术规范")
    yield Paragraph(calibration.detail("basis"))
    if origin := calibration.record.specification.origin:
        yield Paragraph(origin)
    yield section(
        "Measurement standards, their traceability and validity", "所用测量标准及其溯源性、有效性"
    )
    traceability = lab.traceability.say(language) or Text(
        "The standards are traceable through the certificates below.",
        "本次校准所用测量标准通过下表所列证书溯源。",
    )
    yield Paragraph((traceability, _validity(calibration)), leads=True)
    yield standards_table(calibration)
    yield section("Place and environment", "校准地点及环境条件")
    rows = [boxes("place"), boxes("ambient_c", "humidity_rh")]
    yield details_table(rows + [boxes("pressure_kpa")] * ("pressure_kpa" in given), label_mm=36)
    yield section(*review.DEVIATIONS)
    yield from review.deviations(calibration)
    if conversions := review.conversions(calibration):
        yield section("Conversions", "数值换算")
        yield Listing(conversions)
    # ISO/IEC 17025 §7.8.4.3: only where the customer has agreed to it.
    if given.get(INTERVAL_ADVICE.name, "yes" if lab.interval_advice else "no") == "yes":
        yield section("Interval to the next calibration", "复校时间间隔")
        forms = forms_of(calibration)
        yield Paragraph((forms.interval, _OWN_INTERVAL if forms.interval_is_advice else ""))
    if "remarks" in given:
        yield section("Remarks", "备注")
        yield Paragraph(calibration.detail("remarks"))
    yield section("Statements", "声明")
    coverage = _COVERAGE.format(but=_BUT_THE_CMC if accreditation.has_cmc(calibration) else "")
    is_signed = bool(calibration.issue and calibration.issue.is_signed)
    yield Listing([_ONLY_THIS_ITEM, _ONLY_IN_FULL, coverage, _NO_VERDICT, *[_SIGNED] * is_signed])


def _validity(calibration: Calibration) -> Content:
    """Claims only what the dates show."""
    standards, day = calibration.record.standards, calibration.record.settings.date("date")
    if day and not all(each.is_valid(day) for each in standards):
        return Text(
            " Not all were valid on the date of calibration: see the deviations.",
            "其中有证书在校准日期不在有效期内，见“对校准规范的偏离”。",
        )
    if day and standards and all(each.expiry or each.never_expires for each in standards):
        return Text(
            " All were valid on the date of calibration.", "各证书在校准日期均处于有效期内。"
        )
    return ""
