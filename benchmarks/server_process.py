"""`lotwise serve` in a process of its own, on loopback. The service's tests use this too."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import httpx

TOKEN = "an-organiser-token-for-tests-and-benchmarks"


class ServerProcess:
    """All that the server prints goes to server.log in `folder`."""

    def __init__(self, folder, *arguments, token=TOKEN):
        self.log = Path(folder, "server.log")
        self._arguments, self._token = [str(each) for each in arguments], token
        self.process = self.url = None

    def start(self):
        environment = {k: v for k, v in os.environ.items() if not k.startswith("LOTWISE_")}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        if self._token:
            environment["LOTWISE_ADMIN_TOKEN"] = self._token
        command = [sys.executable, "-m", "lotwise", "serve", "--port", "0", *self._arguments]
        with self.log.open("ab") as log:
            before = log.tell()
            self.process = subprocess.Popen(
                command, cwd=self.log.parent, env=environment, stdout=log, stderr=log
            )
        for _ in range(6000):
            self.printed = self.log.read_bytes()[before:].decode()
            if found := re.search(r"Serving (http://127\.0\.0\.1:\d+) ", self.printed):
                self.url = found[1]
                httpx.get(f"{self.url}/healthz", timeout=120, trust_env=False).raise_for_status()
                self.printed = self.log.read_bytes()[before:].decode()
                return self
            if self.process.poll() is not None:
                break
            time.sleep(0.02)
        self.kill()
        raise RuntimeError(f"the server did not start:\n{self.printed}")

    def client(self, token=TOKEN):
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.kill()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
