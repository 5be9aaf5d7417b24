"""What an author says at the head of their calculator."""

from dataclasses import dataclass

LONGEST_PREFACE = 300  # letters in each part


@dataclass(frozen=True)
class Preface:
    title: str = ""
    audience: str = ""  # the patients whom it is for
    contact: str = ""
