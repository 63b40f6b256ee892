"""The checks that only a register can make: against its people, its standards and other jobs."""

import datetime
from collections.abc import Iterator, Mapping

from gasrig.analysis.figures import kind_of
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, Text
from gasrig.model.checks import Check, doubt, error
from gasrig.model.corrections import Subject, net_changes, of_kind
from gasrig.model.record import Record
from gasrig.model.standards import Kind
from gasrig.register import search
from gasrig.register.entries import changed_keys
from gasrig.register.models import Customer, Draft, Entry, Instrument, Job, Lab, Person
from gasrig.register.models import StandardCertificate as Row
from gasrig.register.search import key
from gasrig.register.terms import WITH_READINGS, Action, Role, State, Way
from gasrig.register.trail import digest
from gasrig.reports.corrections import old_and_new
from gasrig.workflows.lab import known, stale_details
from gasrig.workflows.lab.binding import bindings_of, own_gases, refilled_before
from gasrig.workflows.lab.catalogue import versions
from gasrig.workflows.lab.questions import results_of

_TELLING_FIGURES = 10  # fewer different ones may well recur on another day
_OF_A_FILLING = ("value", "unit", "range", "gas", "serial_number", "lot")
_UNPRINTED = {"specs", "valid_from"}
_STANDING = (State.ISSUED, *WITH_READINGS)
_NO_CALIBRATOR = Text(
    "The job names no calibrator. Give one (`gasrig lab amend`).",
    "任务未填写校准员。请补填（`gasrig lab amend`）。",
)
_NOT_A_CALIBRATOR = Text(
    "{name} is not one of the register's calibrators. Add them (`gasrig lab person`), or correct"
    " the name (`gasrig lab amend`).",
    "{name}不是台账中的校准员。请添加此人（`gasrig lab person`），或更正姓名（`gasrig lab"
    " amend`）。",
)
_OTHER_TYPISTS = Text(
    "The calibrator is given as {name}, but the readings were taken or typed by {typists}.",
    "校准员填为{name}，读数却是由{typists}读取或录入的。",
)
_LEFT = Text(
    "The calibrator is given as {name}, who was no longer active on that day.",
    "校准员填为{name}，但此人在校准当天已停用。",
)
_BEGUN_WITH = Text(
    "The job was begun with cylinder {code}, but its sheet does not have that cylinder's value.",
    "新建任务时选用了气瓶 {code}，表格中的浓度却不是该气瓶的标准值。请核对。",
)
_ENTERED_AGAIN = Text(
    "A later certificate of {code} has the same first day as this job's. If it was meant to correct"
    " that one, choose it (`gasrig lab amend --detail standard_used`).",
    "{code} 后来又登记了一份生效日期相同的证书。如果那是对本任务所用证书的更正，"
    "请改选（`gasrig lab amend --detail standard_used`）。",
)
_UNRECORDED = Text(
    "Changes to the readings were typed but not recorded. Record or discard them in the console.",
    "读数有已录入但尚未登记的修改。请在控制台中登记或放弃这些修改。",
)
_BEGUN_DAY = Text(
    "The job is dated {day}, when it was begun, but its readings were entered on {later}. On which"
    " day were they taken?",
    "校准日期为新建任务当天 {day}，读数却是 {later} 才录入的。请确认实际的校准日期。",
)
_ADDRESS = Text(
    "The register has another address for {name}: {address}. Correct the one that is wrong.",
    "台账中{name}的地址是“{address}”，与本任务的不同。请更正有误的一处。",
)
_OLD_ADDRESS = Text(
    "The customer was corrected, and the address is still that of {name}. Is it right?",
    "送校单位已更正，地址却仍是{name}的。请核对地址。",
)
_INSTRUMENT = Text(
    "The register knows {serial} otherwise: {known}. Is this another instrument?",
    "台账中已有出厂编号 {serial}（{known}），与本任务填写的不符。请确认这是否为另一台仪器。",
)
_SAME_READINGS = Text(
    "Job {jobs} has the very same readings. One sheet may have been copied.",
    "任务 {jobs} 的读数与本任务完全相同，可能是复制了同一份表格。",
)
_SAME_DAY = Text(
    "Job {jobs} is of the same instrument and day. If one corrects the other, cancel it and revise"
    " the other (`gasrig lab revise`).",
    "任务 {jobs} 的仪器和校准日期与本任务相同。如果其中一个是修订稿，请将其取消，"
    "并修订另一个（`gasrig lab revise`）。",
)
_UNCHANGED = Text(
    "Nothing differs from certificate {number}, which this replaces.",
    "本任务与所替换的证书 {number} 没有任何不同。",
)
_WITHDRAWN = Text(
    "Certificate {number}, whose readings these are, was withdrawn: {why}. {then}",
    "本任务沿用其读数的证书 {number} 已被撤销，原因：{why}。{then}",
)
_WITHDRAWN_SINCE = Text(
    "That was after this replacement began, so cancel it.", "撤销发生在发起换发之后，请取消本任务。"
)
_MEND_IT = Text("That must be mended first.", "须先消除这一原因。")
_IS_IT_MENDED = Text("Do the corrections mend that?", "请确认所作更正是否已消除这一原因。")
_FAULTY = Text(
    "Standard {code} was found to be faulty: {why}", "标准器 {code} 已被判定不合格：{why}"
)
_RETIRED = Text(
    "Standard {code} was retired on {day}, before this calibration.",
    "标准器 {code} 已于 {day} 停用，早于本次校准。",
)
_GAP = Text(
    "The certificate of {other} ran out on {expiry}. That of {code} was entered on {entered} with"
    " no first day, so it may not have been valid on {day}. Give it one (`valid_from`).",
    "{other} 的证书已于 {expiry} 到期；{code} 的证书于 {entered} 登记，但未填写生效日期，"
    "无法确定在 {day} 是否有效。请补填生效日期（`valid_from`）。",
)
_REFILLED = Text(
    "{code} may have held {one} or {other} on {day}. The results take {one}. If that is wrong,"
    " choose the other (`gasrig lab amend --detail standard_used`).",
    "{day} 当天 {code} 的标准值可能是 {one}，也可能是 {other}，结果按 {one} 计算。"
    "如果不对，请改选（`gasrig lab amend --detail standard_used`）。",
)
_TOOK_ITS_PLACE = Text(
    "The job has {code} at {one}, but it was refilled with {other} on {day}. Choose the filling"
    " that was used (`gasrig lab amend --detail standard_used`).",
    "本任务采用的 {code} 为 {one}，但它已于 {day} 换为 {other}。"
    "请选择实际使用的那一瓶（`gasrig lab amend --detail standard_used`）。",
)
_CORRECTED = Text(
    "The register's entry was corrected after this calibration ({changes}). Is that the cylinder"
    " that was used? A refill needs a certificate of its own.",
    "本次校准之后，台账中的记录被更正过（{changes}）。请确认这正是实际使用的气瓶；"
    "换瓶或重新充装应另行登记证书。",
)
_OUTDATED = Text(
    "The certificate of {code} has been corrected since the first issue, and this job still has"
    " the old figures. Choose it again to take the new ones (`gasrig lab amend`).",
    "原证书签发后，{code} 的证书记录已被更正，本任务仍采用更正前的数据。"
    "如需采用新数据，请重新选择该标准器（`gasrig lab amend`）。",
)
_FAILED = Text(
    "Job {job} of {day} found {name} or its duct outside its limit: {found}. {then}",
    "任务 {job}（{day}）测得{name}或其烟道超出规范的限值：{found}。{then}",
)
_UNTIL_IT_PASSES = Text(
    "It cannot serve until a later calibration of it has been issued.", "复校合格并签发前不得使用。"
)
_GIVEN_UP = Text(
    "That job was cancelled or withdrawn. Were its readings wrong?",
    "该任务已被取消或撤销。请确认是否因其读数有误。",
)
_SINCE_WHEN = Text("Was it still sound on this day?", "请确认本次校准时它是否仍然正常。")
_FOREIGN_SPEC_FILE = Text(
    "The run was done by a version of the specification file that no manager has saved in the"
    " register. Check its points, formulas and limits.",
    "本次运行所依据的规范文件版本未经管理员存入台账。请核对其校准点、公式和参考指标。",
)


