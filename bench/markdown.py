"""Markdown tables, and putting them into a page."""

import re
from collections.abc import Iterable, Sequence


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """The columns after the first `left` hold figures, and are aligned to the right."""
    rule = "|" + "---|" * left + "--:|" * (len(columns) - left)
    lines = ["| " + " | ".join(cells) + " |" for cells in [columns, *rows]]
    return "\n".join([lines[0], rule, *lines[1:]])


def figure(value: float) -> str:
    """Two significant digits, or all of them in a number of 100 or more."""
    if value >= 9.95:
        return f"{value:,.0f}"
    if value >= 0.995:
        return f"{value:.1f}"
    return f"{value:.2g}"


def replace(page: str, name: str, text: str) -> str:
    """Puts `text` between the comments `<!-- bench NAME -->` and `<!-- end -->`."""
    start, end = f"<!-- bench {name} -->", "<!-- end -->"
    section = re.compile(f"{re.escape(start)}.*?{re.escape(end)}", re.DOTALL)
    page, count = section.subn(lambda _: f"{start}\n\n{text}\n\n{end}", page)
    if count != 1:
        raise ValueError(f"the page must have one {start}, followed by {end}")
    return page
