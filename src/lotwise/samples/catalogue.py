"""Find a demo or a generator by name."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from types import ModuleType
from typing import Any

import numpy as np

from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.market import Market
from lotwise.market.plugins import modules_of

DEFAULT_DEMO = "freight"


@dataclass(frozen=True)
class Demo:
    """`options` are keyword arguments of `solve`."""

    name: str
    summary: str
    market: Market
    options: Mapping[str, Any]


def list_demos() -> dict[str, str]:
    """Each demo's name and what it shows."""
    return {name: _summary(module) for name, module in _modules("demos").items()}


def kinds() -> dict[str, tuple[str, dict[str, Any]]]:
    """Each kind of market that can be generated, what it is, and its options' defaults."""
    return {
        name: (_summary(module), dict(module.tables.__kwdefaults__))
        for name, module in _modules("generators").items()
    }


def load_demo(name: str) -> Demo:
    name, module = _find("demos", "demo", name)
    return Demo(name, _summary(module), module.market(), getattr(module, "OPTIONS", {}))


def demo(name: str = DEFAULT_DEMO) -> Market:
    """A bundled market. `lotwise demo --list` names them."""
    return load_demo(name).market


def generate(kind: str = "tender", *, seed: int = 0, **options: Any) -> Market:
    """A synthetic market, the same for the same seed. `lotwise generate --list` gives the options."""
    kind, module = _find("generators", "kind of market", kind)
    defaults = module.tables.__kwdefaults__
    for name in options:
        if name not in defaults:
            raise InputError(
                f"{kind} has no option {name!r}.{suggestion(name, defaults)} "
                f"Its options are {listing(defaults, 20)}."
            )
    checked = {name: _checked(name, value, defaults[name]) for name, value in options.items()}
    rng = np.random.default_rng(_checked("seed", seed, 0))
    return Market.from_tables(module.tables(rng, **checked))


def _checked(name: str, value: Any, default: Any) -> Any:
    """The value in the type of its default; the command line gives it as text."""
    if isinstance(default, str):
        return str(value)
    if isinstance(default, bool):
        if str(value).lower() not in ("yes", "no", "true", "false"):
            raise InputError(f"{name} cannot be {value!r}. Give yes or no.")
        return str(value).lower() in ("yes", "true")
    whole = isinstance(default, int)
    least = int(whole and default > 0)
    try:
        number = type(default)(value) if isinstance(value, str) else value
    except ValueError:
        number = None
    if not isinstance(number, Integral if whole else Real) or not least <= float(number) < math.inf:
        what = "a whole number" if whole else "a number"
        raise InputError(f"{name} cannot be {value!r}. Give {what}, {least} or more.")
    return type(default)(number)


def _modules(folder: str) -> dict[str, ModuleType]:
    return {
        module.__name__.rpartition(".")[2].replace("_", "-"): module
        for module in modules_of(f"lotwise.samples.{folder}")
    }


def _find(folder: str, what: str, name: str) -> tuple[str, ModuleType]:
    known, wanted = _modules(folder), name.strip().lower().replace("_", "-")
    if wanted not in known:
        hint = suggestion(wanted, known)
        raise InputError(f"unknown {what} {name!r}.{hint} Choose from {', '.join(known)}.")
    return wanted, known[wanted]


def _summary(module: ModuleType) -> str:
    return (module.__doc__ or "").partition("\n")[0]
