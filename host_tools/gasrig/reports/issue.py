"""What issuing adds to a calibration: its number, its signatories and its date."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from gasrig.model.record import Record
from gasrig.reports.lab import LabFile, Words


@dataclass(frozen=True)
class Replaced:
    """The certificate that an issue takes the place of (ISO/IEC 17025 §7.8.8)."""

    number: str
    why: str
    day: datetime.date | None = None  # on which it was issued


@dataclass(frozen=True)
class Issue:
    number: str
    calibrator: str
    checker: str
    approver: str
    day: datetime.date
    approver_title: str = ""  # the lab file's, if blank
    replaces: Replaced | None = None
    # PNG pictures, under "seal", "calibrator", "checker" and "approver".
    pictures: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    is_signed: bool = False  # digitally, once it has been set

    def applied_to(self, record: Record) -> Record:
        """With the issue's number and names, whatever was typed."""
        names = {"calibrator": self.calibrator, "checker": self.checker}
        record = record.with_details({"certificate_number": self.number, **names})
        return replace(record, awaits_issue=False)

    def signing(self, lab: LabFile) -> LabFile:
        """With the issue's approver."""
        people = {"approver": Words(zh=self.approver)}
        if self.approver_title:
            people["approver_title"] = Words(zh=self.approver_title)
        return lab.model_copy(update={"signatories": lab.signatories.model_copy(update=people)})
