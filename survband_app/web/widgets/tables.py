"""A small table of text, whose first column names its rows."""

import pandas as pd
import streamlit as st

from survband_app.web.escaping import escape_markdown


