"""The times and starts that a calculator offers, and the units in which others can be typed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from survband_app.study.horizons import MAX_HORIZONS, offered_times, round_times, typed_unit
from survband_app.study.outlook import Sheet
from survband_app.study.subjects import as_frame
from survband_app.study.wording import (
    PER_YEAR,
    ROUND_YEAR,
    Clock,
    Terms,
    as_age,
    time_names,
    time_title,
)
from survband_core import Formula
from survband_core.cohort import Cohort, measured_again, outcome_array
from survband_core.formula import parts_of


def times_part(sheet: Sheet, formula: Formula) -> dict[str, Any]:
    first, end, terms = formula.start_, parts_of(formula).times[-1], Terms.of(sheet.cohort)
    cohort, unit = _ending_at(sheet.cohort, end), terms.unit
    has_events = np.any([own.hazard for own in parts_of(formula).causes], axis=0)
    last = float(np.array(parts_of(formula).times[1:])[has_events][-1])

    def moments(times: Iterable[float]) -> list[dict[str, Any]]:
        names = time_names([time for time in times if first < time <= end], unit)
        return [{"time": x, "name": as_age(name, terms.by_age)} for x, name in names.items()]

    finer, clock = round_times(cohort, first), Clock.for_span(end, unit)
    starts = [time for time in finer if time < last][-MAX_HORIZONS - 1 : -1]
    typed = typed_unit(cohort)
    (usual,) = formula.predict_band(as_frame(cohort, [sheet.consultation.patient]), [end])
    return {
        "times": moments(offered_times(cohort, first)),
        "finer_times": moments(finer),
        "usual_time": min(sheet.time, usual.supported_until),
        "end": moments([end])[0],
        "starts": [
            {"time": first, "name": terms.at(first) if first else "The start"},
            *moments(starts),
        ],
        "last_start": last,
        # At a landmark the values are those of that time, so the curve can start at no other.
        "has_one_start": bool(measured_again(sheet.cohort)),
        "start_beyond": "The data have too few patients to start there. Give "
        f"{'an age' if terms.by_age else 'a time'} from {terms.at(first)}, and before "
        f"{terms.about(last)}.",
        "by_age": terms.by_age,
        "age_title": f"Age now ({typed})" if typed else "Age now",
        "units": [_unit(name, terms) for name in dict.fromkeys([typed, clock.unit])],
        "gain_units": [
            *(
                {"name": "months", "length": year / 12, "from": year}
                for year in filter(None, [PER_YEAR.get(unit or "")])
            ),
            {"name": unit or "units", "length": 1, "from": 0},
        ],
        "axis": {"length": clock.length, "title": time_title(clock.unit, terms.by_age)},
    }


def _ending_at(cohort: Cohort, end: float) -> Cohort:
    """So that the few who were followed longest have no say in which times are offered."""
    event, time = cohort.y["event"], cohort.y["time"]
    return replace(cohort, y=outcome_array(event * (time <= end), np.minimum(time, end)))


def _unit(name: str | None, terms: Terms) -> dict[str, Any]:
    """Its names have # for the number."""
    year = PER_YEAR if terms.by_age else ROUND_YEAR
    many = as_age(f"# {name}" if name else "time #", terms.by_age)
    length = 1 if name == terms.unit else year[terms.unit or ""]
    return {"name": name or "", "length": length, "one": many.removesuffix("s"), "many": many}
