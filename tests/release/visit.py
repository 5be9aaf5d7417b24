"""One visit to the app, made as a user makes it."""

import io

import pandas as pd
import streamlit as st
from apptest import new_app, press


class Visit:
    def __init__(self, monkeypatch):
        self.app = new_app()
        self.addresses, self._downloads = set(), {}
        navigation, download_button = st.navigation, st.download_button

        # AppTest shows neither the pages' addresses nor the file behind a button.
        def note_addresses(pages, **options):
            menus = pages.values() if isinstance(pages, dict) else [pages]
            self.addresses = {f"/{page.url_path}" for menu in menus for page in menu}
            return navigation(pages, **options)

        def note_download(label, data, *arguments, **options):
            self._downloads[label] = data
            return download_button(label, data, *arguments, **options)

        monkeypatch.setattr(st, "navigation", note_addresses)
        monkeypatch.setattr(st, "download_button", note_download)

    def open(self, page=None, query=()):
        if page:
            self.app.switch_page(f"pages/{page}.py")
        self.app.query_params = dict(query)
        assert not self.app.run().exception
        return self.app

    def reopen(self, study):
        app = self.open("report")
        app.file_uploader[0].set_value((study.name, study.read_bytes(), "application/zip")).run()
        press(app, "Open this study")
        self._downloads.clear()
        self.open("report")

    def download(self, label):
        data = self._downloads[label]
        return data() if callable(data) else data

    def table(self, title):
        return read_table(io.BytesIO(self.download(f"{title} (CSV)")))


def read_table(file):
    """A median that is not reached becomes infinite, and an empty horizon NaN."""
    table = pd.read_csv(file, dtype={"subject": str}, keep_default_na=False)
    for name in {"horizon", "estimate", "lower", "upper"}.intersection(table):
        table[name] = table[name].replace({"not reached": "inf", "": "nan"}).astype(float)
    return table
