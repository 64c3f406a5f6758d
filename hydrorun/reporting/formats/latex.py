"""LaTeX tables with booktabs, in which a user's text stays text."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    TextTable,
    decimals,
    emphasis,
    one_line,
    with_minus_signs,
)

_HEAD = r"""% Compile this file as it is, or \input it into a document that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\hydrorunend{}\else
\documentclass{article}\usepackage[T1]{fontenc}\usepackage[a4paper,margin=2cm]{geometry}\usepackage{booktabs}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\def\hydrorunend{\end{document}}\begin{document}\fi
% A character that pdflatex does not know is shown by its code.
\providecommand{\hydrorunchar}[2]{\ifdefined\Umathcode#1\else\ifcsname u8:\detokenize{#1}\endcsname#1\else[U+#2]\fi\fi}
% Bold digits that are as wide as the others.
\providecommand{\hydrorunnarrowbold}{\renewcommand{\bfdefault}{b}}
"""
_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ or a rule, these would be read as its argument
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "–": "--",
}
_ROWS_A_PAGE = 48
_WIDEST_LABEL = 30
_SIZES = ((84, r"\small"), (100, r"\footnotesize"), (114, r"\scriptsize"))
"""About how many characters fill a line at each size."""


def escape(text: str) -> str:
    def letter(sign: str) -> str:
        known = sign.isascii() or "À" <= sign <= "ÿ" or sign in "²³°±"
        return _SPECIAL.get(sign) or (sign if known else rf"\hydrorunchar{{{sign}}}{{{ord(sign):04X}}}")

    pairs = pairwise(one_line(text) + " ")
    return "".join(letter(sign) + "{}" * (sign == after and sign in "-,'") for sign, after in pairs)  # no ligatures


def _printed(cell: str) -> int:
    """About how many characters it takes, if those beyond the Latin alphabets must be shown by their codes."""
    return len(cell) + 9 * sum(sign > "ž" and sign not in _SPECIAL for sign in cell)


def _longest(table: TextTable) -> list[int]:
    return [max(map(_printed, column)) for column in zip(table.headings, *table.rows, strict=True)]


def _cell(cell: str, is_number: bool, italic: bool) -> str:
    text = escape(with_minus_signs(cell) if is_number else cell)
    if _printed(cell) > _WIDEST_LABEL and not is_number:  # a long name may break anywhere
        text = r"\allowbreak{}".join(escape(sign) or " " for sign in one_line(cell))
    return rf"\textbf{{{text}}}" if isinstance(cell, Best) else rf"\textit{{{text}}}" if italic and text else text


def _padding(cell: str, most: int) -> str:
    """Room for the decimals that a number lacks, so that a column's points stand in line."""
    own = decimals(cell)
    return "" if own is None or own >= most else rf"\phantom{{{'.' * (own == 0)}{'0' * (most - own)}}}"


def _line(row: list[str], labels: int, most_decimals: list[int]) -> str:
    is_leaky, cells = emphasis(row) == "leaky", []
    for i, (cell, most) in enumerate(zip(row, most_decimals, strict=True)):
        is_number = i >= labels
        cells.append(_cell(cell, is_number, is_leaky) + _padding(cell, most) * is_number)
    return " & ".join(cells) + r" \\"


def _pages(table: TextTable) -> list[list[list[list[str]]]]:
    """The groups, dealt into lots that each fit a page. A label that is folded takes several lines."""
    pages: list[list[list[list[str]]]] = [[]]
    used = 0.0
    for group in table.groups:
        heights = [1 + max(map(_printed, row)) // _WIDEST_LABEL for row in group]
        fresh = used + sum(heights) > _ROWS_A_PAGE
        for i, (row, height) in enumerate(zip(group, heights, strict=True)):
            if used and ((fresh and i == 0) or used + height > _ROWS_A_PAGE):
                pages.append([])
                used = 0
            if i == 0 or not pages[-1]:
                pages[-1].append([])
            pages[-1][-1].append(row)
            used += height
        used += 0.4
    return pages


def _widths(table: TextTable) -> list[int]:
    return [min(width, _WIDEST_LABEL) + 2 for width in _longest(table)]


def _floats(whole: TextTable, label: str) -> Iterator[str]:
    parts = [(part, page) for part in whole.narrowed(_SIZES[-1][0], _widths(whole)) for page in _pages(part)]
    for number, (table, groups) in enumerate(parts):
        size = next((command for room, command in _SIZES if sum(_widths(table)) <= room), _SIZES[-1][1])
        columns = "".join(
            "r" if i >= table.labels else "l" if width <= _WIDEST_LABEL else "p{15em}"
            for i, width in enumerate(_longest(table))
        )
        most = table.most_decimals
        body = "\n\\addlinespace\n".join("\n".join(_line(row, table.labels, most) for row in group) for group in groups)
        notes = " ".join(map(escape, table.notes))
        yield "\n".join(
            [
                r"\begin{table}[htbp]",
                rf"\caption{{{escape(table.title)}{' (continued)' * bool(number)}}}",
                rf"\label{{{label}{f'-part{number + 1}' * bool(number)}}}",
                rf"\smallskip\centering{size}\setlength{{\tabcolsep}}{{4pt}}\hydrorunnarrowbold",
                rf"\begin{{tabular}}{{{columns}}}",
                r"\toprule",
                _line(table.headings, len(table.headings), most),
                r"\midrule",
                body,
                r"\bottomrule",
                r"\end{tabular}",
                *[rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {notes}}}"] * bool(notes),
                r"\end{table}",
            ]
        )


def render(document: Document, stem: str = "") -> str:
    """A table's label is tab:STEM:NAME, so that the tables of several files can stand in one paper."""
    prefix = ":".join(filter(None, ["tab", re.sub(r"[^A-Za-z0-9]+", "-", stem).strip("-")]))
    floats = [text for name, table in document.named_tables.items() for text in _floats(table, f"{prefix}:{name}")]
    # LaTeX can hold only so many tables waiting for a place.
    spaced = [text + "\n\\clearpage" * (number % 12 == 0) for number, text in enumerate(floats, start=1)]
    return (
        "\n\n".join([_HEAD, *(rf"\noindent {escape(text)}" for text in document.paragraphs), *spaced, r"\hydrorunend"])
        + "\n"
    )
