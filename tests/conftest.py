import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(os.environ.get("LOTWISE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no benchmark data in {folder}; set LOTWISE_DATA")
    return folder


@pytest.fixture(scope="session")
def run_lotwise():
    """Runs the command line in a process of its own."""

    def run(*arguments, env=None, **settings):
        command = [sys.executable, "-m", "lotwise", *map(str, arguments)]
        env = os.environ | (env or {})
        return subprocess.run(
            command, capture_output=True, text=True, env=env, timeout=300, **settings
        )

    return run
