"""The laboratory's people, their roles and their passwords."""

from collections.abc import Iterable

from django.contrib.auth.hashers import check_password, make_password

from gasrig.common.errors import InputError
from gasrig.common.spelling import quoted
from gasrig.common.text import AND, OR, Text, located
from gasrig.register.folder import Change, Register, on_register
from gasrig.register.models import Person
from gasrig.register.search import key
from gasrig.register.terms import Action, Role
from gasrig.workflows.lab.catalogue import lab_catalogue
from gasrig.workflows.lab.known import named as named
from gasrig.workflows.lab.typed import line

SHORTEST_PASSWORD = 6
NAME = Text("Name", "姓名")
TITLE = Text("Title", "职务")
_NOBODY = Text(
    "{name} is not one of the register's people (`gasrig lab people` lists them). A manager can"
    " add them (`gasrig lab person`).",
    "台账中没有{name}这个人（可用 `gasrig lab people` 查看）。管理员可以添加（`gasrig lab"
    " person`）。",
)
_NO_PASSWORD = Text(
    "{name} has no password yet. Have one set (`gasrig lab password`).",
    "{name}尚未设置密码。请先设置（`gasrig lab password`）。",
)
_WRONG = Text("The password for {name} is wrong.", "{name}的密码不正确。")
_WRONG_EITHER = Text("The name or the password is wrong.", "姓名或密码不正确。")
_LEFT = Text("{name} no longer works in this register.", "{name}已被停用。")
_LACKS_ROLE = Text(
    "This needs the role of {roles}, which {name} lacks.",
    "此操作须由{roles}完成，{name}没有该角色。",
)
_NEEDS_MANAGER = Text(
    "This needs a manager: {names} (name one with `--as`).",
    "此操作须由管理员完成：{names}（请用 `--as` 指定）。",
)
_LAST_MANAGER = Text(
    "The register must keep one manager who has a password.",
    "台账中必须至少保留一名已设置密码的管理员。",
)
TAKEN = Text("Another person is already called {name}.", "已有另一人名为{name}。")
_NO_ROLE = Text("{typed} is not a role. They are {roles}.", "没有{typed}这个角色。可选：{roles}。")
_SHORT = Text(
    f"A password needs at least {SHORTEST_PASSWORD} characters.",
    f"密码至少要有 {SHORTEST_PASSWORD} 个字符。",
)


@on_register
def people(register: Register) -> list[Person]:
    """Lists everybody, the active ones first."""
    return list(Person.objects.order_by("-is_active", "id"))


@on_register
def person(register: Register, person_id: int) -> Person | None:
    """For a session that has logged in before. None once they have left."""
    return Person.objects.filter(id=person_id, is_active=True).first()


@on_register
def is_unguarded(register: Register) -> bool:
    """Until a manager has a password, anybody may set the register up."""
    return not _managers()


@on_register
def account(register: Register, name: str) -> str:
    """The same for all of a person's names, and as good for a name that nobody has."""
    return key(found.name if (found := named(name)) else name)


@on_register
def log_in(register: Register, name: str, password: str, *, discreetly: bool = False) -> Person:
    """`discreetly`: neither the refusal nor its time tells whether there is such a person."""
    if discreetly:
        found = named(name)
        if check_password(password, found.password if found else "!") and found and found.is_active:
            return found
        raise InputError(_WRONG_EITHER)
    found = who_may_log_in(register, name)
    if not check_password(password, found.password):
        raise InputError(located(_WRONG.format(name=found.name), key="password"))
    return found


@on_register
def who_may_log_in(register: Register, name: str) -> Person:
    """So that nobody is asked for a password that could not be right."""
    found = need_named(name)
    if not found.is_active:
        raise InputError(_LEFT.format(name=found.name))
    if not found.has_usable_password():
        raise InputError(_NO_PASSWORD.format(name=found.name))
    return found


@on_register
def save_person(
    register: Register,
    who: Person | None,
    name: str,
    roles: Iterable[str] | None = None,
    *,
    name_en: str | None = None,
    title: str | None = None,
    title_en: str | None = None,
    active: bool | None = None,
    password: str | None = None,
    specs: Iterable[str] | None = None,
) -> Person:
    """Adds a person, or changes what is given of one. Nobody is renamed or deleted."""
    hashed = None if password is None else hashed_password(password)
    with register.change(who) as change:
        need_manager(who)
        was_guarded = bool(_managers())
        saved = named(name) or Person(name=line(NAME, name), password=make_password(None))
        if roles is not None:
            saved.roles = sorted({_role(each).value for each in roles})
        if specs is not None:
            saved.specs = sorted({lab_catalogue().resolve(each).name for each in specs})
        for field, label, typed in (
            ("name_en", NAME, name_en),
            ("title", TITLE, title),
            ("title_en", TITLE, title_en),
        ):
            if typed is not None:
                setattr(saved, field, line(label, typed, required=False))
        saved.is_active = saved.is_active if active is None else active
        saved.password = hashed or saved.password
        keep_person(change, saved)
        if was_guarded and not _managers():
            raise InputError(_LAST_MANAGER)
    return saved


@on_register
def set_password(register: Register, who: Person | None, name: str, password: str) -> None:
    """One's own, or as a manager anybody's."""
    hashed = hashed_password(password)
    with register.change(who) as change:
        found = need_named(name)
        if not (who and who.id == found.id):
            need_manager(who)
        found.password = hashed
        change.save(found)
        change.note(Action.PASSWORD, detail=found.name)


def check_new_password(password: str) -> None:
    if len(line(Text("Password", "密码"), password, required=False)) < SHORTEST_PASSWORD:
        raise InputError(located(_SHORT, key="new_password"))


def hashed_password(password: str) -> str:
    check_new_password(password)
    return make_password(password)


def keep_person(change: Change, saved: Person) -> None:
    if (other := named(saved.name_en)) and other.id != saved.id:
        raise InputError(located(TAKEN.format(name=quoted(saved.name_en)), key="name_en"))
    change.save(saved)
    roles = saved.roles if saved.is_active else []
    change.note(Action.PERSON, detail=saved.name, roles=roles, specs=saved.specs)


def need_role(who: Person, *roles: Role) -> None:
    """Asks the register afresh, as a role may have been taken away since they logged in."""
    who.refresh_from_db()
    if not who.is_active:
        raise InputError(_LEFT.format(name=who.name))
    if roles and (lack := lacks_role(who, *roles)):
        raise InputError(lack)


def lacks_role(who: Person, *roles: Role) -> Text | None:
    """Says why a person may not act, if they have none of these roles."""
    if set(roles) & set(who.roles):
        return None
    return _LACKS_ROLE.format(name=who.name, roles=OR.join(role.label for role in roles))


def need_manager(who: Person | None) -> None:
    """Refuses anybody but a manager, once the register has one."""
    if managers := _managers():
        if who is None:
            raise InputError(_NEEDS_MANAGER.format(names=AND.join(each.name for each in managers)))
        need_role(who, Role.MANAGER)


def _managers() -> list[Person]:
    active = Person.objects.filter(is_active=True)
    return [each for each in active if Role.MANAGER in each.roles and each.has_usable_password()]


def need_named(name: str) -> Person:
    """Gives the person with this Chinese or English name, or refuses."""
    if found := named(name):
        return found
    raise InputError(_NOBODY.format(name=quoted(name)))


def _role(typed: str) -> Role:
    for role in Role:
        if key(typed) in role.label:
            return role
    raise InputError(_NO_ROLE.format(typed=quoted(typed), roles=AND.join(r.label for r in Role)))
