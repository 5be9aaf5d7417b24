"""A forest plot for print, as SVG."""

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from survband_app.files.export.drawing import GREY, draw_image, printable
from survband_app.study import COLOURS
from survband_app.study.intervals import Intervals


def intervals_image(found: Intervals) -> bytes:
    def draw(axes: Axes) -> list[Line2D]:
        for place, row in enumerate(found.rows):
            if x := row.figure:
                axes.plot([x.lower, x.upper], [place, place], color=GREY, linewidth=1)
                inside = "white" if row.hollow else COLOURS[0]
                axes.plot(x.estimate, place, "s", color=COLOURS[0], mfc=inside, ms=5)
        places = range(len(found.rows))
        axes.set_yticks(places, [", ".join(map(printable, row.lines(30))) for row in found.rows])
        axes.axvline(found.are_ratios * 1, color=GREY, linewidth=0.6)
        if found.are_ratios:
            axes.set_xscale("log")
            axes.set_xticks(found.ticks, [f"{x:g}" for x in found.ticks])
            axes.minorticks_off()
        axes.set(xlabel=printable(found.axis, 90), xlim=found.span, ylim=(len(places) - 0.5, -0.5))
        return []

    return draw_image(draw, "svg", (7.0, 0.7 + 0.24 * len(found.rows)))
