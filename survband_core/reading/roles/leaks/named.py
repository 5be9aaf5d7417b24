"""Names that say a column is about the outcome."""

from survband_core.reading.table import Column, names

_AT_THE_END = names.AGE | names.END | names.FOLLOW | names.UNIT


def by_name(column: Column) -> str | None:
    if (names.words(column.name) | names.words(column.description)) & names.BEFORE:
        return None
    # A long label mentions much besides what the column is.
    brief = 0 < len(names.tokens(column.description)) <= 5
    return _by_words(column.name) or (_by_words(column.description) if brief else None)


def _by_words(name: str) -> str | None:
    found = names.words(name)
    if found & names.DEATH and not found & {"space", "receptor", "ligand"}:
        return "it is named as being about death"
    outcome = names.STATUS | names.TIME | names.UNIT | names.DATE
    # Alone, these also name free T4, specific gravity and progesterone.
    endpoint = found & names.OTHER_ENDPOINT - {"free", "specific", "prog"}
    if (
        endpoint
        or found
        & (names.SURVIVAL - {"overall"} | names.ALIVE - {"living"} | names.CENSOR | {"event"})
        or ("outcome" in found or {"vital", "status"} <= found)
        or (found & {"free", "prog"} and found & outcome)
        or (names.made_of(name, names.STATUS, names.FOLLOW) and found & {"status", "stat"})
    ):
        return "it is named as another endpoint"
    if (
        found & {"follow", "followup", "fup"}
        or ("fu" in found and "5" not in found)  # 5-FU is a drug
        or found & names.WHOLE["discontinuation"]
        or ("age" in found and found & {"exit", "last"} and names.made_of(name, _AT_THE_END))
        or ("last" in found and found & {"contact", "seen", "known", "visit"})
        # TCGA's name for the state of the disease at last contact.
        or found in ({"tumor", "status"}, {"person", "neoplasm", "cancer", "status"})
    ):
        return "it is named as something known only after follow-up"
    return None
