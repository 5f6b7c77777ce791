"""Microsoft Forms' workbook: its own columns first, and a ranking as "A;B;C;" in one cell."""

from evenhand.files.draft import Draft


def describe(draft: Draft) -> bool:
    """It is known by the order of its own columns, whose headings are in the owner's language."""
    columns = draft.table.columns
    if len(columns) < 6 or columns[0].name.casefold() != "id" or len(draft.open) < len(columns):
        return False
    number, start, end, address, name = columns[:5]
    if not (start.is_time and end.is_time and address.is_text):
        return False
    number.role, start.role, end.role = "label", "attribute", "date"
    address.role = (
        "attribute" if address.vocabulary <= {"anonymous"} or not address.is_address else "values"
    )
    name.role = "values" if name.count else "attribute"
    return True