def register_checks(job: Job, record: Record, details: Mapping[str, str]) -> Iterator[Check]:
    """`record` has the job's details, which `details` gives as they are typed."""
    day = record.settings.date("date") or datetime.date.today()
    yield from _of_the_typing(job, day, details.get("calibrator", ""))
    yield from _of_the_subject(job, details, day)
    yield from stale_details.against_the_laboratory(job, details)
    yield from stale_details.against_its_run(job, details)
    yield from stale_details.against_the_laptop(job)
    yield from _of_standards(job, record, day)
    yield from _of_own_calibrations(job, record, day)
    if copies := _others(
        job, (*_STANDING, State.WITHDRAWN), fingerprint=fingerprint(record) or "-"
    ):
        yield doubt("copy", _SAME_READINGS.format(jobs=AND.join(copies)), copies)
    if job.spec_file and job.spec_file not in versions().get(job.spec, ()):
        yield doubt("spec-file", _FOREIGN_SPEC_FILE, job.spec_file)
    if job.replaces:
        yield from _of_a_replacement(job)


def fingerprint(record: Record) -> str:
    """Equal for two sheets with the same readings, whoever and whatever they name."""
    rows = [(s.name, s.values) for block in record.blocks for s in block.series]
    is_telling = len({value for _, values in rows for value in values}) >= _TELLING_FIGURES
    day = None if is_telling else record.settings.date("date")
    return "" if record.run else digest((record.spec, sorted(map(str, rows)), day))[:16]


