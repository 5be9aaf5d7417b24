"""Starts the app's server: on this machine only, unless told otherwise."""

import contextlib
import errno
import gc
import os
import socket
import threading
import time
import webbrowser

from survband_app.locations import SITE
from survband_app.web.mode import MEMORY, SAMPLES_ONLY, VISITORS, is_loopback

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)


def serve(
    host: str,
    port: int | None,
    open_browser: bool,
    samples_only: bool = False,
    gigabytes: float | None = None,
    visitors: int | None = None,
) -> int:
    """Run the app until it is interrupted."""
    from streamlit import net_util
    from streamlit.web import cli

    port = choose_port(host, port)
    chosen = {SAMPLES_ONLY: int(samples_only), MEMORY: gigabytes, VISITORS: visitors}
    os.environ.update({name: str(value) for name, value in chosen.items() if value})
    threading.Thread(target=_announce, args=(host, port, open_browser), daemon=True).start()
    # Streamlit asks an outside site for this machine's address before it refuses a foreign origin.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    # Streamlit collects garbage after every page run, while all visitors wait. Sparing it the
    # libraries' own objects, which are most of them, makes that several times quicker.
    gc.freeze()
    cli.main(["run", str(SITE / "app.py"), *streamlit_flags(host, port)], standalone_mode=False)
    return 0


def streamlit_flags(host: str, port: int) -> list[str]:
    """What must hold whatever the user's own Streamlit settings say; config.toml has the rest."""
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
        "--logger.hideWelcomeMessage=true",
        "--logger.level=warning",
    ]
    if not is_loopback(host):
        # Visitors from a network arrive under names that this machine cannot know.
        flags.append("--server.allowedHosts=*")
    elif host not in (LOOPBACK, "localhost"):
        flags.append(f"--server.allowedHosts={host}")
    return flags


def choose_port(host: str, wanted: int | None) -> int:
    """The port asked for, or else the first of the usual ones that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise OSError(
                    f"Cannot listen on {host}, port {port}: {error.strerror}. "
                    "Check --host and --port, or leave them out."
                ) from error
        else:
            return port
    taken = "The usual ports are all" if wanted is None else f"Port {wanted} is"
    raise OSError(f"{taken} in use. Stop the other program, or choose another with --port.")


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _announce(host: str, port: int, open_browser: bool) -> None:
    """Print the address, and open it, once the server answers."""
    reachable = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    while True:
        with contextlib.suppress(OSError), socket.create_connection((reachable, port), timeout=1):
            break
        time.sleep(0.1)
    url = f"http://{_in_url(reachable)}:{port}"
    print(f"survband is running at {url}\nPress Ctrl-C to stop it.", flush=True)
    if not is_loopback(host):
        print(
            f"Anyone who can reach port {port} of this machine can use it, with no password and "
            "no encryption.",
            flush=True,
        )
    if open_browser:
        webbrowser.open(url)
