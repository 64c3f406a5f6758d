"""A study's tables, claims, finding and check, from made-up scores whose outcome is known."""

import math

import pytest

from hydrorun.reporting.formats.document import Leaky
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result
from hydrorun.studies.check import Verdict, check, update_reference
from hydrorun.studies.claims import Outcomes, count_outcomes
from hydrorun.studies.duration import _in_words
from hydrorun.studies.files import Files
from hydrorun.studies.manifest import Claim, PaperTable
from hydrorun.studies.page.finding import _outcomes_text, finding
from hydrorun.studies.plan import OF_BASELINES, make_plan
from hydrorun.studies.results import Peak, Results
from hydrorun.studies.study import Study
from hydrorun.studies.tables import Rebuilt, _setting, score_text
from tests.records import river

WAVELETS_HELP = Claim(text="Wavelets help", these="W", beat="P")


@pytest.fixture
def scored(toy):
    """Makes the toy study's results from the test NSE of each model under each protocol: one value, or one a seed."""
    river().to_csv(toy.data / "brook.csv", index=False)
    plan = make_plan(Study.load(toy.study), "full", Files(toy.data), "cpu")

    def row(forecaster, phase, value):
        return {"forecaster": forecaster, "phase": phase, "horizon": 1, "n": 9, **dict.fromkeys(METRICS, value)}

    def results(
        plain=0.6,
        whole=0.99,
        live=0.4,
        causal=0.7,
        same_memory=0.65,
        persistence=0.5,
        peaks=(),
        recipe=0.55,
        climatology=0.3,
    ):
        scores = {
            ("P", "as-published"): plain,
            ("W", "as-published"): whole,
            ("W", "causal"): causal,
            ("W", "same-memory"): same_memory,
            ("init on brook", "recipe"): recipe,
        }
        each = []
        for job in plan.jobs:
            value = scores.get((job.model, job.protocol), 0.55)
            if isinstance(value, list):
                value = value[job.measurement.spec.seed]
            rows = [row("model", "test", value), row("persistence", "test", persistence)]
            if job.model.startswith(OF_BASELINES):
                rows.append(row("climatology", "test", climatology))
            if job.measurement.spec.look_ahead:
                rows.append(row("model", "live", live))
            each.append(Result(OK, extra={"scores": rows, "peaks": list(peaks)}))
        return Results(plan, each)

    return results


def test_a_claim_holds_only_beyond_rounding_and_the_spread_over_seeds(scored):
    def outcome(**scores):
        return count_outcomes(WAVELETS_HELP, scored(**scores), "causal")

    assert outcome(causal=0.603) == (1, 0, 0)
    assert outcome(causal=0.602) == outcome(causal=0.598) == (0, 1, 0)
    assert outcome(causal=0.597) == (0, 0, 1)
    # The median deviations are 0.02 and 0.01, so the margin must pass 0.03.
    assert outcome(plain=[0.58, 0.6, 0.7], causal=[0.619, 0.629, 0.639]) == (0, 1, 0)
    assert outcome(plain=[0.58, 0.6, 0.7], causal=[0.621, 0.631, 0.641]) == (1, 0, 0)
    assert outcome(causal=math.nan) == (0, 0, 0)


def test_under_same_memory_a_model_must_beat_its_control_too(scored):
    assert count_outcomes(WAVELETS_HELP, scored(), "same_memory") == (1, 0, 0)
    assert count_outcomes(WAVELETS_HELP, scored(same_memory=0.8), "same_memory") == (0, 0, 1)
    assert count_outcomes(Claim(text="Wavelets harm", these="P", beat="W"), scored(), "same_memory") == (0, 0, 0)


def test_the_finding_gives_the_scores_and_the_fate_of_each_claim(scored):
    assert finding(scored(persistence=0.62, same_memory=0.7)) == [
        "This ran on the paper's own record.",
        "P, 1 day ahead: the test NSE is 0.600 by the paper's protocol, where the paper has 0.600. Beside it stand "
        "persistence 0.620 and init's recipe 0.550. Without look-ahead, this design scores worse than persistence.",
        "As reproduced, “Wavelets help” holds. Fitted causally, it holds. Against the same memory as well, it is too "
        "close to call.",
    ]


def test_the_finding_says_when_the_causal_fits_gave_no_score(scored):
    assert finding(scored(causal=math.nan))[-1] == (
        "As reproduced, “Wavelets help” holds. It cannot be judged without look-ahead, as causal fits gave no score."
    )


def test_a_design_without_a_causal_score_is_not_called_worse_than_persistence(scored):
    results = scored(causal=math.nan, live=0.4, persistence=0.5)
    results.plan.study.families.pop("P")
    assert "has 0.400, and fitted causally no score;" in finding(results)[1]
    assert "worse than" not in finding(results)[1]


def test_the_finding_counts_the_published_scores_that_are_missed(scored):
    assert not any("misses" in paragraph for paragraph in finding(scored(plain=0.501)))
    missed = "In Table 1, the median test NSE misses the published one by over 0.1 in 2 of 2 rows."
    assert finding(scored(plain=0.701, whole=0.879))[2] == missed
    assert finding(scored(plain=[0.3, 0.4, 0.6], whole=0.879))[2] == (
        f"{missed} In 1 of those, the published score lies between the worst seed's and the best's."
    )


