"""The calibration procedures, one package each, and the catalogue of those that gasrig ships."""

from collections.abc import Iterable
from pathlib import Path

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located
from gasrig.model.specification import Catalogue
from gasrig.specs import breath_alcohol, cems, detector, fume, fume_reference

CATALOGUE = Catalogue(
    breath_alcohol.SPECIFICATION,
    cems.SPECIFICATION,
    detector.SHIPPED,
    fume.SPECIFICATION,
    fume_reference.SPECIFICATION,
    from_file=detector.from_file,
)
USUAL = detector.SHIPPED.name  # which a laboratory's first job starts on


def catalogue_with(spec_files: Iterable[Path] | None) -> Catalogue:
    """The shipped specifications, and those of a laboratory's files. A bad file is refused."""
    catalogue = CATALOGUE
    for path in spec_files or ():
        from gasrig.common.toml_files import read_toml  # late: pydantic is slow to import
        from gasrig.specs.detector.file import kept_form

        file = kept_form(read_toml(path), str(path), catalogue)
        if (name := detector.from_file(file).name) in catalogue and catalogue[name].file != file:
            twice = Text("another of the files has this id.", "与另一个规范文件的标识相同。")
            raise InputError(located(path, "id", twice, key="id"))
        catalogue = catalogue.with_files(file)
    return catalogue
