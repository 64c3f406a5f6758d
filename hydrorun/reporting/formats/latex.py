"""LaTeX tables with booktabs, in which a user's text stays text."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hydrorun.reporting.formats.document import (
    Best,
    Document,
    TextTable,
    emphasis,
    missing_decimals,
    one_line,
    with_minus_signs,
)

_Groups = list[list[list[str]]]
"""Rows of cells in their groups, as in a `TextTable`."""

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
"""The start of every file, which makes it a whole document unless it is read into another."""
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
"""What to write for each character that LaTeX would not print as it stands."""
_LIGATURES = "-,'"
"""Two of one of these in a row would be joined into a dash or a quotation mark."""
_LAST_LATIN_LETTER = "ž"
_CODE_LETTERS = 9
"""How many more characters to allow for one that is shown by its code, as in [U+6CB3]."""

_LINES_A_PAGE = 48
_GROUP_GAP = 0.4
"""The space after a group of rows, in lines."""
_WIDEST_LABEL = 30
"""A label of more characters is folded."""
_COLUMN_GAP = 2
"""The space between two columns, in characters."""
_LINE_LETTERS = {r"\small": 84, r"\footnotesize": 100, r"\scriptsize": 114}
"""About how many characters fill a line at each size of type, from the largest."""
_SMALLEST_SIZE = r"\scriptsize"
_MOST_WAITING = 12
"""LaTeX can hold only so many tables waiting for a place, so a page is cleared after every so many."""


def _escape_sign(sign: str) -> str:
    """The LaTeX for one character. One that pdflatex may not know comes with its code, to be shown in its place."""
    if sign in _SPECIAL:
        return _SPECIAL[sign]
    if sign.isascii() or "À" <= sign <= "ÿ" or sign in "²³°±":
        return sign
    return rf"\hydrorunchar{{{sign}}}{{{ord(sign):04X}}}"


def escape(text: str) -> str:
    """LaTeX that prints the text as it is written, on one line."""
    pieces = []
    for sign, following in pairwise(one_line(text) + " "):
        pieces.append(_escape_sign(sign))
        if sign == following and sign in _LIGATURES:
            pieces.append("{}")
    return "".join(pieces)


def _printed_length(cell: str) -> int:
    """About how many characters a cell takes, if those beyond the Latin alphabets must be shown by their codes."""
    shown_by_code = [sign for sign in cell if sign > _LAST_LATIN_LETTER and sign not in _SPECIAL]
    return len(cell) + _CODE_LETTERS * len(shown_by_code)


def _longest_cells(table: TextTable) -> list[int]:
    """For each column, the printed length of its longest cell or heading."""
    return [max(map(_printed_length, column)) for column in zip(table.headings, *table.rows, strict=True)]


def _widths(table: TextTable) -> list[int]:
    """The characters that each column takes, with long labels folded and with the gap to the next column."""
    return [min(length, _WIDEST_LABEL) + _COLUMN_GAP for length in _longest_cells(table)]


def _cell(cell: str, is_number: bool, italic: bool) -> str:
    """The LaTeX for one cell. A `Best` one is bold, and never italic."""
    if is_number:
        text = escape(with_minus_signs(cell))
    elif _printed_length(cell) > _WIDEST_LABEL:  # a long name may break anywhere
        text = r"\allowbreak{}".join(escape(sign) or " " for sign in one_line(cell))
    else:
        text = escape(cell)

    if isinstance(cell, Best):
        return rf"\textbf{{{text}}}"
    if italic and text:
        return rf"\textit{{{text}}}"
    return text


def _row(row: list[str], labels: int, most_decimals: list[int]) -> str:
    """A line of a tabular. The cells after the first `labels` are numbers, padded to their column's `most_decimals`."""
    is_leaky = emphasis(row) == "leaky"
    cells = []
    for i, (cell, most) in enumerate(zip(row, most_decimals, strict=True)):
        is_number = i >= labels
        text = _cell(cell, is_number, italic=is_leaky)
        missing = missing_decimals(cell, most)
        if is_number and missing:
            text += rf"\phantom{{{missing}}}"
        cells.append(text)
    return " & ".join(cells) + r" \\"


