"""Sliders and menus over a method.

Each family of methods has a module here, whose PLANS give the controls of each method.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from tslab.core import checks
from tslab.core.problems import InputError

if TYPE_CHECKING:
    from tslab.explorers.explorer import Explorer


def explore(method: Callable[..., Any], /, *data: Any, **fixed: Any) -> "Explorer":
    """Try a method's settings with sliders: `ts.explore(ts.moving_average, y)`.

    A setting given by name, such as `alpha=0.2`, is held fixed and gets no slider.
    """
    planner = _planner(method)
    try:
        fixed = inspect.signature(method).bind_partial(*data, **fixed).arguments
    except TypeError as error:
        raise InputError(f"ts.{method.__name__} {error}. See help(ts.{method.__name__}).") from None
    needed = [p.name for p in inspect.signature(planner).parameters.values() if p.default is p.empty]
    if missing := [name for name in needed if name not in fixed and name != "fixed"]:
        raise InputError(f"Give the data too: ts.explore(ts.{method.__name__}, {', '.join(missing)}).")
    plan = planner(**fixed)
    compute = partial(plan.compute or method, **fixed | plan.data)
    controls = [control for control in plan.controls if control.name not in fixed]
    return replace(plan, compute=compute, controls=controls).start()


def _planner(method: Any) -> Callable[..., Any]:
    for module in pkgutil.iter_modules(__path__):
        for known, planner in getattr(
            importlib.import_module(f"{__name__}.{module.name}"), "PLANS", {}
        ).items():
            if known is method:
                return planner
    name = getattr(method, "__name__", None) or checks.shown(method)
    raise InputError(
        f"There is no explorer for {name}. Give a method without brackets, and then the data, "
        "such as ts.explore(ts.moving_average, y)."
    )
