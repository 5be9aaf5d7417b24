"""From a file's bytes to its cells, with a module for each family of formats."""

from survband_core.reading.formats import cells, detect, file_sizes
from survband_core.reading.formats.cells import (
    UNKNOWN,
    among,
    blanked,
    key,
    matching,
    number_text,
    tidy,
)
from survband_core.reading.formats.decoding import CODE_PAGES
from survband_core.reading.formats.delimited import read_delimited
from survband_core.reading.formats.isolation import read_isolated
from survband_core.reading.formats.layout import cut_out_table
from survband_core.reading.formats.raw import (
    DAY,
    DAY_ZERO,
    SECONDS_IN,
    Declared,
    Heading,
    RawTable,
    as_text,
)

__all__ = [
    "CODE_PAGES",
    "DAY",
    "DAY_ZERO",
    "SECONDS_IN",
    "UNKNOWN",
    "Declared",
    "Heading",
    "RawTable",
    "among",
    "as_text",
    "blanked",
    "cells",
    "cut_out_table",
    "detect",
    "file_sizes",
    "key",
    "matching",
    "number_text",
    "read_delimited",
    "read_isolated",
    "tidy",
]
