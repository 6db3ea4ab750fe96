"""The executor that `--cluster` names."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

import lotwise
from lotwise.market.faults import InputError

_PATIENCE = 10.0


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """None stands for local processes, which start only if they are needed."""
    if address is None:
        yield None
        return
    distributed = _dask()
    with _connect(distributed, address) as client:
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except distributed.KilledWorker:
            raise InputError(
                f"one re-solve ended several workers of {address}, as when they run out of memory. "
                "Give them more, or leave out --cluster."
            ) from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise InputError(
                f"the Dask scheduler at {address} was lost. Start it again, or leave out --cluster."
            ) from None


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--cluster needs Dask, which is not installed. Run: pip install 'lotwise[cluster]'"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    return distributed


def _connect(distributed: Any, address: str) -> Any:
    advice = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"--cluster is empty. {advice}")
    try:
        return distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--cluster {address!r} cannot be used: {error}. {advice}") from None
    except OSError:
        raise InputError(f"no Dask scheduler answers at {address}. {advice}") from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(
            f"the Dask scheduler at {address} has no workers. Start one: dask worker {address}"
        ) from None

    # Nested, so that it travels by value and runs where lotwise is missing too.
    def version() -> str:
        try:
            return str(__import__("lotwise").__version__)
        except ImportError:
            return "no lotwise"

    for worker, found in client.run(version).items():
        if found != lotwise.__version__:
            raise InputError(
                f"the Dask worker at {worker} has {found}, and this is lotwise "
                f"{lotwise.__version__}. Install the same version on every worker."
            )