def _lines_taken(row: list[str]) -> int:
    """About how many lines a row takes, once its longest label is folded."""
    return 1 + max(map(_printed_length, row)) // _WIDEST_LABEL


def _pages(table: TextTable) -> list[_Groups]:
    """A table's groups of rows, dealt into lots that each fit a page. Only a group longer than a page is split."""
    pages: list[_Groups] = [[]]
    used = 0.0
    for group in table.groups:
        heights = [_lines_taken(row) for row in group]
        for i, row in enumerate(group):
            starts_group = i == 0
            needed = sum(heights) if starts_group else heights[i]
            if used and used + needed > _LINES_A_PAGE:
                pages.append([])
                used = 0
            groups = pages[-1]
            if starts_group or not groups:
                groups.append([])
            groups[-1].append(row)
            used += heights[i]
        used += _GROUP_GAP
    return pages


def _type_size(table: TextTable) -> str:
    """The command for the largest size of type at which a table fits the line, or else for the smallest."""
    width = sum(_widths(table))
    for command, letters in _LINE_LETTERS.items():
        if width <= letters:
            return command
    return _SMALLEST_SIZE


def _column_types(table: TextTable) -> str:
    """The argument of a tabular: labels stand on the left, folded if they are long, and numbers on the right."""
    types = []
    for i, length in enumerate(_longest_cells(table)):
        if i >= table.labels:
            types.append("r")
        elif length <= _WIDEST_LABEL:
            types.append("l")
        else:
            types.append("p{15em}")
    return "".join(types)


def _table_environment(table: TextTable, groups: _Groups, caption: str, label: str) -> str:
    """A `table` environment with some `groups` of a table's rows, laid out as for all. `caption` is already LaTeX."""
    most_decimals = table.most_decimals
    blocks = []
    for group in groups:
        blocks.append("\n".join(_row(row, table.labels, most_decimals) for row in group))
    lines = [
        r"\begin{table}[htbp]",
        rf"\caption{{{caption}}}",
        rf"\label{{{label}}}",
        rf"\smallskip\centering{_type_size(table)}\setlength{{\tabcolsep}}{{4pt}}\hydrorunnarrowbold",
        rf"\begin{{tabular}}{{{_column_types(table)}}}",
        r"\toprule",
        _row(table.headings, len(table.headings), most_decimals),
        r"\midrule",
        "\n\\addlinespace\n".join(blocks),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if notes := " ".join(map(escape, table.notes)):
        lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {notes}}}")
    lines.append(r"\end{table}")
    return "\n".join(lines)


def _table_environments(table: TextTable, label: str) -> Iterator[str]:
    """As many `table` environments as a table needs to fit the page's width and height. The first has the `label`."""
    title = escape(table.title)
    number = 0
    for part in table.narrowed(_LINE_LETTERS[_SMALLEST_SIZE], _widths(table)):
        for groups in _pages(part):
            number += 1
            if number == 1:
                yield _table_environment(part, groups, title, label)
            else:
                yield _table_environment(part, groups, f"{title} (continued)", f"{label}-part{number}")


def render(document: Document, stem: str = "") -> str:
    """The content of a .tex file with the document's paragraphs and tables. `stem` is that of the file's name.

    A table's label is tab:STEM:NAME, so that the tables of several files can stand in one paper.
    """
    plain_stem = re.sub(r"[^A-Za-z0-9]+", "-", stem).strip("-")
    prefix = f"tab:{plain_stem}" if plain_stem else "tab"
    environments: list[str] = []
    for name, table in document.named_tables.items():
        environments += _table_environments(table, f"{prefix}:{name}")

    blocks = [_HEAD]
    blocks += [rf"\noindent {escape(text)}" for text in document.paragraphs]
    for number, environment in enumerate(environments, start=1):
        if number % _MOST_WAITING == 0:
            environment += "\n\\clearpage"
        blocks.append(environment)
    blocks.append(r"\hydrorunend")
    return "\n\n".join(blocks) + "\n"
