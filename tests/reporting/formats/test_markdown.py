import pytest

from hydrorun.reporting.formats import markdown
from hydrorun.reporting.formats.document import Document
from tests.reporting.formats.made_up import DOCUMENT


def test_a_whole_document():
    assert markdown.render(DOCUMENT).split("\n\n") == [
        "# Mirebeck",
        "- Record: daily flow",
        "Skipped one.",
        "It wins.",
        "It loses.",
        "It ties.",
        "## Scores",
        "| Run | RMSE | Bias |\n"
        "| --- | ---: | ---: |\n"
        "| ann | **9.59** | -3 |\n"
        "| linear | 10.5 | 0.25 |\n"
        "| ssa | 1,203 |  |",
        "Lower is better.",
        "So is nearer 0.",
        "## Peaks",
        "| Year |\n| --- |\n| 2001 |",
        "## Notes",
        "- A gap.\n",
    ]


def test_an_empty_document_is_its_title():
    assert markdown.render(Document("a_b")) == "# a\\_b\n"


def test_each_sign_of_markup_is_escaped():
    for sign in "\\`*_[]<>|&~$#@":
        assert markdown.escape(f"a{sign}b") == f"a\\{sign}b"


def test_text_becomes_no_link_and_no_emoji():
    assert markdown.escape("ftp://www.a.b :smile:\nat 6:30") == r"ftp\://www\.a.b \:smile: at 6:30"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [("- a", r"\- a"), ("+ a", r"\+ a"), ("==", r"\=="), ("12. a", r"12\. a"), ("1) a", r"1\) a"), (". 1-", ". 1-")],
)
def test_a_paragraph_starts_no_list(text, escaped):
    document = Document("D", findings=[(text, False)], notes=[text, "b"])
    assert markdown.render(document) == f"# D\n\n{escaped}\n\n## Notes\n\n- {escaped}\n- b\n"
