"""The options of price systems and shares, given as text or as typed values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.names import key, split_list
from lotwise.solver import Options

PRICE_METHODS = ("linear", "nonlinear", "reduced", "cuts", "marginal", "lagrangian")
SHARE_METHODS = ("max-gain", "min-loss", "shapley")


def one_of(choices: tuple[str, ...], name: str, value: Any) -> str:
    if not isinstance(value, str) or key(value) not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(f"{name} cannot be {value!r}.{hint} Choose from {', '.join(choices)}.")
    return key(value)


def _flag(name: str, value: Any) -> bool:
    words = {"true": "yes", "false": "no", "1": "yes", "0": "no"}
    return one_of(("yes", "no"), name, words.get(key(str(value)), value)) == "yes"


def _whole(least: int, most: int, name: str, value: Any) -> int:
    text = str(value).strip()
    if not (text.isdecimal() and len(text) < 12 and least <= int(text) <= most):
        raise InputError(
            f"{name} cannot be {value!r}. Give a whole number from {least} to {most:,}."
        )
    return int(text)


def _names(name: str, value: Any) -> tuple[Any, ...]:
    if isinstance(value, str):
        return tuple(split_list(value))
    if not isinstance(value, Iterable):
        raise InputError(f"{name} cannot be {value!r}. Give a list of names, or one text with ';'.")
    return tuple(value)


# Each option, with the methods that take it and its reader.
OPTIONS: dict[str, tuple[tuple[str, ...], Callable[[str, Any], Any]]] = {
    "reserves": (("linear", *SHARE_METHODS), partial(one_of, ("cap", "bid"))),
    "model": (("nonlinear",), partial(one_of, ("heuristic", "exact"))),
    "objective": (("nonlinear",), partial(one_of, ("count", "value", "size", "distance"))),
    "aggregated": (("nonlinear",), _flag),
    "levels": (("nonlinear",), _flag),
    "delete": (("reduced",), _names),
    "keep": (("reduced",), _names),
    "halve": (("cuts",), _names),
    "max_cuts": (("cuts",), partial(_whole, 0, 100_000)),
    "exact_lots": (("shapley",), partial(_whole, 1, 20)),
    "samples": (("shapley",), partial(_whole, 4, 1_000_000)),
}


def read_options(given: Mapping[str, Any], *methods: str | None) -> dict[str, Any]:
    """The options as typed values. Each must belong to one of these methods."""
    own = [name for name, (takers, _) in OPTIONS.items() if set(takers) & set(methods)]
    read = {}
    for written, value in given.items():
        name = key(str(written)).replace("-", "_")
        if name not in OPTIONS:
            there = f" The options here are {listing(own)}." if own else " There are none here."
            raise InputError(f"unknown price option {written!r}.{suggestion(name, OPTIONS)}{there}")
        takers, reader = OPTIONS[name]
        if name not in own:
            raise InputError(
                f"the option {name} belongs to {listing(takers)}, which you did not ask for. "
                "Remove it, or choose that method."
            )
        read[name] = reader(name, value)
    if "delete" in read and "keep" in read:
        raise InputError("give the bids to delete or those to keep, not both.")
    return read


def checked_search(time_limit: float, seed: int = 0) -> Options:
    if not time_limit >= 0:
        raise InputError(f"the time limit cannot be {time_limit}. Give 0 or more.")
    return Options(time_limit=time_limit, seed=_whole(0, 2**31 - 1, "the seed", seed))


def options_of(method: str, read: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in read.items() if method in OPTIONS[name][0]}
