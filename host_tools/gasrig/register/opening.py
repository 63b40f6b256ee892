"""Making a register, and opening one of any format up to ours."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import move, scratch_folder
from gasrig.common.text import Text
from gasrig.common.toml_files import too_new
from gasrig.model.specification import Catalogue
from gasrig.register import files, from_format_1
from gasrig.register.backup import back_up
from gasrig.register.folder import Change, Register

_APP = "register"
_BUILDING = ".new-register-"
_EXISTS = Text("{folder} already holds a register.", "{folder} 中已有台账。")
_IN_THE_WAY = Text(
    "{path} is in the way of a new register. Choose another folder.",
    "{path} 已存在，无法在此建立台账。请另选文件夹。",
)
_NONE = Text(
    "{folder} holds no register. Name its folder with --dir, or make one with `gasrig lab init`.",
    "{folder} 中没有台账。请用 --dir 指定台账所在的文件夹，或用 `gasrig lab init` 新建。",
)
_FOREIGN = Text(
    "{path} is empty, or is not a register's database. Go back to a backup.",
    "{path} 是空的，或不是台账的数据库。请改用备份。",
)


def is_register(folder: Path) -> bool:
    """Whether a folder holds a register's database."""
    return (folder / files.DATABASE).is_file()


def add_settings(django_settings: Mapping[str, Any]) -> None:
    """For a front end that has apps and middleware of its own. Its apps join the register's."""
    from django.test.utils import override_settings  # Django's one way to change them once started

    apps = dict.fromkeys([*settings.INSTALLED_APPS, *django_settings.get("INSTALLED_APPS", ())])
    override_settings(**{**django_settings, "INSTALLED_APPS": list(apps)}).enable()


@contextmanager
def creating(folder: Path, catalogue: Catalogue) -> Iterator[Change]:
    """The register is built aside, so that it comes into being whole or not at all."""
    if is_register(folder):
        raise InputError(_EXISTS.format(folder=folder))
    for path in (folder / files.SEAL, folder / files.RECORDS, folder / files.CERTIFICATES, folder):
        if path.is_file():
            raise InputError(_IN_THE_WAY.format(path=path))
    folder.mkdir(parents=True, exist_ok=True)
    with scratch_folder(folder, _BUILDING) as building, closing(connection):
        aside = Register(building.resolve(), catalogue)
        with aside.used():
            _migrate(aside, backed_up=False)
        with aside.change(None) as change:
            yield change
        connection.close()
        for path in list(aside.folder.rglob("*")):
            target = folder / path.relative_to(aside.folder)
            if path.is_file() and path.name not in (files.DATABASE, files.SEAL):
                target.parent.mkdir(parents=True, exist_ok=True)
                move(path, target)
        if is_register(folder):
            raise InputError(_EXISTS.format(folder=folder))
        for name in (files.DATABASE, files.SEAL):
            move(aside.folder / name, folder / name)


def open_folder(folder: Path, catalogue: Catalogue) -> Register:
    """Opens a register, migrates it if it is older, and finishes an interrupted change."""
    if not is_register(folder):
        raise InputError(_NONE.format(folder=folder))
    register = Register(folder.resolve(), catalogue)
    with register.used():
        connection.close()  # the file may have been replaced since this process last had it open
        _migrate(register, backed_up=True)
        register.recover()
    # A server's new threads start from the settings.
    settings.DATABASES["default"]["NAME"] = os.fspath(register.folder / files.DATABASE)
    return register


def _migrate(register: Register, *, backed_up: bool) -> None:
    """A register's format is the number of its last migration."""
    executor = MigrationExecutor(connection)
    applied = {name for app, name in executor.loader.applied_migrations if app == _APP}
    known = {name for app, name in executor.loader.disk_migrations if app == _APP}
    found = max((int(name[:4]) for name in applied if name[:4].isdecimal()), default=0)
    if applied - known:
        raise too_new(register.folder, max(found, len(known) + 1))
    if backed_up and not applied:
        raise GasrigError(_FOREIGN.format(path=register.folder / files.DATABASE))
    if backed_up and known - applied:
        name = f"format {found} {datetime.now():%Y-%m-%d %H%M%S}"
        back_up(register, register.folder / files.BACKUPS / name)
    if plan := executor.migration_plan(targets := executor.loader.graph.leaf_nodes()):
        from_format_1.CATALOGUE.set(register.catalogue)
        executor.migrate(targets, plan)
