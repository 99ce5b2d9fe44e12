"""Cut a summary and a report into their sentences."""

import re
from html.parser import HTMLParser
from pathlib import Path

import contaminatedmixt

TEMPLATES = Path(contaminatedmixt.__file__).parent / "_views" / "templates"


class _Prose(HTMLParser):
    """The text of paragraphs, items and captions."""

    def __init__(self, page):
        super().__init__()
        self.blocks, self.depth = [], 0
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        if tag in ("p", "li", "figcaption"):
            self.blocks.append("")
            self.depth += 1

    def handle_endtag(self, tag):
        self.depth -= tag in ("p", "li", "figcaption")

    def handle_data(self, data):
        if self.depth:
            self.blocks[-1] += data


def split(text):
    return re.split(r"(?<=\.) (?=[A-Z])", " ".join(text.split()))


def sentences(res, path=None):
    """Those that speak of this result. One that stands whole in a template explains a term."""
    html = res.summary()._repr_html_()
    if path:
        res.report(path)
        html += path.read_text(encoding="utf-8")
    fixed = " ".join(" ".join(each.read_text() for each in TEMPLATES.rglob("*.html")).split())
    found = (each for block in _Prose(html).blocks for each in split(block))
    return [each for each in dict.fromkeys(found) if each not in fixed]
