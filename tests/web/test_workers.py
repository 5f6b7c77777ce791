"""A worker takes only so much memory, and ends with the server."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from evenhand.web import limits
from evenhand.web.refusals import RefusalError
from evenhand.web.workers import Workers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_DATA")

#: The sum is one call into C, so no other thread of the worker runs meanwhile.
SERVER = """
import os, functools
from evenhand.web.workers import Workers
workers = Workers()
print(workers.run(os.getpid), flush=True)
workers.run(functools.partial(sum, range(10**10)))
"""


def test_a_job_that_takes_too_much_memory_is_refused_and_the_next_is_served():
    workers = Workers()
    for job in (partial(bytearray, limits.WORKER_BYTES + 10**8), os.abort):
        with pytest.raises(RefusalError, match="more memory"):
            workers.run(job)
    assert workers.run(partial(abs, -1)) == 1
    workers.close()


def test_a_busy_worker_ends_when_its_server_is_killed():
    def state():
        try:
            return Path(f"/proc/{worker}/stat").read_text().split()[2]
        except OSError:
            return "Z"

    with subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE) as server:
        worker = int(server.stdout.readline())
        while state() != "R":
            time.sleep(0.01)
        server.kill()
    deadline = time.monotonic() + 20
    while state() != "Z":
        assert time.monotonic() < deadline
        time.sleep(0.05)
