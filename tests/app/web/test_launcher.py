import socket
import tomllib

import pytest

from survband_app import cli
from survband_app.locations import SITE
from survband_app.web import launcher


@pytest.fixture
def busy_port():
    with socket.create_server((launcher.LOOPBACK, 0)) as server:
        yield server.getsockname()[1]


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(launcher, "serve", lambda *arguments: calls.append(arguments) or 0)
    return calls


def test_the_command_alone_opens_the_app_on_loopback(served):
    assert cli.main([]) == 0
    assert cli.main(["--port", "9000", "--no-browser", "--host", "0.0.0.0"]) == 0
    assert cli.main(["--samples-only", "--memory", "2.5", "--visitors", "30"]) == 0
    assert served == [
        ("127.0.0.1", None, True, False, None, None),
        ("0.0.0.0", 9000, False, False, None, None),
        ("127.0.0.1", None, True, True, 2.5, 30),
    ]


@pytest.mark.parametrize("option", ["--memory=0", "--memory=lots", "--memory=nan", "--visitors=0"])
def test_an_impossible_budget_is_refused(option, capsys, served):
    with pytest.raises(SystemExit):
        cli.main([option])
    assert "is not a" in capsys.readouterr().err and not served


@pytest.mark.parametrize("port", ["0", "65536", "-1", "eighty"])
def test_an_impossible_port_is_refused(port, capsys, served):
    with pytest.raises(SystemExit):
        cli.main(["--port", port])
    assert "from 1 to 65535" in capsys.readouterr().err


def test_a_busy_port_that_was_asked_for_is_named(busy_port, capsys):
    assert cli.main(["--port", str(busy_port)]) == 1
    assert f"Port {busy_port} is in use" in capsys.readouterr().err


def test_a_busy_usual_port_is_passed_over(busy_port, monkeypatch):
    monkeypatch.setattr(launcher, "USUAL_PORTS", [busy_port, 0])
    assert launcher.choose_port(launcher.LOOPBACK, None) == 0


def test_any_host_name_is_accepted_only_when_serving_a_network():
    for host in ["127.0.0.1", "localhost", "::1"]:
        assert "--server.allowedHosts=*" not in launcher.streamlit_flags(host, 8501)
    assert "--server.allowedHosts=*" in launcher.streamlit_flags("0.0.0.0", 8501)


def test_streamlit_run_is_private_too():
    config = tomllib.loads((SITE / ".streamlit/config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["server"]["allowedHosts"] == ["localhost", "127.0.0.1"]
    assert config["browser"]["gatherUsageStats"] is False


def test_ctrl_c_is_quiet(monkeypatch, capsys):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(launcher, "serve", interrupted)
    assert cli.main([]) == 130
    assert capsys.readouterr() == ("", "")
