"""HTML that is safe by construction: any plain string put into an element is escaped."""

from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Text that is markup already."""


def element(name: str, /, *children: str | Iterable[str], **attributes: object) -> Html:
    """`class_` gives `class`, and `aria_label` gives `aria-label`. None leaves one out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    items = (item for child in children for item in ([child] if isinstance(child, str) else child))
    inner = "".join(item if isinstance(item, Html) else escape(item) for item in items)
    return Html(f"<{name}{written}>{inner}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], style: str) -> Html:
    head = element("tr", (element("th", heading) for heading in headings))
    body = (element("tr", (element("td", cell) for cell in row)) for row in rows)
    return element("table", element("thead", head), element("tbody", body), class_=style)


def wide(content: Html) -> Html:
    """On a narrow screen it scrolls sideways by itself."""
    return element("div", content, class_="wide")


def share(fraction: float) -> str:
    return f"{100 * fraction:.5g}%"
