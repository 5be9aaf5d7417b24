"""Each step's chart, and what can be read from it under the present settings."""

import numpy as np
import streamlit as st
from scipy.stats import norm

from survband_app.study.wording import at_time, confidence
from survband_app.web.charts import lesson as charts
from survband_app.web.charts import show_chart
from survband_app.web.escaping import escape_markdown
from survband_app.web.screens.lesson.controls import ALPHA, BAND, MATRIX, MOST_PAIRS, PAIR, PAIRS
from survband_app.web.screens.lesson.scene import Scene, in_words
from survband_app.web.visitor import Link
from survband_core.lesson import N_DRAWS, correlations, open_pair
from survband_core.messages import counted

_SHOWN_PAIRS = 20
_NAMED_IN_LEAF = 12


def _one_pair(scene: Scene, link: Link) -> None:
    case, pair = scene.lesson.case, link.value(PAIR)
    times = np.unique(np.append(scene.lesson.times, case.training.time[-1]))
    trees = open_pair(case, pair - 1, times)
    # A long grid is thinned, and here each jump should stand exactly above its patient.
    times = np.union1d(times, case.training.time[np.concatenate([tree.leaf for tree in trees])])
    trees = open_pair(case, pair - 1, times)
    figure = charts.pair_figure(trees, times, case.training, scene.label_of, scene.cohort.time_unit)
    end = 1.03 * max(scene.view_end, *(case.training.time[tree.leaf[-1]] for tree in trees))
    figure.update_xaxes(range=[-0.02 * end, end])
    show_chart(figure, "lesson_pair_chart", "Two trees' curves, above the patients of each half")
    st.markdown(f"**Our patient:** {escape_markdown(scene.values or 'no value is known')}.")
    for place, (column, tree) in enumerate(zip(st.columns(2), trees, strict=True)):
        names = [scene.label_of(row) for row in tree.leaf[:_NAMED_IN_LEAF]]
        more = len(tree.leaf) - len(names)
        leaf = f"The leaf holds patients {', '.join(names)}{f' and {more:,} more' if more else ''}"
        steps = [f"1. {escape_markdown(in_words(branch))}" for branch in tree.path]
        title = f":{['blue', 'orange'][place]}[**Tree {place + 1}**]"
        start = f"{title} starts with {counted(len(tree.rows), 'patient')}."
        column.markdown("\n".join([start, *steps, "", escape_markdown(leaf)]))
    later = sum(np.sum(case.training.time[tree.rows] > end) for tree in trees)
    st.markdown(
        f"This is pair {pair:,}. Each dot is a patient at their own time, hollow if censored. "
        "Each event in the leaf is a step in the curve."
        + (f" Zoom out to see {counted(later, 'later patient')}." if later else "")
    )


def _many_pairs(scene: Scene, link: Link) -> None:
    lesson, n_pairs = scene.lesson, link.value(PAIRS)
    mean, whole = lesson.moments(n_pairs).mean, lesson.moments().mean
    means = {f"Mean of {counted(n_pairs, 'pair')}": mean, f"Mean of {MOST_PAIRS:,} pairs": whole}
    trees = lesson.trees(min(n_pairs, _SHOWN_PAIRS))
    figure = charts.mean_figure(lesson.times, trees, means, scene.cohort.time_unit)
    figure.update_xaxes(range=[0, scene.view_end])
    show_chart(figure, "lesson_mean_chart", "Single trees' curves, and their mean")
    gap = f"The two means are at most **{abs(mean - whole).max():.3f}** apart. "
    st.markdown(f"{gap if n_pairs < MOST_PAIRS else ''}The first {len(trees)} trees are in grey.")