def _others(job: Job, states: tuple[State, ...], **having: object) -> list[int]:
    found = Job.objects.filter(state__in=states, simulated=job.simulated, **having)
    return sorted(found.exclude(id__in=job.lineage).values_list("id", flat=True))


def _of_the_typing(job: Job, day: datetime.date, name: str) -> Iterator[Check]:
    calibrator = known.named(name)
    if not (calibrator and Role.CALIBRATOR in calibrator.roles):
        fault = _NOT_A_CALIBRATOR.format(name=quoted(name)) if name else _NO_CALIBRATOR
        yield error("calibrator", fault)
    elif job.typists and calibrator.id not in job.typists:
        names = [each.name for each in Person.objects.filter(id__in=job.typists)]
        message = _OTHER_TYPISTS.format(name=calibrator.name, typists=AND.join(names))
        yield doubt("calibrator", message, calibrator.id, job.typists)
    if calibrator and not calibrator.is_active:
        left = (
            Entry.objects.filter(action=Action.PERSON, detail=calibrator.name).order_by("id").last()
        )
        if not left or left.day <= day:
            yield doubt("calibrator", _LEFT.format(name=calibrator.name), calibrator.id)
    if job.source and Draft.objects.filter(job=job.id).exists():
        yield error("unrecorded", _UNRECORDED)
    begun, recorded = job.last_entry(Action.BEGUN), job.last_entry(Action.RECORDED)
    later = recorded.day if recorded else datetime.date.today()
    if begun and job.setup["way"] == Way.SHEET and begun.day == day < later:
        yield doubt("date", _BEGUN_DAY.format(day=day, later=later), "begun", day)


def _of_the_subject(job: Job, details: Mapping[str, str], day: datetime.date) -> Iterator[Check]:
    if job.simulated and not Lab.objects.get().demo:
        return
    owner, same = known.recognise(job.spec, details)
    made = [each for each in job.corrections if each.name in ("customer", "customer_address")]
    if made and made[-1].name == "customer" and known.is_another_firm(job, made[-1], owner):
        yield doubt("address", _OLD_ADDRESS.format(name=made[-1].original), made[-1].value)
    if same and (twins := _others(job, _STANDING, instrument=same, date=day)):
        yield doubt("twin", _SAME_DAY.format(jobs=AND.join(twins)), twins)
    yield from stale_details.against_the_last_certificate(job, details, owner, same)
    for check in known_otherwise(job.spec, details, owner, same):
        if not (job.replaces and check.topic == "instrument"):  # which it is there to correct
            yield check


