"""The register's lists as tables, for a front end to show or to export."""

import datetime
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.files import write_file
from gasrig.common.text import AND, Language, Text
from gasrig.model.corrections import Subject
from gasrig.model.standards import Figure, Kind
from gasrig.model.standards import Standard as Listed
from gasrig.register.models import Entry, Instrument, Job, Person
from gasrig.register.terms import Role
from gasrig.reports.corrections import old_and_new
from gasrig.reports.lab_standard import STANDARD_KEYS
from gasrig.workflows.lab.catalogue import lab_catalogue, specification_named, specification_of
from gasrig.workflows.lab.corrections import Condition
from gasrig.workflows.lab.questions import History, KeptResult, place_of, results_of
from gasrig.workflows.lab.standards import Held
from gasrig.workflows.lab.typed import DETAILS, REASON

Value = Text | str | int | datetime.date | None

_JOB = Text("Job", "任务")
_STATE = Text("State", "状态")
_CERTIFICATE = Text("Certificate", "证书编号")
_SPEC = Text("Procedure", "校准程序")
_DATE = Text("Date", "校准日期")
_NAME = Text("Name", "名称")
_CHECKER, _APPROVER = Text("Checker", "核验员"), Text("Approver", "批准人")
_ISSUED = Text("Issued", "签发日期")
_ITEM = Text("Item", "项目")
_RESULT = (_ITEM, Text("Level", "校准点"), Text("Result", "结果"), Text("U (k = 2)", "U（k = 2）"))
_NOT_XLSX = Text("{path} must end in .xlsx.", "{path} 的文件名应以 .xlsx 结尾。")
_EXISTS = Text("{path} exists. Choose another name.", "{path} 已存在，请换一个文件名。")
_WIDEST = 50
_ROLES = {
    "uncertainty": Text("U (k = 2)", "U（k = 2）"),
    "limit": Text("error limit", "最大允许误差"),
    "uncertainty+": Text("a term of U", "U 的加项"),
    "limit+": Text("a term of the error limit", "最大允许误差的加项"),
    "error": Text("error as found", "实测示值误差"),
    "resolution": Text("resolution", "分辨力"),
    "purity": Text("purity", "纯度"),
}
NEXT_COUNT = Text("First count", "起始流水号")
MAY_APPROVE = Text("A job's calibrator may also approve it", "允许校准员兼任同一任务的批准人")


class Table(NamedTuple):
    title: Text
    headings: Sequence[Text]
    rows: list[list[Value]]


def job_as_dict(job: Job) -> dict[str, Any]:
    """One of the jobs of `gasrig lab list --json`."""
    issued = job.issued
    return {
        "id": job.id,
        "spec": job.spec,
        "customer": job.details.get("customer"),
        "serial_number": job.details.get("serial_number"),
        "state": job.state,
        "certificate_number": issued.number if issued else None,
        "date": job.date and job.date.isoformat(),
        "simulated": job.simulated,
        "documents": list(issued.files.values()) if issued else [],
    }


def of_jobs(jobs: Iterable[Job], *, wide: bool = False) -> Table:
    """Gives a row for each job. `wide` adds the columns for an export."""
    names = ["customer", "serial_number"]
    names += ["instrument", "model", "manufacturer", "order_number", "calibrator"] * wide
    headings = [_JOB, _STATE, _CERTIFICATE, _DATE, _SPEC, *(DETAILS[name].label for name in names)]
    headings += [_CHECKER, _APPROVER, _ISSUED] * wide
    rows = []
    for job in jobs:
        issued = job.issued
        row: list[Value] = [job.id, state_of(job), issued.number if issued else None, job.date]
        row += [job.spec, *(job.details.get(name) for name in names)]
        if wide and issued:
            row += [issued.checker, issued.approver, issued.issued_on]
        rows.append(row)
    return Table(Text("Jobs", "任务"), headings, rows)


def procedures() -> list[tuple[str, Text]]:
    """Lists the name of each procedure, with the instrument that it is for."""
    return [(name, each.instrument) for name, each in lab_catalogue().items()]


def procedure_name(spec: str) -> Text:
    """Words a procedure as the instrument that it is for."""
    return specification_named(spec).instrument


