"""The event's name is suggested where the file says it, and only there."""

import io

import pandas as pd
import pytest

from survband_core import read_cohort

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def name_of(frame, **options):
    frame = frame.assign(x=[3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8])
    return read_cohort(io.StringIO(frame.to_csv(index=False)), covariates="x", **options).event_name


@pytest.mark.parametrize(
    ("time", "status", "levels", "chosen", "expected"),
    [
        ("time", "status", "Dead|Alive", 1, "death"),
        ("Zeit", "Status", "tot|lebt", 1, "death"),
        ("temps", "statut", "Récidive|Censuré", 1, "recurrence"),
        ("tiempo", "muerte", "sí|no", 1, "death"),
        ("time", "status", "1:DECEASED|0:LIVING", 1, "death"),
        ("time", "status (2 = relapse, 1 = censored)", "2|1", 1, "relapse"),
        ("time", "status", "Death|Recurrence|No event", 2, "recurrence or death"),
        ("time", "status", "Died of melanoma|Died of other causes|Alive", 1, "death from melanoma"),
        ("time", "status", "Died of melanoma|Died of other causes|Alive", 2, "death"),
        ("time", "status", "Cancer death|Other death|Alive", 1, None),
        ("time", "status", "Alive|Dead", 1, None),
        ("time", "status", "No relapse|Relapse", 1, None),
        ("time", "status", "1|0", 1, None),
        ("survival time", "status", "1|0", 1, None),
        ("time", "died", "yes|no", 1, "death"),
        ("time", "died", "no|yes", 1, None),
        ("time", "alive", "0|1", 1, "death"),
        ("time", "alive", "1|0", 1, None),
        ("time", "OS_STATUS", "1|0", 1, "death"),
        ("time", "Verstorben", "1|0", 1, "death"),
        ("time", "cv_death", "1|0", 1, "death from cardiovascular causes"),
        ("time", "DSS", "1|0", 1, "death from the disease"),
        ("time", "Relapse or death", "1|0", 1, "relapse or death"),
        ("time", "pfs_event", "1|0", 1, "progression or death"),
        ("time", "Event-free survival", "1|0", 1, None),
        ("Disease-free survival", "event", "1|0", 1, "recurrence or death"),
        ("Months from transplant to relapse", "status", "1|0", 1, "relapse"),
        ("Days since stroke", "status", "1|0", 1, None),
        ("os_months", "relapse", "1|0", 1, "relapse"),
        ("os_months", "cnsr", "0|1", 1, "death"),
    ],
)
def test_from_the_values_or_else_the_names(time, status, levels, chosen, expected):
    levels = levels.split("|")
    frame = pd.DataFrame({time: range(5, 17), status: levels * (12 // len(levels))})
    assert name_of(frame, time=time, event=status, event_values=levels[:chosen]) == expected


def test_from_the_name_of_a_date():
    dates = {"start": "2019-01-20", "Date of recurrence": ["2020-01-20", None] * 6}
    frame = pd.DataFrame(dates | {"last seen": "2021-01-20"})
    options = {"start": "start", "censored_time": "last seen"}
    event = "Date of recurrence"
    assert name_of(frame, time=event, event=event, **options) == "recurrence"


def test_from_a_variables_label():
    file = io.BytesIO()
    frame = pd.DataFrame({"t": range(5, 17), "d": [1, 0] * 6, "x": [3, 1, 4] * 4})
    frame.to_stata(file, write_index=False, variable_labels={"d": "Patient relapsed"})
    file.seek(0)
    assert read_cohort(file, time="t", event="d", event_values=[1]).event_name == "relapse"
