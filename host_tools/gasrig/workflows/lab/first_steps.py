"""From nothing, or from a register that nobody guards yet, to one that a person can work in."""

from pathlib import Path

from gasrig.common.text import Text
from gasrig.register.folder import Register
from gasrig.register.models import Person
from gasrig.register.numbering import check_pattern
from gasrig.register.terms import Role
from gasrig.reports.lab import LAB_KEYS
from gasrig.workflows.lab import laboratory, people, registers
from gasrig.workflows.lab.typed import line

_HERE = Text("This laboratory", "本实验室")._asdict()


def set_up(
    folder: Path, *, lab_name: str, address: str, pattern: str, name: str, title: str, password: str
) -> tuple[Register, Person]:
    """The first person has every role. Nothing is made until all that was typed is sound."""
    words = {"name": lab_name, "address": address}
    words = {key: line(LAB_KEYS[key], typed) for key, typed in words.items()}
    check_pattern(pattern)
    line(people.NAME, name)
    title = line(people.TITLE, title, required=False)
    people.check_new_password(password)
    make = registers.open_register if registers.is_register(folder) else registers.create_register
    register = make(folder)
    kept = laboratory.lab(register).details
    details = {
        key: kept[key] | {"zh": typed} if isinstance(kept.get(key), dict) else typed
        for key, typed in words.items()
    }
    laboratory.save_details(register, None, {"place": kept.get("place") or _HERE} | details)
    laboratory.save_rules(register, None, pattern=pattern)
    person = people.save_person(
        register, None, name, list(Role), title=title or None, active=True, password=password
    )
    return register, person
