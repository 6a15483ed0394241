import io
import sys

import pytest
from jupyter_client.manager import start_new_kernel

import tslab as ts
from tslab.core import progress as module
from tslab.core.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("patience", "screen", "shown"), [(0, Terminal, True), (1e9, Terminal, False), (0, io.StringIO, False)]
)
def test_a_bar_appears_only_for_long_work_on_a_terminal(monkeypatch, patience, screen, shown):
    monkeypatch.setattr(module, "_PATIENCE", patience)
    monkeypatch.setattr(sys, "stderr", screen())
    assert list(progress(range(5), "Counting")) == [0, 1, 2, 3, 4]
    assert ("Counting" in sys.stderr.getvalue()) == shown


@pytest.mark.parametrize(("rows", "shown"), [(100, False), (110_000, True)])
def test_a_large_file_shows_a_bar_at_once(monkeypatch, rows, shown):
    monkeypatch.setattr(module, "_PATIENCE", 1e9)
    monkeypatch.setattr(sys, "stderr", Terminal())
    ts.read_series(io.StringIO("a,b,c,d,e,f,g,h,i,j\n" + "7,5,6,4,8,7,5,6,4,8\n" * rows), "a")
    assert ("%" in sys.stderr.getvalue()) == shown


def test_a_notebook_keeps_no_bar_however_slow_the_machine():
    slow = (
        "from tslab.core import progress as p\np._PATIENCE = 0\nfor k in p.progress(range(5), 'Counting'): "
    )
    manager, client = start_new_kernel()

    def outputs(body, watched):
        messages = []
        client.execute_interactive(slow + body, allow_stdin=watched, output_hook=messages.append, timeout=120)
        kinds = "stream", "display_data", "update_display_data"
        return [message["content"] for message in messages if message["msg_type"] in kinds]

    try:
        assert outputs("pass", watched=False) == []
        for body in "pass", "1 / (k - 3)":
            shown = outputs(body, watched=True)
            assert any("Counting" in output["data"].get("text/plain", "") for output in shown)
            assert len({output["transient"]["display_id"] for output in shown}) == 1
            assert shown[-1]["data"] == {}
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
