"""What a browser would show of an AppTest's page, and what its buttons would hand over."""

import json

import numpy as np
import streamlit as st
from apptest import labelled, plain, run


def said(app):
    kinds = [
        "title",
        "header",
        "subheader",
        "markdown",
        "caption",
        "info",
        "success",
        "warning",
        "error",
    ]
    return plain("\n".join(each.value for kind in kinds for each in getattr(app, kind)))


def click(app, words):
    (button,) = (each for each in app.button if words in plain(each.label))
    return run(button.click())


def enter(app, start, value):
    """Into the box, list or group of buttons whose label starts so."""
    kinds = "number_input text_input selectbox multiselect radio button_group checkbox toggle"
    widgets = [each for kind in kinds.split() for each in getattr(app, kind)]
    return run(labelled(widgets, start).set_value(value))


def send(app, name, content):
    return run(app.file_uploader[0].set_value((name, content, "application/octet-stream")))


def go_to(app, page):
    # AppTest, unlike a browser, resets the controls that two pages in a row both have.
    run(app.switch_page("pages/about.py"))
    return run(app.switch_page(f"pages/{page}.py"))


def figure(app, key="bands_chart"):
    (chart,) = (x.proto for x in app.get("plotly_chart") if x.proto.id.endswith(f"-{key}"))
    return json.loads(chart.spec)


def traces(app):
    """The curves' values, by patient and part: `traces(app)["Patient 88", "upper"]`."""
    return {(x["name"], x["meta"]): np.array([x["x"], x["y"]]) for x in figure(app)["data"]}


def patients(app):
    """The labels in the legend of the curves."""
    return [name.removeprefix("Patient ") for name, part in traces(app) if part == "actual time"]


def downloads(monkeypatch):
    """A function that gives the file behind the latest button whose label starts so."""
    makers, download_button = {}, st.download_button

    def note(label, make, **options):
        makers[label] = make
        return download_button(label, make, **options)

    monkeypatch.setattr(st, "download_button", note)
    return lambda start: next(make for x, make in makers.items() if x.startswith(start))()