def test_a_tables_note_stands_under_it(scored):
    assert Rebuilt(PaperTable(number="1", title="Scores", note="Why."), scored()).side_by_side().notes[-1] == "Why."


def test_the_check_holds_init_within_the_drift_and_the_baselines_exactly(scored):
    update_reference(scored())
    faults = check(scored(recipe=0.58, climatology=0.301)).faults
    assert faults == [
        "control of the baselines on brook, t+1: climatology NSE is 0.301; the reference is 0.3.",
        "control of the baselines on brook, t+1: climatology RMSE is 0.301; the reference is 0.3.",
        "init on brook, t+1: recipe RMSE is 0.58; the reference is 0.55.",  # 5% of the RMSE allows this NSE 0.046
    ]


@pytest.mark.parametrize(
    ("counts", "text"),
    [
        ((0, 0, 1), "fails"),
        ((2, 0, 0), "holds in both comparisons"),
        ((0, 3, 0), "is too close to call in all 3 comparisons"),
        ((3, 1, 2), "holds in 3 of 6 comparisons, is too close to call in 1 and fails in 2"),
    ],
)
def test_outcomes_in_words(counts, text):
    assert _outcomes_text(Outcomes(*counts)) == text


def test_a_table_of_scores_has_a_column_and_a_line_for_each_source(scored):
    results = scored(whole=[0.97, 0.99, 0.995])
    rebuilt = Rebuilt(results.plan.study.manifest.tables[0], results)
    short = rebuilt.side_by_side()
    assert short.headings[2:9] == ["Published", "Reproduced", "Diff.", "±", "Live", "Causal", "Same memory"]
    assert short.headings[9:] == ["Persistence", "Climatology", "init"]
    assert short.rows[1] == [
        *("W", "t+1", "0.980", "0.990", "0.010", "0.005"),
        *("0.400", "0.700", "0.650", "0.500", "", "0.550"),
    ]
    lines = rebuilt.in_full().groups[1]
    assert lines[:3] == [
        ["W", "t+1", "published", "", "0.98", ""],
        ["", "", "reproduced", "", "0.990", "0.970 to 0.995"],
        ["", "", "live", "", "0.400", "0.400 to 0.400"],
    ]
    assert [isinstance(line[2], Leaky) for line in lines] == [False, True, False, False, False, False]


def test_a_table_of_peaks_gives_the_mean_error_of_those_above_zero(scored, toy):
    (toy.study / "published" / "table-2.csv").write_text(
        "model,horizon,rank,observed,forecast\nW,1,1,100,90\nW,1,2,50,65\nW,1,3,0,5\n"
    )
    first = {"period": "test", "horizon": 1, "rank": 1, "observed": 20, "forecast": 19, "live": 10, "persistence": 5}
    rebuilt = Rebuilt(PaperTable(number="2", title="Peaks"), scored(peaks=[first]))
    assert rebuilt.side_by_side().rows == [["W", "20%", "5%", "50%", "5%", "5%", "75%"]]
    assert [line[-1] for line in rebuilt.in_full().groups[1]] == ["30%", "", "", "", "", ""]
    assert math.isnan(Peak(observed=0, forecast=5).error)


def test_the_papers_figure_must_be_met_within_its_tolerance_on_either_side(scored):
    assert check(scored(whole=0.961)) == check(scored(whole=0.999)) == Verdict(1, 0, [])
    assert check(scored(whole=0.959)).faults == ["W, t+1: test NSE is 0.959, not within 0.02 of 0.98."]
    assert check(scored(whole=1.001)).faults == ["W, t+1: test NSE is 1.001, not within 0.02 of 0.98."]
    assert check(scored(whole=math.nan)).faults == ["W, t+1: test NSE is missing, not within 0.02 of 0.98."]


def test_a_verdict_counts_what_was_compared():
    assert Verdict(0, 2, []).sentence == "Check passed: 2 figures against hydrorun's reference."
    assert Verdict(1, 2, ["x"]).sentence == (
        "Check failed (1 fault): 1 figure against the paper and 2 figures against hydrorun's reference."
    )


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("model.hidden", "5-3"),
        ("model.hidden.2", "3"),
        ("model.hidden.3", ""),
        ("model.layers", "3"),
        ("model.output_bias", "yes"),
        ("optimizer.lr", "0.0123"),
        ("lags:flow", "flow D1, A2"),
        ("lags:rain", "none"),
        ("lags:temp", ""),
    ],
)
def test_a_setting_as_a_cell(key, text):
    spec = {
        "model": {"hidden": [5, 5, 3], "bias": True, "output_bias": None},
        "optimizer": {"lr": 0.01234},
        "lags": {"flow": {"D1": [0], "A2": [0, 1]}, "rain": [0]},
    }
    assert _setting(spec, key) == text


def test_only_small_errors_keep_four_decimals():
    assert [score_text(0.00214, "RMSE"), score_text(0.00214, "NSE"), score_text(math.nan, "RMSE")] == [
        "0.0021",
        "0.002",
        "",
    ]


@pytest.mark.parametrize(
    ("minutes", "text"),
    [
        (0.2, "1 minute"),
        (99, "99 minutes"),
        (100, "2 hours"),
        (2879, "48 hours"),
        (2880, "2 days"),
        (177e3, "120 days"),
    ],
)
def test_a_duration_in_words(minutes, text):
    assert _in_words(minutes) == text