def _variance(scene: Scene, link: Link) -> None:
    lesson, n_pairs = scene.lesson, link.value(PAIRS)
    terms = lesson.terms(n_pairs)
    figure = charts.terms_figure(lesson.times, terms, scene.cohort.time_unit)
    show_chart(figure, "lesson_terms_chart", "Two variances, and their difference")
    st.markdown(
        f"With {counted(n_pairs, 'pair')}, the estimate is negative at "
        f"**{np.sum(terms.variance < 0)} of {len(lesson.times)}** times. Averaged over the times, "
        f"it is {terms.within.mean():.3g} − {terms.overall.mean():.3g} = "
        f"{terms.variance.mean():.2g}."
    )


def _repair(scene: Scene, link: Link) -> None:
    times, unit, name = scene.lesson.times, scene.cohort.time_unit, link.value(MATRIX)
    covariances = scene.lesson.covariances(link.value(PAIRS))
    matrix = correlations(covariances[name])
    left, right = st.columns(2)
    with left:
        figure = charts.repair_figure(times, covariances, unit)
        show_chart(figure, "lesson_repair_chart", "The raw, projected and smoothed variances")
    with right:
        figure = charts.correlation_figure(times, matrix, name, unit)
        show_chart(figure, "lesson_matrix_chart", "The correlation between each two times")
    means = ", ".join(f"{key} **{np.diag(each).mean():.3g}**" for key, each in covariances.items())
    impossible = np.mean(~(abs(matrix) <= 1 + 1e-9))
    st.markdown(
        f"Mean variance: {means}. Of the {name} correlations, **{impossible:.0%}** are "
        "impossible: beyond ±1, or blank for want of a positive variance."
    )


def _critical_value(scene: Scene, link: Link) -> None:
    times, draws, alpha = scene.lesson.times, scene.lesson.draws, link.value(ALPHA)
    left, right = st.columns([3, 2])
    with left:
        figure = charts.draws_figure(times, draws, alpha, scene.cohort.time_unit)
        show_chart(figure, "lesson_draws_chart", "Simulated errors, and two pairs of limits")
    with right:
        figure = charts.maxima_figure(draws, alpha)
        show_chart(figure, "lesson_maxima_chart", "A histogram of each curve's largest error")
    pointwise, simultaneous = draws.limits(alpha)
    st.markdown(
        f"Of {N_DRAWS:,} curves, **{np.mean(draws.maxima > pointwise):.0%}** "
        f":violet[**escape the pointwise limits**] (dashed, ±{pointwise:.2f}), and "
        f"**{np.mean(draws.maxima > simultaneous):.0%}** :orange[**escape the band**] (solid, "
        f"±{simultaneous:.2f}). Bonferroni's limits would be "
        f"±{norm.isf(alpha / 2 / len(times)):.2f}. The first {charts.SHOWN_DRAWS} curves are "
        f"drawn, for the forest of {MOST_PAIRS:,} pairs."
    )


def _running_out(scene: Scene, link: Link) -> None:
    lesson, unit, alpha = scene.lesson, scene.cohort.time_unit, link.value(ALPHA)
    bands = lesson.bands(alpha)
    shown = [bands["smoothed"], bands["pooled"]][: 2 if link.value(BAND) == "both" else 1]
    figure = charts.support_figure(shown, lesson.leaves_in_use(), unit)
    figure.update_xaxes(range=[0, scene.view_end])
    show_chart(figure, "lesson_support_chart", "The band, above the share of leaves still in use")
    last = max(int(np.sum(lesson.times <= scene.view_end)) - 1, 0)
    ends = ", and ".join(
        f"the {band.method} band runs from **{band.lower[last]:.2f} to {band.upper[last]:.2f}**"
        for band in shown
    )
    st.markdown(
        f"By the dashed line, at **{escape_markdown(at_time(shown[0].supported_until, unit))}**, "
        "half of the leaves have run out. Leaves of these sizes could never take the forest's "
        f"curve above **{lesson.ceiling():.2f}**. At the right edge, with {confidence(alpha)} "
        f"confidence, {ends}."
    )


PICTURES = (_one_pair, _many_pairs, _variance, _repair, _critical_value, _running_out)
