"""The flags that choose and shape a policy, for ``ledger init``."""

from typing import Annotated, Any, TypeAlias

from evenhand.cli.groups import Group
from evenhand.files.options import ReadOptions
from evenhand.jobs.option import loaded
from evenhand.jobs.stream import POLICY, load_policy


def _policy_keywords(policy: str = "adaptive", **flags: Any) -> dict[str, Any]:
    return {"policy": load_policy(policy), **loaded(POLICY, flags, ReadOptions())}


Choice: TypeAlias = Annotated[dict[str, Any], Group(POLICY, _policy_keywords)]
