"""Which covariates the forest relies on, and what each does to its prediction."""

import streamlit as st

from survband_app.study import checking
from survband_app.study.wording import Naming
from survband_app.web.charts import model_check as charts
from survband_app.web.charts import show_chart
from survband_app.web.escaping import escape_markdown
from survband_core.assessment import Effects, Importance, ModelCheck

_PER_ROW = 3


def importance(check: ModelCheck, found: Importance, naming: Naming) -> None:
    st.markdown(escape_markdown(checking.importance_finding(found, naming)))
    about = "The loss of concordance when each covariate is shuffled, with 95% intervals"
    show_chart(charts.importance_figure(found, naming), "importance_chart", about, zoom=False)
    st.caption(checking.importance_note(check, found))


def effects(check: ModelCheck, found: Effects, naming: Naming) -> None:
    st.markdown(
        f"A typical patient's {escape_markdown(checking.chance_title(check))}, as one covariate "
        "is changed. It is an association, and not what a treatment would do."
    )
    top, curves = checking.effects_top(found), list(found.curves.items())
    per_row = 2 if len(curves) == 4 else _PER_ROW
    for number, (name, curve) in enumerate(curves):
        if number % per_row == 0:
            places = st.columns(per_row)
        with places[number % per_row]:
            about = f"The chance at each value of covariate {number + 1}, with 95% limits"
            show_chart(
                charts.effect_figure(name, curve, top, naming),
                f"effect_{number}",
                about,
                zoom=False,
            )
    st.caption(escape_markdown(checking.effects_note(found, naming)))
