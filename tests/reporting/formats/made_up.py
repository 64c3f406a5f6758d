"""A small table and a document that have one of everything."""

from hydrorun.reporting.formats.document import Best, Document, Leaky, Strong, TextTable, Unsure

SCORES = TextTable(
    "Scores",
    ["Run", "RMSE", "Bias"],
    [[[Strong("ann"), Best("9.59"), "-3"], ["linear", "10.5", "0.25"]], [[Leaky("ssa"), "1,203", ""]]],
    labels=1,
    notes=["Lower is better.", "So is nearer 0."],
    name="scores",
)
DOCUMENT = Document(
    "Mirebeck",
    facts={"Record": "daily flow"},
    findings=[("It wins.", False), ("It loses.", True), (Unsure("It ties."), False)],
    tables=[SCORES],
    details=[TextTable("Peaks", ["Year"], [[["2001"]]], labels=1)],
    notes=["A gap."],
    messages=["Skipped one."],
)


def one_row(*cells, labels=0):
    """A table of one row, whose headings are a, b, c and so on."""
    return TextTable("T", [chr(ord("a") + i) for i in range(len(cells))], [[list(cells)]], labels)


def holding(*tables):
    return Document("D", tables=list(tables))
