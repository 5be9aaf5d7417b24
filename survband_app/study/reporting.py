"""Whom a study's report and other files are about: those whom the user chose."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from survband_app.study.outlook import Consultation
from survband_app.study.subjects import Subject, free_label


def form_patients(
    consultation: Consultation | None, new: Mapping[str, Subject], is_taken: Callable[[str], bool]
) -> tuple[Subject, ...]:
    """The Patient page's patient and its pinned one, if entered, each with a label of their own.

    One who is also among the ``new`` patients goes by the label that they have there.
    """
    found: list[Subject] = []
    if consultation is None:
        return ()
    is_entered = len(consultation.assumed) < len(consultation.patient.values)
    patient = consultation.patient if is_entered else None
    for subject, suffix in (patient, ""), (consultation.pinned, " pinned"):
        if subject is None or subject.is_blank or any(_same(subject, x) for x in found):
            continue
        if subject.is_new:
            name = f"{subject.label} copy" if subject.label else free_label(None, is_taken)
            named = replace(subject, label=free_label(name + suffix, is_taken))
            subject = next((x for x in new.values() if _same(subject, x)), named)
        found.append(subject)
    return tuple(found)


def _same(first: Subject, second: Subject) -> bool:
    return (first.given, first.row) == (second.given, second.row)
