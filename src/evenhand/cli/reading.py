"""The flags of every command that reads a table."""

from typing import Annotated, TypeAlias

from evenhand.cli.groups import Group
from evenhand.files.options import ReadOptions
from evenhand.jobs.reading import READING, read_options

Reading: TypeAlias = Annotated[ReadOptions, Group(READING, read_options)]
