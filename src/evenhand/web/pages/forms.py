"""Reading a posted form."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from typing import Annotated, TypeAlias

from fastapi import Depends, Request, Response
from starlette.datastructures import UploadFile

from evenhand.web import limits
from evenhand.web.pages.recall import Recall
from evenhand.web.refusals import RefusalError

#: The fields of earlier versions' forms, which a script may still send.
_RENAMED = {"file": "file.table", "rooms": "items", "things": "items", "options": "items"}


@dataclass
class Form:
    """What was typed, which a page that refuses it shows again."""

    typed: dict[str, str] = field(default_factory=dict)
    files: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    request: Request | None = None

    def __getitem__(self, name: str) -> str:
        return self.typed.get(name, "")

    def numbered(self, name: str, count: int) -> list[str]:
        return [self[f"{name}.{k}"] for k in range(count)]

    def position(self, name: str) -> int | None:
        """The number that a button or a list sent, if it sent one."""
        text = self[name]
        return int(text) if text.isdecimal() and len(text) < 10 else None

    def submit(
        self, act: Callable[[], Response], page: Callable[[RefusalError | None], Response]
    ) -> Response:
        """Act on the form, or show its page again: with a refusal, more rows or other words."""
        assert self.request is not None
        try:
            response = page(None) if self["action"] in ("language", "more") else act()
        except RefusalError as refusal:
            response = page(refusal)
        recall: Recall = self.request.app.state.recall
        return recall.keep(self.request, self.typed, self.files, response)


async def _posted(request: Request) -> AsyncIterator[Form]:
    form = Form(request=request)
    async with request.form(max_files=limits.FORM_FILES, max_fields=limits.FORM_FIELDS) as parts:
        for name, part in parts.items():
            name = _RENAMED.get(name, name)
            if not isinstance(part, UploadFile):
                form.typed[name] = part
            elif part.filename:
                form.files[name] = part.filename, await part.read()
    # A browser cannot fill a file in again, so one that came with a refused form was kept.
    sent = request.app.state.recall.last(request)
    kept = {key: file for key, file in (sent.files if sent else {}).items() if form[f"kept.{key}"]}
    form.files = kept | form.files
    form.typed = {key: text for key, text in form.typed.items() if not key.startswith("kept.")}
    form.typed |= {f"kept.{key}": name for key, (name, _) in form.files.items()}
    yield form


Posted: TypeAlias = Annotated[Form, Depends(_posted)]
