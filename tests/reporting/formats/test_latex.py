import re
from dataclasses import replace

import pytest

from hydrorun.reporting.formats import latex
from hydrorun.reporting.formats.document import Best, Leaky, TextTable
from tests.reporting.formats.made_up import DOCUMENT, holding, one_row

SCORES = r"""\begin{table}[htbp]
\caption{Scores}
\label{tab:scores}
\smallskip\centering\small\setlength{\tabcolsep}{4pt}\hydrorunnarrowbold
\begin{tabular}{lrr}
\toprule
Run & RMSE & Bias \\
\midrule
ann & \textbf{9.59} & $-$3\phantom{.00} \\
linear & 10.5\phantom{0} & 0.25 \\
\addlinespace
\textit{ssa} & \textit{1,203}\phantom{.00} &  \\
\bottomrule
\end{tabular}
\par\smallskip\parbox{\linewidth}{\footnotesize Lower is better. So is nearer 0.}
\end{table}"""


def source_of(*tables):
    return latex.render(holding(*tables))


def bodies(table):
    """What stands between the rules of each tabular that the table becomes."""
    return re.findall(r"\\midrule\n(.*?)\n\\bottomrule", source_of(table), re.DOTALL)


def test_a_whole_document():
    head, *paragraphs, scores, peaks, end = latex.render(DOCUMENT).split("\n\n")
    assert head.startswith("% Compile this file as it is")
    assert paragraphs == [
        "\n\\noindent Record: daily flow.",
        *(f"\\noindent {text}" for text in ("It wins.", "It loses.", "It ties.", "A gap.")),
    ]
    assert scores == SCORES
    assert peaks.endswith("2001 \\\\\n\\bottomrule\n\\end{tabular}\n\\end{table}")
    assert end == "\\hydrorunend\n"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("&%$#_{}", r"\&\%\$\#\_\{\}"),
        ("[*]", "{[}{*}{]}"),
        ("\\~^", r"\textbackslash{}\textasciitilde{}\textasciicircum{}"),
        ("<>|`", r"\textless{}\textgreater{}\textbar{}\textasciigrave{}"),
        ("−1–2", "$-$1--2"),
        ("a--b,,c'' -, aa\nb", "a-{}-b,{},c'{}' -, aa b"),
        ("Àÿ²³°±", "Àÿ²³°±"),
        ("¿Ā河", r"\hydrorunchar{¿}{00BF}\hydrorunchar{Ā}{0100}\hydrorunchar{河}{6CB3}"),
    ],
)
def test_text_is_printed_as_it_is_written(text, escaped):
    assert latex.escape(text) == escaped


def test_the_points_of_a_column_stand_in_line():
    table = TextTable("x", ["a"], [[["9.591"], ["10.54"], ["1203"]]], 0)
    assert bodies(table) == ["9.591 \\\\\n10.54\\phantom{0} \\\\\n1203\\phantom{.000} \\\\"]


def test_labels_and_headings_are_never_treated_as_numbers():
    table = TextTable("T", ["-1", "-2"], [[["-3", "0.5"], ["0.5", "0.5"]]], labels=1)
    assert "-1 & -2 \\\\\n\\midrule\n-3 & 0.5 \\\\" in source_of(table)


def test_the_best_cell_of_a_leaky_row_is_bold_only():
    assert bodies(one_row(Leaky("a"), Best("1"), labels=1)) == [r"\textit{a} & \textbf{1} \\"]


@pytest.mark.parametrize(
    ("label", "column"),
    [("a" * 30, "l"), ("a" * 31, "p{15em}"), ("河" * 3, "l"), ("河" * 3 + "a", "p{15em}"), ("ž–" * 15, "l")],
)
def test_a_label_that_prints_longer_than_30_characters_is_folded(label, column):
    source = source_of(one_row(label, "1" * 31, labels=1))
    assert rf"\begin{{tabular}}{{{column}r}}" in source
    assert source.count(r"\allowbreak") == (0 if column == "l" else len(label) - 1)


def test_a_folded_label_keeps_its_spaces():
    assert bodies(one_row("a b" + "c" * 28, labels=1))[0].startswith(r"a\allowbreak{} \allowbreak{}b\allowbreak{}c")


@pytest.mark.parametrize(
    ("width", "sizes"),
    [
        (84, ["small"]),
        (85, ["footnotesize"]),
        (100, ["footnotesize"]),
        (101, ["scriptsize"]),
        (114, ["scriptsize"]),
        (115, ["footnotesize", "small"]),
    ],
)
def test_a_wide_table_gets_smaller_type_and_is_then_cut(width, sizes):
    """No column counts for more than 30 characters, and each has 2 more for its gap."""
    rest = width - 68
    table = one_row("a" * 40, "1" * 30, "2" * (rest // 2), "3" * (rest - rest // 2), labels=1)
    assert re.findall(r"\\centering\\(\w+)", source_of(table)) == sizes


def test_labels_that_fit_at_no_size_get_the_smallest():
    assert r"\centering\scriptsize" in source_of(one_row(*["a" * 30] * 4, labels=4))


@pytest.mark.parametrize(
    ("groups", "label", "pages"),
    [
        ([48], "a", [[48]]),
        ([49], "a", [[48], [1]]),
        ([97], "a", [[48], [48], [1]]),
        ([40, 7], "a", [[40, 7]]),
        ([40, 8], "a", [[40], [8]]),  # the gap between groups takes 0.4 of a line
        ([40, 4, 3], "a", [[40, 4, 3]]),
        ([40, 4, 2, 1], "a", [[40, 4, 2], [1]]),
        ([1, 50, 3], "a", [[1], [48], [2, 3]]),
        ([25], "a" * 29, [[25]]),
        ([25], "a" * 30, [[24], [1]]),
    ],
)
def test_a_page_has_48_lines_and_a_group_stays_whole_if_it_can(groups, label, pages):
    table = TextTable("T", ["a", "b"], [[[label, "1"]] * rows for rows in groups], labels=1)
    assert [[group.count("&") for group in body.split(r"\addlinespace")] for body in bodies(table)] == pages


def test_each_part_of_a_long_table_has_its_own_label_and_the_same_columns():
    table = TextTable("A & B", ["a"], [[["0.5"]] + [["1"]] * 96], labels=0, notes=["N."], name="long")
    source = source_of(table)
    assert re.findall(r"\\caption\{(.+)\}\n\\label\{(.+)\}", source) == [
        (r"A \& B", "tab:long"),
        (r"A \& B (continued)", "tab:long-part2"),
        (r"A \& B (continued)", "tab:long-part3"),
    ]
    assert source.count(r"1\phantom{.0}") == 96
    assert source.count(r"\footnotesize N.") == 3


@pytest.mark.parametrize(("stem", "label"), [("", "tab:a"), ("河", "tab:a"), ("_My  file 2.", "tab:My-file-2:a")])
def test_a_label_has_the_plain_letters_of_the_files_name(stem, label):
    assert rf"\label{{{label}}}" in latex.render(holding(replace(one_row("1"), name="a")), stem)


def test_the_page_is_cleared_after_every_twelfth_table():
    lots = source_of(*[one_row("1")] * 25).split("\\end{table}\n\\clearpage")
    assert [lot.count(r"\begin{table}") for lot in lots] == [12, 12, 1]