def known_otherwise(
    spec: str,
    details: Mapping[str, str],
    owner: Customer | None,
    same: Instrument | None,
    *,
    every: bool = False,
) -> Iterator[Check]:
    """Where details are at odds with a known customer or instrument. They may be right.

    While they are still being typed, `every` instrument of that serial number counts.
    """
    address = key(details.get("customer_address", ""))
    if owner and owner.address and address not in ("", key(owner.address)):
        message = _ADDRESS.format(name=owner.name, address=owner.address)
        yield doubt("address", message, address, key(owner.address))
    namesakes = Instrument.objects.filter(spec=spec, key=key(details.get("serial_number", "")))
    if same:  # of later ones, only one that a person entered may be meant to put this one right
        namesakes = namesakes.exclude(id=same.id).exclude(id__gt=same.id, learnt=True)
    for other in namesakes:
        if same and Job.objects.filter(instrument=same, certificate__isnull=False).exists():
            return  # it has been asked about before
        said = known.details_of(other.customer, other)
        # Serial numbers repeat between makers, but hardly with the same owner or the same model.
        if every or any(
            key(said.get(n, "")) == key(details.get(n, "")) for n in ("customer", "model")
        ):
            listed = AND.join(map(said.get, ("customer", "manufacturer", "model")))
            message = _INSTRUMENT.format(serial=other.serial_number, known=listed)
            yield doubt("instrument", message, other.id)


def _of_standards(job: Job, record: Record, day: datetime.date) -> Iterator[Check]:
    corrected = [
        each for each, was in net_changes(of_kind(record.corrections, Subject.CERTIFICATE)) if was
    ]
    bound = bindings_of(job)
    used = {each.standard.code for each in bound}
    for series, code in own_gases(job).items():
        is_dropped = code not in used and Row.objects.filter(standard__code=code).exists()
        if is_dropped and record.has_any((series,)):
            yield doubt("which", _BEGUN_WITH.format(code=code), code, sorted(used))
    for row, binding in bound.items():
        standard, facts, code = row.standard, row.facts, row.standard.code
        if row.fault is not None:
            yield error("faulty", _FAULTY.format(code=code, why=row.fault), code)
        elif standard.retired_on and standard.retired_on < day:
            yield error("retired", _RETIRED.format(code=code, day=standard.retired_on), code)
        changes = [
            each for each in corrected if each.standard == code and each.name in _OF_A_FILLING
        ]
        if changes and facts.kind is Kind.GAS:
            listed = Text("; ", "；").join(map(old_and_new, changes))
            yield doubt(
                "changed", _CORRECTED.format(changes=listed), code, [e.value for e in changes]
            )
        yield from _outdated(job, row, day)
        if refill := refilled_before(row, day):
            values = {"one": facts.measuring_range, "other": refill.facts.measuring_range}
            message = _TOOK_ITS_PLACE.format(code=code, day=refill.first_day, **values)
            yield doubt("refill", message, row.id, refill.id)
        if not binding.rival:
            continue
        rival = Row.objects.filter(position=binding.rival).latest("id")
        other, later = rival.facts, max(row, rival, key=lambda each: each.position)
        is_unsure = day == later.first_day or (day < later.entered and not later.facts.valid_from)
        if (other.expiry or day) < day and day < row.first_day and not facts.valid_from:
            words = {"other": other.id, "expiry": other.expiry, "entered": row.entered}
            yield doubt("gap", _GAP.format(code=code, day=day, **words), row.position, day)
        elif binding.named and is_unsure and other.is_valid(day) and other.spans != facts.spans:
            values = {"one": facts.measuring_range, "other": other.measuring_range}
            yield doubt("refill", _REFILLED.format(code=code, day=day, **values), row.id, day)


