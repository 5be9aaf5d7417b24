"""What a column's name says about it. These are hints: the user has the last word."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = {
    "hours": _set("hour hours hrs"),
    "days": _set("day days tage jours dias giorni dagen"),
    "weeks": _set("week weeks wk wks wochen semaines semanas"),
    "months": _set("month months mo mos mth mths monate mois meses mesi maanden"),
    "years": _set("year years yr yrs jahre annees anos anni jaren"),
}
UNIT = frozenset().union(*UNITS.values())
TIME = _set("time duration length len tte aval zeit temps duree tiempo tempo tijd")
FOLLOW = _set("follow followup fu fup fol obs observation observed last contact seen suivi")
SURVIVAL = _set("survival surv os overall uberleben uberlebens survie supervivencia")
DEATH = _set("death dead died die deceased dth mortality dod tod verstorben deces muerte obito")
ALIVE = _set("alive living survived survivor")
OTHER_ENDPOINT = _set(
    "dfs pfs rfs efs dss css mfs dmfs pfi dfi ttp relapse relapsed recurrence recurred recur "
    "progression progressed prog free specific"
)
STATUS = _set("status stat event outcome vital delta failure failed fail statut estado ereignis")
CENSOR = _set("cens censor censored censoring cnsr")
ORIGIN = _set(
    "start begin entry origin index baseline diagnosis diag dx randomisation randomization "
    "randomised randomized rand enrolment enrollment enrolled inclusion admit admission accept "
    "surgery operation onset"
)
END = _set("end stop exit")
BIRTH = _set("birth born dob")
# "Prior relapse" and "family history of sudden death" are known at the start.
BEFORE = _set("prior previous prev history hx family baseline pre past father mother predicted")
DATE = _set("date dt datum fecha")
FILLER = _set(
    "to of in up or at the is until total patient disease indicator ind flag known occurred"
)

_KNOWN = frozenset().union(
    *(UNIT, TIME, FOLLOW, SURVIVAL, DEATH, ALIVE, OTHER_ENDPOINT, STATUS, CENSOR),
    *(ORIGIN, END, BIRTH, BEFORE, DATE, FILLER),
)
# The abbreviations of textbooks and of CDISC.
_SHORT = {
    "t": "time",
    "stime": "survival time",
    "ftime": "follow time",
    "dtime": "death time",
    "rtime": "relapse time",
    "ptime": "progression time",
    "pstat": "progression status",
    "fstat": "follow status",
    "fstatus": "follow status",
    "fdate": "follow date",
    "adt": "end date",
    "tstart": "start time",
    "tstop": "stop time",
}
# "1 = dead", as in "Status (1 = dead, 0 = alive)".
LEGEND = re.compile(r"(\d+) ?[=:] ?([^\W\d][^\d,;/()\[\]=]*)")
_LONGEST = 200

_NUMBERED = "(?:id|ids|identifier|no|nr|num|number|code|barcode|key)"
_PERSON = "(?:patient|pat|pt|subject|subj|participant|person|case|record|individual|animal)"
# From the surest to the least sure.
_SUBJECT_NAMES = [
    re.compile(pattern)
    for pattern in (
        "usubjid|uniquesubjectid",
        rf"(?:bcr)?{_PERSON}(?:submitter)?{_NUMBERED}|[ps]?id|mrn|seqn|idno|idnum|id{_PERSON}",
        rf"{_PERSON}|(?:study|hospital|nhs)(?:id|no|number)|identifier",
    )
]
_IDENTIFIER = re.compile(
    rf"(?:{_PERSON}|site|study|sample|centre|center|hosp|fam|family|u?subj)id|uuid|guid|mrn|ssn"
    r"|(?:first|last|full|sur|patient)?name|initials|email|phone|address"
)
_ROW_NUMBER = re.compile(r"row(?:names?|number|no|id)?|unnamed|index(?:level)?|column")


def plain(text: str) -> str:
    """Without accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text[:_LONGEST]))


def _cut(token: str) -> list[str] | None:
    """Cut "obsmonths" into known words, if it is made of nothing else."""
    cuts: dict[int, list[str]] = {0: []}
    for end in range(1, len(token) + 1):
        start = next((i for i in cuts if token[i:end] in _KNOWN), None)
        if start is not None:
            cuts[end] = [*cuts[start], token[start:end]]
    return cuts.get(len(token))


def words(name: str) -> frozenset[str]:
    """The words of a name, however they are joined: OS_MONTHS, osMonths, osmonths."""
    # The table numbers a second column of one name, which is no less likely than the first.
    name = re.sub(r" \([2-9]\)$", "", name)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", LEGEND.sub(" ", plain(name))).lower()
    tokens = re.findall(r"[^\W\d_]+|\d+", text)
    if "".join(tokens) in _SHORT:
        tokens = ["".join(tokens)]
    else:
        # Beside other words, a lone t is a tumour's stage.
        tokens = ["tumour" if token == "t" else token for token in tokens]
    return frozenset(word for token in tokens for word in _parts(token))


def _parts(token: str) -> list[str]:
    return _SHORT[token].split() if token in _SHORT else _cut(token) or [token]


def made_of(name: str, *vocabularies: frozenset[str]) -> bool:
    """Whether a name has no words but these and the likes of "to" and "of"."""
    found = words(name) - FILLER
    return bool(found) and not found.difference(*vocabularies)


def endpoint(name: str) -> frozenset[str]:
    """What a time and its status have in common: {"pfs"}, {"death"}, or nothing."""
    found = words(name)
    if other := found & OTHER_ENDPOINT:
        return frozenset(word[:4] for word in other - {"free"} or other)
    return frozenset({"death"} if found & (SURVIVAL | DEATH | ALIVE | {"vital"}) else ())


def unit_in(text: str) -> str | None:
    found = words(text)
    units = [unit for unit, spellings in UNITS.items() if found & spellings]
    return units[0] if len(units) == 1 else None


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", plain(name).lower().replace("#", "no"))


def subject_rank(name: str) -> int | None:
    """How surely the column names subjects, with 0 for surest; None if it does not."""
    letters = _letters(name)
    return next((i for i, pattern in enumerate(_SUBJECT_NAMES) if pattern.fullmatch(letters)), None)


def is_identifier(name: str) -> bool:
    return bool(words(name) & {"id", "uuid", "identifier"} or _IDENTIFIER.fullmatch(_letters(name)))


def is_row_number(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(_letters(name)))