def state_of(job: Job) -> Text:
    """Words a job's state, and says if it is simulated."""
    simulated = Text("{state} (simulated)", "{state}（模拟）")
    return simulated.format(state=job.state_label) if job.simulated else job.state_label


def of_details(job: Job, replacement: Job | None) -> Table:
    """Gives a row for each of a job's details and signatories."""
    issued, earlier = job.issued, job.replaces
    rows: list[list[Value]] = [
        *([setting.label, job.details.get(name)] for name, setting in DETAILS.items()),
        [_CHECKER, job.checker.name if job.checker else None],
        [_APPROVER, issued.approver if issued else None],
        [_CERTIFICATE, issued.number if issued else None],
        [_ISSUED, issued.issued_on if issued else None],
        [REASON, job.reason],
        [Text("Replaces", "所替换的证书"), earlier.number if earlier else None],
        [Text("Why it replaces it", "换发原因"), job.replacing_why],
        [Text("Replaced by job", "换发任务"), replacement.id if replacement else None],
        *(
            [Text("File", "文件"), path]
            for path in (*job.files, *(issued.files.values() if issued else ()))
        ),
    ]
    return Table(
        Text("Details", "任务信息"), (_ITEM, Text("Value", "内容")), [r for r in rows if r[1]]
    )


def of_results(job: Job) -> Table:
    """Gives a row for each of a job's results."""
    return Table(Text("Results", "校准结果"), _RESULT, [_result_row(r) for r in results_of(job)])


def _result_row(result: KeptResult) -> list[Value]:
    label = result.label.followed_by(result.gas) if result.gas else result.label
    return [label, result.level, result.reported, result.uncertainty]


def of_errors(history: History) -> Table:
    """Gives a row for each error on an instrument's certificates."""
    rows = [[job.date, job.certificate.number, *_result_row(each)] for job, each in history.errors]
    return Table(Text("Errors over the years", "历年误差"), (_DATE, _CERTIFICATE, *_RESULT), rows)


def of_due(instruments: Iterable[Instrument]) -> Table:
    """Gives a row for each instrument that is due, with whom to call."""
    details = (DETAILS[name].label for name in ("customer", "instrument", "model", "serial_number"))
    rows: list[list[Value]] = []
    for each in instruments:
        owner, contact = (each.customer.name, each.customer.contact) if each.customer else ("", "")
        rows.append([each.due, owner, each.name, each.model, each.serial_number, contact])
    headings = (Text("Due", "到期日"), *details, Text("Contact", "联系方式"))
    return Table(Text("Instruments due", "到期仪器"), headings, rows)


def of_standards(standards: Iterable[Held], title: Text | None = None) -> Table:
    """Gives a row for each standard, with its present certificate."""
    rows: list[list[Value]] = []
    for each in standards:
        facts = each.current.facts
        numbers = facts.id, each.current.name, facts.serial_number, facts.certificate
        rows.append([*numbers, each.expiry, standard_state(each), facts.valid_from])
    keys = ("id", "name", "serial_number", "certificate", "expiry")
    headings = (*(STANDARD_KEYS[key] for key in keys), _STATE, STANDARD_KEYS["valid_from"])
    return Table(title or Text("Standards", "标准器"), headings, rows)


def figures_read(standard: Listed) -> Text:
    """A standard's figures as they were understood, so that a misreading shows at once."""
    value = Text("value", "标准值") if standard.kind is Kind.GAS else Text("range", "测量范围")
    accuracy = Text("accuracy", "准确度")
    said = [
        _ROLES.get(each.role, role).followed_by(f"{_ends(each)} {each.unit}".rstrip())
        for role, figures in ((value, standard.spans), (accuracy, standard.accuracies))
        for each in figures
        if not each.role.startswith("other")
    ]
    return Text("; ", "；").join(said) if said else Text("none", "无")


def _ends(figure: Figure) -> str:
    return "～".join(dict.fromkeys(f"{float(end):g}" for end in figure[:2]))