def _outdated(job: Job, row: Row, day: datetime.date) -> Iterator[Check]:
    """Doubts a bound certificate that has since been corrected, or entered a second time."""
    code, first_day = row.standard.code, row.facts.valid_from
    latest = (
        Row.objects.filter(position=row.position).latest("id") if job.earlier_standards else row
    )
    if latest != row and (
        changed_keys(row.table, latest.table).keys() - _UNPRINTED
        or latest.figures != row.figures
        or latest.facts.is_valid(day) != row.facts.is_valid(day)
    ):
        yield doubt("outdated", _OUTDATED.format(code=code), latest.id)
    if first_day:
        later = Row.objects.filter(standard=row.standard, position__gt=row.position, in_house=None)
        if again := [each.id for each in later if each.facts.valid_from == first_day]:
            yield doubt("outdated", _ENTERED_AGAIN.format(code=code), again)


def _of_own_calibrations(job: Job, record: Record, day: datetime.date) -> Iterator[Check]:
    """What the laboratory itself has found of a standard, such as its reference fume monitor."""
    for need in record.specification.standards:
        if not (need.in_house and record.has_any(need.series)):
            continue
        used = [e for e in (*record.standards, *(record.bound or ())) if kind_of(e) is need.kind]
        for standard in {each.serial_number or each.id: each for each in used}.values():
            names = [each for each in (standard.serial_number, standard.id) if key(each)]
            ids = search.find(serial=names, spec=[need.in_house.spec]) if names else []
            found = Job.objects.filter(id__in=ids, simulated=job.simulated).exclude(
                state=State.REPLACED
            )
            yield from _failures(
                list(found.exclude(date=None).order_by("date", "id")), standard.title, day
            )


def _failures(calibrations: list[Job], name: str, day: datetime.date) -> Iterator[Check]:
    """Each item's last result before the day counts, and its first after it raises a doubt."""
    before: dict[str, Job] = {}
    after: dict[str, Job] = {}
    given_up: dict[str, Job] = {}
    for job in calibrations:
        results = results_of(job)
        failed = {each.item for each in results if each.within_reference is False}
        for item in {each.item for each in results}:
            if (job.date or day) > day:
                if item in failed or job.state == State.ISSUED:
                    after.setdefault(item, job)
            elif job.state == State.ISSUED or (item in failed and job.state in _STANDING):
                before[item] = job
                given_up.pop(item, None)
            elif item in failed:
                given_up[item] = job
    for latest, kind, then in (
        (before, error, _UNTIL_IT_PASSES),
        (after, doubt, _SINCE_WHEN),
        (given_up, doubt, _GIVEN_UP),
    ):
        for job in dict.fromkeys(latest.values()):
            found = [
                each.label.followed_by(each.reported.en)
                for each in results_of(job)
                if each.within_reference is False and latest[each.item] == job
            ]
            if found:
                words = {"job": job.id, "day": job.date, "name": name, "found": AND.join(found)}
                yield kind("failed", _FAILED.format(**words, then=then), job.id, kind is error)


def _of_a_replacement(job: Job) -> Iterator[Check]:
    assert job.replaces
    earlier = job.replaces
    own = [made for entry in job.entries if entry.job_id == job.id for made in entry.corrections]
    is_unchanged = not net_changes([*own, *job.unnoted, *stale_details.lab_changes(job)])
    withdrawal, start = earlier.job.last_entry(Action.WITHDRAWN), job.last_entry(Action.REPLACING)
    if withdrawal:
        is_since = bool(start and start.job_id == job.id and start.id < withdrawal.id)
        then = _WITHDRAWN_SINCE if is_since else _MEND_IT if is_unchanged else _IS_IT_MENDED
        message = _WITHDRAWN.format(number=earlier.number, why=earlier.job.reason, then=then)
        yield (error if is_since or is_unchanged else doubt)("withdrawn", message, earlier.id)
    elif is_unchanged:
        yield doubt("unchanged", _UNCHANGED.format(number=earlier.number), earlier.id)
