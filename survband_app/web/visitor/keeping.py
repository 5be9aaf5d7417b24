"""Whether a visitor may keep their work in a file on this computer, and keeping it up to date."""

import os
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from survband_app.files.saved import KeptFile
from survband_app.web.mode import is_loopback, samples_only
from survband_app.web.visitor.arrival import all_visits, has_moved
from survband_app.web.visitor.current import study_of
from survband_app.web.visitor.data_sets import worth_keeping
from survband_app.web.visitor.settings import SETTING_KEYS
from survband_app.web.visitor.state import current_visit, hold_work, make_lasting
from survband_app.web.work import Keeper

_FROM_PROXIES = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_ESTABLISHED = "01"


@cache
def keeper() -> Keeper:
    return Keeper(KeptFile())


def note_changes() -> None:
    """Call as a page or a fragment begins, by when callbacks have made their changes."""
    if has_moved():
        st.rerun()
    make_lasting(*SETTING_KEYS)
    hold_work()
    if is_keeping():
        keeper().keep(current_visit(), study_of(worth_keeping()))


def is_keeping() -> bool:
    return keeper().owner is current_visit()


def kept_by_another_tab() -> bool:
    owner = keeper().owner
    return owner is not None and not is_keeping() and all_visits().is_here(owner)


def can_keep() -> bool:
    """Only for whoever sits at this computer, as the user who started the app."""
    address, port, names = (
        st.get_option(f"server.{x}") for x in ("address", "port", "allowedHosts")
    )
    return (
        not samples_only()
        and is_direct(address, port, names, st.context.headers.to_dict())
        and not _another_user_is_connected(port)
    )


def is_direct(
    address: str | None, port: int, names: Sequence[str], headers: Mapping[str, str]
) -> bool:
    """Whether the server is for this machine alone, and the request came with no proxy between."""
    headers = {name.lower(): value for name, value in headers.items()}
    if not all(map(is_loopback, [address or "", *names])):
        return False
    if any(name.startswith(_FROM_PROXIES) for name in headers):
        return False
    # A proxy that adds no header still leaves the browser's word for where the page came from.
    try:
        origin = urlsplit(headers.get("origin", ""))
        return is_loopback(origin.hostname or "") and (origin.port or 80) == port
    except ValueError:
        return False


def _another_user_is_connected(port: int) -> bool:
    """Others who are logged in to this computer can reach its loopback. Only Linux tells."""
    if sys.platform != "linux":
        return False
    for table in Path("/proc/net").glob("tcp*"):
        for line in table.read_text().splitlines()[1:]:
            _, _, remote, state, _, _, _, user, *_ = line.split()
            to_us = state == _ESTABLISHED and int(remote.rpartition(":")[2], 16) == port
            if to_us and int(user) != os.getuid():
                return True
    return False
