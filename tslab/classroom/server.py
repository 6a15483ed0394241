"""An extension of Jupyter's server: a saved explorer opens as its picture and table.

A saved widget refers to a kernel that is gone. JupyterLab then shows an error, and ignores the output's other forms.
So the reference is left out when a notebook is read, whichever program or release saved it.
"""

from typing import Any

from tslab.classroom.explorer import WIDGET_VIEW


def drop_live_explorers(notebook: Any) -> None:
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            forms = output.get("data", {})
            if 'class="tslab-still"' in forms.get("text/html", ""):
                forms.pop(WIDGET_VIEW, None)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    """Jupyter has hooks for saving only. Every notebook that is read passes through this method."""
    mark_trusted_cells = server.contents_manager.mark_trusted_cells

    def on_reading(notebook: Any, path: str = "") -> None:
        mark_trusted_cells(notebook, path)  # first, because the signature is of the notebook as it was saved
        drop_live_explorers(notebook)

    server.contents_manager.mark_trusted_cells = on_reading
