"""Dates in their usual spellings.

General parsers decide cell by cell whether the day or the month comes first, and so read
03/04/2020 and 13/04/2020 by different rules. Here a column is read under each order, and an order
counts only if it fits every date in the column.
"""

import datetime
import re
import unicodedata

import numpy as np
import pandas as pd
import pyarrow as pa

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

# The beginnings of the months' names in English, German, French, Spanish, Italian, Portuguese
# and Dutch.
_MONTHS = [
    re.compile(f"(?:{beginnings})[a-z]{{0,7}}")
    for beginnings in (
        *("jan|ene|gen", "feb|fev", "mar|mrt|mrz|maa", "apr|avr|abr", "may|mai|mag|mei"),
        *("jun|juin|giu", "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out"),
        *("nov", "dec|dez|dic"),
    )
]
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<a>\d{1,4})(?:[-/.年] ?| )(?P<b>\d\d?)(?:[-/.月] ?| )(?P<c>\d{4}|\d\d?)[.日]?"
    r"|(?P<day>\d\d?|\d{4})(?:st|nd|rd|th)?[-/. ]*(?:de |of )?(?P<month>[a-z]{3,10})[-/., ]*"
    r"(?:de )?(?P<year>\d{4}|\d\d)"
    r"|(?P<month2>[a-z]{3,10})[-/. ]*(?P<day2>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year2>\d{4}|\d\d)"
    r"|(?P<compact>(?:19|20)\d{6})(?:\.0)?)"
    r"(?:(?:,? |[t:])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|[a-z]{2,3}t|"
    r"(?P<sign>[-+])(?P<offset>\d\d):?(?P<minutes>\d\d)?)?)?"
)

Triple = tuple[int, int, int]


def _year(digits: str) -> int:
    """Two digits mean the latest such year that is not after next year."""
    if len(digits) != 2:
        return int(digits) if len(digits) == 4 else 0
    latest = datetime.date.today().year + 1
    return latest - (latest - int(digits)) % 100


def _month(name: str) -> int:
    return next((number for number, names in enumerate(_MONTHS, 1) if names.fullmatch(name)), 0)


def _triples(found: re.Match[str]) -> dict[str, Triple]:
    """Year, month and day under each order that the spelling allows."""
    if digits := found["compact"]:
        return dict.fromkeys(ORDERS, (int(digits[:4]), int(digits[4:6]), int(digits[6:])))
    if not found["a"]:
        day, year = found["day"] or found["day2"], found["year"] or found["year2"]
        if len(day) == 4:
            day, year = year, day
        month = _month(found["month"] or found["month2"])
        return dict.fromkeys(ORDERS, (_year(year), month, int(day)))
    a, b, c = found["a"], int(found["b"]), found["c"]
    if len(a) == 4:
        return dict.fromkeys(ORDERS, (int(a), b, int(c)))
    return {
        "dmy": (_year(c), b, int(a)),
        "mdy": (_year(c), int(a), b),
        "ymd": (_year(a), b, int(c)),
    }


def _time_of_day(found: re.Match[str]) -> datetime.timedelta:
    hour = int(found["hour"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    ahead = int(found["offset"] or 0) * 60 + int(found["minutes"] or 0)
    minute = int(found["minute"] or 0) - (-ahead if found["sign"] == "-" else ahead)
    return datetime.timedelta(hours=hour, minutes=minute, seconds=int(found["second"] or 0))


def _match(text: str) -> re.Match[str] | None:
    if len(text) > 50:
        return None
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return _DATE.fullmatch(text.lower())


def read_date(text: str) -> dict[str, datetime.datetime]:
    """One cell as a date under each order that makes it one."""
    dates: dict[str, datetime.datetime] = {}
    if found := _match(text):
        time = _time_of_day(found)
        for order, (year, month, day) in _triples(found).items():
            # Years such as 9999 are placeholders for "not yet".
            if 1800 <= year <= 2200 and 1 <= month <= 12:
                try:
                    dates[order] = datetime.datetime(year, month, day) + time
                except ValueError:
                    continue
    return dates


def read_dates(cells: pa.Array) -> dict[str, np.ndarray] | None:
    """A column under each order, NaT where a cell does not fit; None if it is not of dates."""
    present = cells.drop_null()
    probe = present[:: max(1, len(present) // 40)].to_pylist()
    if sum(bool(read_date(text)) for text in probe) <= len(probe) / 2:
        return None
    distinct = cells.dictionary_encode()
    dates = [read_date(text) for text in distinct.dictionary.to_pylist()] + [{}]
    positions = distinct.indices.fill_null(len(dates) - 1).to_numpy()
    return {
        order: pd.DatetimeIndex([date.get(order) for date in dates]).as_unit("s").values[positions]
        for order in ORDERS
    }


def fitting_orders(parses: dict[str, np.ndarray]) -> list[str]:
    """The orders under which every cell that can be a date is one."""
    valid = {order: ~np.isnat(dates) for order, dates in parses.items()}
    possible = np.logical_or.reduce(list(valid.values()))
    orders = [order for order in ORDERS if (valid[order] == possible).all()]
    if "dmy" in orders and "ymd" in orders:
        # 14/03/15 fits both. Two-digit years seldom come first, so that order stays in the running
        # only where it would gather the dates into fewer years.
        years = {o: len(np.unique(parses[o][possible].astype("M8[Y]"))) for o in ("dmy", "ymd")}
        if years["ymd"] >= years["dmy"] and not same_dates(parses["dmy"], parses["ymd"]):
            orders.remove("ymd")
    return orders


def same_dates(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.array_equal(first, second, equal_nan=True))
