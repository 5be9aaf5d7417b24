"""The model check's charts for print, as SVG."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from survband_app.files.export.drawing import GREY, draw_image, key, printable
from survband_app.study import COLOURS, checking
from survband_app.study.wording import Naming, time_title
from survband_core.assessment import (
    MODEL_NAMES,
    AtTime,
    Effects,
    Estimate,
    Importance,
    ModelCheck,
)

_HALF_WIDTH = (3.6, 3.7)
_DASHES = {"guided": "-", "formula": "-", "published": "-.", "cox": "--"}


def _svg(draw: Callable[[Axes], list[Line2D]], inches: tuple[float, float]) -> bytes:
    return draw_image(draw, "svg", inches)


def _model_line(axes: Axes, name: str, x: np.ndarray, y: np.ndarray) -> Line2D:
    colour = checking.MODEL_COLOURS[name]
    return axes.plot(x, y, _DASHES[name], color=colour, label=MODEL_NAMES[name])[0]


def _reaches(figures: Sequence[Estimate]) -> np.ndarray:
    return np.abs(
        [[x.estimate - x.lower for x in figures], [x.upper - x.estimate for x in figures]]
    )


def calibration(check: ModelCheck, at: AtTime) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        own, colour = at.models[check.model], checking.MODEL_COLOURS[check.model]
        top = checking.calibration_top(at, check.model)
        axes.plot([0, top], [0, top], color=GREY, linewidth=0.6)
        if curve := own.curve:
            axes.fill_between(curve.at, curve.lower, curve.upper, color=colour, alpha=0.2, lw=0)
        seen = [group.observed for group in own.groups if group.observed]
        told = [group.predicted for group in own.groups if group.observed]
        heights = [each.estimate for each in seen]
        axes.errorbar(told, heights, _reaches(seen), fmt="o", color=colour, ms=3, lw=0.6)
        counts, edges = np.histogram(own.chance, 40, (0, top))
        floor = -0.16 * top
        spread = floor + 0.13 * top * counts / counts.max()
        axes.stairs(spread, edges, baseline=floor, fill=True, color=colour, alpha=0.5)
        axes.set(xlim=(0, top), ylim=(0, top), xlabel="Predicted chance", ylabel="Observed")
        axes.set_yticks([tick for tick in axes.get_yticks() if tick <= top])
        axes.set_ylim(floor, top)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
        curves = {name: each.curve for name, each in at.models.items() if each.curve}
        return [_model_line(axes, name, x.at, x.estimate) for name, x in curves.items()]

    return _svg(draw, _HALF_WIDTH)


def decision(at: AtTime) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        models = [name for name in at.models if name in _DASHES]
        keys = [_model_line(axes, x, at.thresholds, at.models[x].net_benefit) for x in models]
        keys += axes.plot(at.thresholds, at.treat_all, ":", color=GREY, label="Treat all")
        keys.append(axes.axhline(0, color=GREY, linewidth=0.8, label="Treat none"))
        axes.set(xlabel="Treat if the chance is at least", ylabel="Net benefit")
        axes.set_ylim(-0.15 * at.observed.estimate, 1.05 * at.observed.estimate)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        return keys

    return _svg(draw, _HALF_WIDTH)


def risk_groups(check: ModelCheck) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        curves = checking.group_curves(check)
        for _, colour, observed, predicted in curves.groups:
            axes.step(*observed, where="post", color=colour)
            axes.plot(*predicted, ":", color=colour)
        axes.set(xlabel=printable(time_title(curves.unit)), ylabel=printable(curves.title))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        return [key(name, color=colour) for name, colour, *_ in curves.groups]

    return _svg(draw, (7.0, 3.2))


def importance(found: Importance, naming: Naming) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        for place, loss in enumerate(found.losses.values()):
            colour, inside = (COLOURS[0],) * 2 if loss.side_of(0) > 0 else (GREY, "white")
            axes.errorbar(loss.estimate, place, None, _reaches([loss]), "o", c=colour, mfc=inside)
        names = list(map(printable, checking.covariate_ticks(found.losses, naming)))
        axes.set_yticks(range(len(names)), names)
        axes.axvline(0, color=GREY, linewidth=0.6)
        axes.set(xlabel="Concordance lost", ylim=(len(names) - 0.5, -0.5))
        return []

    return _svg(draw, (7.0, 0.7 + 0.22 * len(found.losses)))


def effect(effects: Effects, name: Hashable, naming: Naming) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        curve, top = effects.curves[name], checking.effects_top(effects)
        title = printable(checking.shortened(naming.heading(str(name)), 40))
        if checking.by_level(curve, bool(naming.labelled(str(name)))):
            places = range(len(curve.at))
            reaches = np.abs([curve.estimate - curve.lower, curve.upper - curve.estimate])
            axes.errorbar(curve.estimate, places, xerr=reaches, fmt="o", color=COLOURS[0])
            labels = list(map(printable, checking.level_ticks(name, curve.at, naming)))
            axes.set_yticks(places, labels)
            axes.set(xlabel="Chance", ylabel=title, xlim=(0, top), ylim=(len(labels) - 0.5, -0.5))
            axes.xaxis.set_major_formatter(PercentFormatter(1))
        else:
            axes.fill_between(curve.at, curve.lower, curve.upper, color=COLOURS[0], alpha=0.2, lw=0)
            axes.plot(curve.at, curve.estimate, color=COLOURS[0])
            axes.set(xlabel=title, ylabel="Chance", ylim=(0, top))
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        return []

    return _svg(draw, (3.6, 2.2))
