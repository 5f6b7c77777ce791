"""The real server, as its own process on a free loopback port."""

import re
import subprocess
import sys
import time
from pathlib import Path

import httpx


class Server:
    def __init__(self, folder):
        self.folder, self.port = Path(folder), 0
        self.log = self.folder / "server.log"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def start(self):
        command = [sys.executable, "-m", "evenhand", "serve", "--port", str(self.port)]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        while not (found := re.search(r"http://127\.0\.0\.1:(\d+)", self.log.read_text())):
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.05)
        self.url, self.port = found[0], int(found[1])
        while not self._answers():
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.05)

    def crash_and_restart(self):
        self.process.kill()
        self.process.wait()
        self.start()

    def _answers(self):
        try:
            return httpx.get(self.url, trust_env=False, timeout=60).is_success
        except httpx.TransportError:
            return False