def standard_state(held: Held) -> Text:
    """Words whether a standard can be used today, and if not, why."""
    if held.standard.retired_on:
        state = Text("faulty: {why}", "不合格：{why}")
        state = state if held.standard.faulty else Text("retired: {why}", "已停用：{why}")
        return state.format(why=held.standard.reason)
    if held.current.facts.is_valid(today := datetime.date.today()):
        return Text("in service", "在用")
    is_early = (held.expiry or today) >= today
    return Text("not yet valid", "尚未生效") if is_early else Text("expired", "已过期")


def of_conditions(conditions: Iterable[Condition]) -> Table:
    """Gives a row for each condition that has a value."""
    rows: list[list[Value]] = [
        [e.label, e.shown.followed_by(e.unit)] for e in conditions if e.value
    ]
    return Table(Text("Conditions", "校准条件"), (_ITEM, Text("Value", "内容")), rows)


def of_people(people: Iterable[Person]) -> Table:
    """Gives a row for each person, with their roles."""

    def roles(person: Person) -> Text:
        only = Text("approves only {specs}", "授权签字范围：{specs}").format(
            specs=AND.join(person.specs)
        )
        held = AND.join(Role(role).label for role in person.roles)
        return Text("; ", "；").join((held, only if person.specs else None))

    def state(person: Person) -> Text:
        if not person.is_active:
            return Text("left", "已停用")
        ready = person.has_usable_password()
        return Text("ready", "正常") if ready else Text("no password yet", "未设置密码")

    rows: list[list[Value]] = [[each.name, roles(each), each.title, state(each)] for each in people]
    headings = (Text("Name", "姓名"), Text("Roles", "角色"), Text("Title", "职务"), _STATE)
    return Table(Text("People", "人员"), headings, rows)


def detail_of(entry: Entry) -> Text:
    """An entry's facts in words."""
    facts = entry.facts or {}
    made = [each for each in entry.corrections if each.kind is not Subject.ACKNOWLEDGEMENT]
    job = made and Job.objects.filter(id=entry.job_id or 0).only("spec").first()
    return Text("; ", "；").join(
        (
            entry.detail,
            AND.join(Role(each).label for each in facts.get("roles", ())),
            AND.join(facts.get("specs", ())),
            NEXT_COUNT.followed_by(facts["first_count"]) if "first_count" in facts else None,
            MAY_APPROVE if facts.get("self_approval") else None,
            *(old_and_new(each, specification_of(job) if job else None) for each in made),
        )
    )


def of_trail(entries: Iterable[Entry]) -> Table:
    """Gives a row for each entry of the trail."""
    rows: list[list[Value]] = [
        [
            *(e.id, e.when[:19].replace("T", " "), e.who or "—", e.job_id),
            *(e.action_label, detail_of(e), place_of(e)),
        ]
        for e in entries
    ]
    headings = (Text("No.", "序号"), Text("When", "时间"), Text("Who", "操作人"), _JOB)
    more = Text("What", "操作"), Text("Detail", "内容"), Text("Where", "地点")
    return Table(Text("Trail", "操作记录"), (*headings, *more), rows)


def workbook(tables: Iterable[Table], language: Language) -> bytes:
    """A worksheet each. Text stays text: no formula is run, and no leading zero is lost."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    from gasrig.sheets.export import Cell, write_row

    def cell(value: Value) -> Cell:
        if isinstance(value, Text):
            return value.say(language)
        return Decimal(value) if isinstance(value, int) else value

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "gasrig"
    for table in tables:
        sheet = book.create_sheet(table.title.say(language))
        for number, row in enumerate([table.headings, *table.rows], start=1):
            write_row(sheet, number, [cell(each) for each in row])
        for number, column in enumerate(sheet.columns, start=1):
            column[0].font = Font(bold=True)
            for each in column:
                if each.data_type == "s":
                    each.number_format = "@"  # so that it stays text when it is edited, too
            widest = max(len(str(each.value or "").encode("gbk", "replace")) for each in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 3, _WIDEST)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def export(tables: Iterable[Table], path: Path, language: Language) -> None:
    """Writes tables as a new .xlsx file. It replaces none."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(_NOT_XLSX.format(path=path))
    if path.exists():
        raise InputError(_EXISTS.format(path=path))
    write_file(path, workbook(tables, language))
