"""Google Forms' responses: a timestamp first, and a grid's rows as "Question [Row]"."""

from evenhand.files.draft import Draft

_TIMESTAMP = ("timestamp", "zeitstempel", "horodateur", "marca temporal", "タイムスタンプ")


def describe(draft: Draft) -> bool:
    first, *rest = draft.table.columns
    if first.name.casefold() not in _TIMESTAMP or draft.table.header != 1:
        return False
    # A form that is a quiz adds marks such as "0 / 10".
    marked = [c for c in rest[:2] if c.words and all(" / " in word for word in c.words)]
    draft.know({column.name.casefold(): "attribute" for column in marked})
    return True
