"""The reports of the software's validation that a register keeps."""

from importlib.metadata import version

from gasrig.common.text import Language
from gasrig.register import files
from gasrig.register.folder import Register, on_register
from gasrig.register.models import Entry, Person
from gasrig.register.terms import Action
from gasrig.reports.validation import Validation


@on_register
def validations(register: Register) -> list[Entry]:
    """Newest first. Each one's `facts` have the version, whether it passed, and the report."""
    return list(Entry.objects.filter(action=Action.VALIDATED).order_by("-id"))


def is_validated(register: Register) -> bool:
    """Whether the last validation was of the version that is installed, and passed."""
    last = [each.facts or {} for each in validations(register)[:1]]
    return any(each["passed"] and each["version"] == version("gasrig") for each in last)


def is_outdated(register: Register) -> bool:
    """A laboratory that has never validated the software is not reminded to."""
    return bool(validations(register)) and not is_validated(register)


@on_register
def validate_and_keep(register: Register, who: Person, language: Language) -> Validation:
    """Validates this installation, and keeps the report in the register."""
    from gasrig.workflows.validation import report_of, validate

    validation = validate()
    name, content = report_of(validation, language)
    with register.change(who) as change:
        report = change.keep(f"{files.RECORDS}/validation/{name}", content)
        facts = {"version": validation.version, "passed": not validation.failures, "report": report}
        change.note(Action.VALIDATED, None, validation.version, (), **facts)
    return validation
