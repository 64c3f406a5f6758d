"""Self-contained HTML pages, in which a user's text stays text."""

from base64 import b64encode

import jinja2

from hydrorun.reporting.formats.document import Best, Document, Unsure, emphasis


def environment() -> jinja2.Environment:
    """A Jinja environment for the pages in `templates`, which escapes all text and refuses an unknown name."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hydrorun.reporting.formats"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda content: b64encode(content).decode("ascii")
    environment.filters["emphasis"] = emphasis
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    environment.tests["unsure"] = lambda sentence: isinstance(sentence, Unsure)
    return environment


def render(document: Document) -> str:
    """The document as a whole HTML page."""
    return environment().get_template("document.html").render(document=document)


def fragment(document: Document) -> str:
    """The document, without its details, as HTML for a notebook's cell. Its styles touch nothing around it."""
    return environment().get_template("fragment.html").render(document=document)
