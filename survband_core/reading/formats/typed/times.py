"""Dates and durations, which statistical programs store as counts from a day of their own."""

import re
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from survband_core.reading.formats import detect
from survband_core.reading.formats.raw import DAY, DAY_ZERO, as_text

# A display format is all that marks a date. ReadStat knows only the commonest, and wraps a
# duration round at 24 hours.
_SPSS = {
    "date": "[AEJS]?DATE|MOYR|QYR|WKYR",
    "instant": "DATETIME|YMDHMS",
    "duration": "[DM]?TIME",
}
_SAS = {
    "instant": "DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(IS|[BE])8601(D[NTXZ]|LX)"
    "|NLDATM(?!TM).*|[A-Z]{3}DFDT",
    "days": "DATE|DAY|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(IS|[BE])8601DA|MONYY|YYMON"
    "|(WEEK|WORD)DAT[EX]|WEEK[UVW]|YYWEEK[UVW]|WEEKDAY|DOWNAME|JULIAN|JULDAY|MONNAME|MONTH|QTRR?"
    "|YEAR|NENGO|MINGUO|H(EB)?DATE|NLDATE.*|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)",
    "duration": "TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(IS|[BE])8601(T[MXZ]|LZ)|NLTIM(E|AP)",
}
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}


def floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def instants(seconds: Any, zone: str = "") -> pa.Array:
    """Seconds since 1970, spelled as a clock in the zone showed them.

    By the clock, two midnights are whole days apart even if summer time began in between.
    """
    seconds = floats(seconds)
    # Beyond this lie the infinities and the placeholders for "never".
    missing = ~(np.abs(seconds) < 2.6e11)
    whole = np.round(np.where(missing, 0, seconds)).astype("M8[s]")
    # A zone that is not known leaves UTC, like one that is not given.
    with suppress(KeyError, ValueError, OSError, OverflowError):
        if zone:
            known = zone if re.fullmatch(r"[-+]\d\d:\d\d", zone) else ZoneInfo(zone)
            local = pd.DatetimeIndex(whole, tz="UTC").tz_convert(known)
            whole = local.tz_localize(None).as_unit("s").to_numpy()
    return as_text(pa.array(whole, mask=missing))


def displayed(values: pa.Array, program: str, display: str) -> tuple[pa.Array, str | None]:
    """Spell a column as its display format means it, with the unit if it is a duration."""
    if not display or not (pa.types.is_floating(values.type) or pa.types.is_integer(values.type)):
        return as_text(values), None
    counts = values.to_numpy(False).astype(float)
    counts[np.abs(counts) > 1e18] = np.nan
    if program == detect.STATA:
        meaning, counts = _stata(counts, display)
    else:
        formats = _SPSS if program in (detect.SPSS, detect.SPSS_PORTABLE) else _SAS
        name = re.sub(r"[\d.]*$", "", display.upper())
        meaning = next((kind for kind in formats if re.fullmatch(formats[kind], name)), "")
    # Thirty years of seconds are a date and a time, of which only the time is shown.
    if meaning == "duration" and not (counts > 1e9).any():
        return as_text(pa.array(counts, from_pandas=True)), "seconds"
    if not meaning:
        return as_text(values), None
    zero = np.datetime64(DAY_ZERO[program], "s").astype(float)
    text = instants(zero + counts * (DAY if meaning == "days" else 1))
    return pc.utf8_slice_codeunits(text, 0, 10) if meaning in ("date", "days") else text, None


def _stata(counts: np.ndarray, display: str) -> tuple[str, np.ndarray]:
    """The letter after %t gives what is counted; the rest only says how to show it."""
    found = re.match(r"%-?(?:t([cCdwmqh])|d)(.*)", display)
    if not found:
        return "", counts
    letter = found[1] or "d"
    if letter in "cC":
        clock_only = re.fullmatch(r"(?:[Hh][Hh]|[Mm]{2}|[Ss]+|[ap]m|[AP]M|[:._])+", found[2])
        return "duration" if clock_only else "instant", counts / 1000
    if letter == "d":
        return "days", counts
    known = np.abs(counts) < 1e6
    whole = np.where(known, counts, 0).astype(int)
    # Stata's year has 52 weeks, of which the last is longer.
    months, days = (
        (whole // 52 * 12, whole % 52 * 7) if letter == "w" else (whole * _MONTHS_IN[letter], 0)
    )
    first = (np.datetime64("1960-01") + months).astype("M8[D]") - np.datetime64("1960-01-01")
    return "days", np.where(known, first.astype(int) + days, np.nan)
