"""Everything that a user reads is a message, and every message has its Japanese."""

import ast
import json
import pickle
import re
from functools import cache
from string import Formatter

import pytest

from evenhand.base.messages import (
    LANGUAGES,
    Message,
    from_data,
    listed,
    plural,
    sentences,
    spelling_options,
    to_data,
    worded,
)
from evenhand.base.options import as_flag, option
from evenhand.base.text import counted
from tests.catalogue import SOURCE, TEMPLATE_AT, key, messages_in, source_files, translations

#: These take finished messages, so a sentence written straight into one has no translation.
_TAKE_MESSAGES = {
    *("InputError", "ImpossibleError", "StorageError", "RejectionError", "FormError"),
    *("Paragraph", "Heading", "Report", "Table", "BarChart"),
}
_WORDS = re.compile(r"[A-Za-z]{2,} [a-z]{2,}|^[A-Z][a-z]{2,}$")


@cache
def every_message():
    return {message for path in source_files() for message in messages_in(path)}


def blanks(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def untranslatable(path):
    """The lines where a sentence is built, or handed to users, in a way that loses its parts."""
    for call in ast.walk(ast.parse(path.read_text("utf-8"))):
        if not isinstance(call, ast.Call):
            continue
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        if name in _TAKE_MESSAGES:
            suspects = call.args[:2] if name == "Table" else call.args[:1]
        elif name in TEMPLATE_AT or name == "plural":
            at = TEMPLATE_AT.get(name, 0)
            suspects = [x for x in call.args[at : at + 1] if not isinstance(x, ast.Constant)]
            if any(isinstance(x, ast.JoinedStr | ast.BinOp) for x in suspects):
                yield call.lineno
            suspects += [x.value for x in call.keywords if x.arg != "field"]
        else:
            continue
        if any(_WORDS.search(text) for suspect in suspects for text in bare_texts(suspect)):
            yield call.lineno


def bare_texts(node):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not isinstance(node, ast.Call | ast.Subscript | ast.Compare):
        for child in ast.iter_child_nodes(node):
            yield from bare_texts(child)


def test_no_sentence_bypasses_the_catalogue():
    paths = [path for path in SOURCE.rglob("*.py") if path != SOURCE / "base" / "text.py"]
    assert [f"{path}:{line}" for path in paths for line in untranslatable(path)] == []


@pytest.mark.parametrize("language", sorted(LANGUAGES.keys() - {"en"}))
def test_every_message_is_translated_with_the_same_blanks(language):
    known = translations(language)
    faults = []
    for context, identifier in every_message():
        text = known.get(key(context, identifier)) or ""
        text = text if isinstance(text, str) else text[0]
        english = identifier if isinstance(identifier, str) else identifier[1]
        counts = set() if isinstance(identifier, str) else {"count"}
        if not text or (not context and blanks(text) | counts != blanks(english) | counts):
            faults.append(english)
    assert len(every_message()) > 1000
    assert sorted(faults) == [], "run python -m tests.catalogue, and translate these"


def test_a_message_is_its_english_and_keeps_its_parts_when_it_is_stored():
    items = listed([counted(1, "item"), "{Bo}", 7], "or")
    message = sentences(
        [
            Message(
                "{option} has no effect, because {reason}.", option=option("seed"), reason=items
            ),
            plural("{count} is {at:ordinal}.", "{count} are {at:ordinal}.", 2, at=22),
        ]
    )
    assert message == "seed has no effect, because 1 item, {Bo} or 7. 2 are 22nd."
    stored = from_data(json.loads(json.dumps(to_data(message))))
    for copy in (stored, pickle.loads(pickle.dumps(message))):
        assert copy == message
        with spelling_options(as_flag):
            assert worded(copy).startswith("--seed has no effect")
            assert worded(copy, "ja").startswith("--seed は効果がありません")
            assert "{Bo}" in worded(copy, "ja")
