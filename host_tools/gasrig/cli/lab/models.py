"""`gasrig lab models`."""

from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab.shared import HERE, Folder, Who, logged_in, opened, present
from gasrig.common.text import Text


@described(
    Text(
        "List, take in or export the settings that read each model.",
        "列出、导入或导出各型号仪器的读数设置。",
    )
)
def models(
    add: Annotated[
        Path | None,
        typer.Option("--add", metavar="FILE"),
        Text("Take in a file of settings, such as another lab's.", "导入读数设置文件。"),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE"),
        Text("Add them to a .toml file, for another lab.", "导出到 .toml 文件，供其他实验室使用。"),
    ] = None,
    who: Who = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.plans.model_settings import add_to_file
    from gasrig.workflows import model_settings

    if add:
        model_settings.take_file(*logged_in(folder, who), add)
    settings = model_settings.every(opened(folder))
    if out:
        add_to_file(out, settings)
    present(None, model_settings.table_of(settings))
