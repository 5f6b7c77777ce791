"""The messages in the source. ``python -m tests.catalogue`` brings each catalogue up to date."""

import ast
from pathlib import Path

import jinja2
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

import evenhand
from evenhand.base.messages import CATALOGUES, LANGUAGES

SOURCE = Path(evenhand.__file__).parent
#: The functions that take a template, and its position among their arguments.
TEMPLATE_AT = {
    **dict.fromkeys(("Message", "bad_input", "note", "progress", "proved", "unproved", "noun"), 0),
    **dict.fromkeys(("ask", "ask_role", "choice_to"), 0),
    **dict.fromkeys(("require", "note_no_effect", "in_context"), 1),
}


def source_files():
    return sorted([*SOURCE.rglob("*.py"), *SOURCE.rglob("*.html")])


def calls_in(path):
    """Each call's name, with its positional arguments: a text, or None where it is not one."""
    text = path.read_text("utf-8")
    if path.suffix == ".html":
        for call in jinja2.Environment().parse(text).find_all(jinja2.nodes.Call):
            yield getattr(call.node, "name", ""), [getattr(x, "value", None) for x in call.args]
        return
    for call in ast.walk(ast.parse(text)):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
            yield name, [x.value if isinstance(x, ast.Constant) else None for x in call.args]


def messages_in(path):
    """Each message as its context and its identifier, which for a plural is a pair."""
    for name, arguments in calls_in(path):
        texts = [each if isinstance(each, str) else None for each in arguments] + [None] * 3
        if name in TEMPLATE_AT and (template := texts[TEMPLATE_AT[name]]):
            yield texts[0] if name == "in_context" else None, template
        if name == "plural" and texts[0]:
            yield None, (texts[0], texts[1])
        if one := {"counted": texts[1], "noun": texts[0]}.get(name):
            yield None, (f"{{count:,}} {one}", f"{{count:,}} {texts[2] or one + 's'}")


def key(context, identifier):
    """gettext knows a plural by its singular."""
    return context, identifier if isinstance(identifier, str) else identifier[0]


def translations(language):
    with (CATALOGUES / language / "evenhand.po").open("rb") as file:
        return {key(x.context, x.id): x.string for x in read_po(file, locale=language)}


def save(catalogue, path):
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, no_location=True, ignore_obsolete=True)


if __name__ == "__main__":
    for language in LANGUAGES.keys() - {"en"}:
        known = translations(language)
        catalogue = Catalog(language, project="evenhand", header_comment="", fuzzy=False)
        catalogue.msgid_bugs_address = catalogue.last_translator = catalogue.language_team = ""
        for path in source_files():
            for context, identifier in messages_in(path):
                catalogue.add(identifier, known.get(key(context, identifier)), context=context)
        save(catalogue, CATALOGUES / language / "evenhand.po")
