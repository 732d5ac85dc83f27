"""One HTML file that needs nothing else. Whatever text goes in stays text."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from typing import Literal, NamedTuple, NewType

from matplotlib.figure import Figure

from bbci_calibration.analyses.table import ResultTable, shown
from bbci_online import __version__
from bbci_online.storage import replacing

Html = NewType("Html", str)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"  # no scripts, no requests
_MAX_ROWS = 1000


class Fact(NamedTuple):
    """A headline figure."""

    name: str
    value: str
    remark: str = ""


def write_page(
    path: Path, title: str, subtitle: str, sections: Iterable[Html], *, inputs: tuple[Path, ...] = ()
) -> None:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    page = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
{_tag("title", title)}
<style>{style}</style>
<main>
<header>{_tag("h1", title)}{_tag("p", subtitle)}</header>
{"".join(sections)}
<footer>bbci-online {__version__}. Research software, no medical device.</footer>
</main>
</html>
"""
    with replacing(path, inputs=inputs) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace")


def verdict(tone: Literal["good", "poor", "plain"], heading: str, text: str, *parts: Html) -> Html:
    """The first section, which says how it went."""
    return Html(
        f'<section class="verdict {tone}">{_tag("h2", heading)}{_tag("p", text)}{"".join(parts)}</section>\n'
    )


def section(heading: str, caption: str, *parts: Html) -> Html:
    return Html(f"<section>{_tag('h2', heading)}{_tag('p', caption, 'caption')}{''.join(parts)}</section>\n")


def paragraph(text: str) -> Html:
    return Html(_tag("p", text))


def facts(every: Iterable[Fact]) -> Html:
    items = (
        f"<div>{_tag('dt', name)}<dd>{escape(value)}{_tag('small', remark)}</dd></div>"
        for name, value, remark in every
    )
    return Html(f"<dl>{''.join(items)}</dl>")


def listing(texts: Sequence[str], kind: Literal["notes", "warnings"]) -> Html:
    return Html(f'<ul class="{kind}">{"".join(_tag("li", text) for text in texts)}</ul>' if texts else "")


def picture(figure: Figure, description: str) -> Html:
    """As an image, so that nothing in a figure can act on the page."""
    svg = BytesIO()
    figure.savefig(svg, format="svg", dpi=130, metadata={"Date": None})
    source = f"data:image/svg+xml;base64,{b64encode(svg.getvalue()).decode()}"
    return Html(f'<img alt="{escape(description)}" src="{source}">')


def table(content: ResultTable) -> Html:
    kinds = ["number" if content.is_numeric(column) else "" for column in range(len(content.columns))]
    head = "".join(_tag("th", name, kind) for name, kind in zip(content.columns, kinds, strict=True))
    body = "".join(
        f"<tr>{''.join(_tag('td', shown(value), kind) for value, kind in zip(row, kinds, strict=True))}</tr>"
        for row in content.rows[:_MAX_ROWS]
    )
    more = len(content.rows) - _MAX_ROWS
    rest = _tag("p", f"And {more} more.", "caption") if more > 0 else ""
    return Html(f'<div class="table"><table><tr>{head}</tr>{body}</table>{rest}</div>' if body else "")


def percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:.{decimals}f}\N{NO-BREAK SPACE}%"


def _tag(name: str, text: str, kind: str = "") -> str:
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{escape(text)}</{name}>"
