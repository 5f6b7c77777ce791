"""Clearing a market for the API."""

from evenhand.base.documents import Document
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.web.divisions.market import cleared


def clear(source: Source, reading: ReadOptions, options: Document) -> tuple[Document, None]:
    return cleared(source, reading, options), None
