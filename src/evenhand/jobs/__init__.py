"""One description of each job, from which the command, ``verify`` and the JSON API follow.

A description names its solver, its checker and its reader, and loads each only when it is used.
"""

from importlib import import_module

from evenhand.jobs.job import Job

#: Each is a module here with a ``JOB``.
JOBS = ("rent", "assign", "stream", "share", "market")


def job_named(name: str) -> Job:
    job: Job = import_module(f"{__name__}.{name}").JOB
    return job
