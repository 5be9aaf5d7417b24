"""Drives the app's pages without a browser, through Streamlit's AppTest."""

import html
import re

from patience import PATIENCE
from streamlit.testing.v1 import AppTest

from survband_app.locations import SITE


def new_app(script="app.py", **state):
    """It has not run yet, and has this in its session state."""
    app = AppTest.from_file(SITE / script, default_timeout=PATIENCE)
    for name, value in state.items():
        app.session_state[name] = value
    return app


def at_page(page, **state):
    return new_app(**state).switch_page(f"pages/{page}.py")


def run(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception
    return app


def run_cleanly(app_or_widget):
    """Nor may the page show an error message."""
    app = app_or_widget.run()
    assert [each.value for each in [*app.exception, *app.error]] == []
    return app


def plain(markdown):
    return markdown.replace("\\", "").replace("\u200b", "").replace("**", "")


def labelled(widgets, start):
    return next(each for each in widgets if plain(each.label).startswith(start))


def button(app, label):
    return next(each for each in app.button if each.label == label)


def press(app, label):
    return run(button(app, label).click())


def choices(app):
    """What the visitor has chosen for the data in use."""
    return [*app.session_state["choices"].values()][-1]


def answer(app):
    """The Patient page's answer, as text."""
    (markup,) = (x.proto.body for x in app.get("html") if 'class="sb-answer"' in x.proto.body)
    return " ".join(html.unescape(re.sub("<.*?>", "", markup)).split())
