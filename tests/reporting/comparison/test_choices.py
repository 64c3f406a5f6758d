"""The options of a comparison, as a user writes them."""

import pytest

from hydrorun.core.errors import InputError
from hydrorun.reporting.comparison.choices import Choices
from hydrorun.scoring.metrics import METRICS


def test_without_options_a_table_shows_the_usual_few():
    choices = Choices.parse()
    assert choices == Choices(None, None, None, None, None, 0.95, False, None)
    assert choices.shown_phases == ["test", "live"]
    assert choices.shown_metrics == ["RMSE", "NSE", "KGE", "Gbench"]
    assert choices.shown_baselines == ["persistence"]


def test_lists_are_read_in_any_letter_case_and_without_repeats():
    choices = Choices.parse("Live, TRAIN,live,", ["gbench", "D"], "3,1,3", "LINEAR,past_only")
    assert choices.shown_phases == ["live", "train"]
    assert choices.shown_metrics == ["Gbench", "d"]
    assert choices.horizons == [1, 3]
    assert choices.shown_baselines == ["linear", "past_only"]


def test_all_stands_for_every_name():
    choices = Choices.parse("ALL", "all", None, "all")
    assert choices.phases == ["train", "validation", "test", "live", "perfect"]
    assert choices.metrics == list(METRICS)
    assert choices.baselines == ["persistence", "climatology", "linear", "past_only"]


@pytest.mark.parametrize("given", ["none", "None", []])
def test_baselines_can_be_left_out(given):
    assert Choices.parse(baselines=given).shown_baselines == []


@pytest.mark.parametrize(("given", "shown"), [("perfect", "perfect test"), ("test,perfect", "test perfect")])
def test_perfect_is_never_shown_without_the_honest_score(given, shown):
    assert Choices.parse(given).shown_phases == shown.split()


@pytest.mark.parametrize("confidence", [0.5, 0.999])
def test_a_confidence_may_run_from_a_half_to_below_one(confidence):
    assert Choices.parse(confidence=confidence).confidence == confidence


AMONG_PHASES = "Choose among train, validation, test, live and perfect, or all."
AMONG_METRICS = f"Choose among {', '.join(list(METRICS)[:-1])} and {list(METRICS)[-1]}, or all."


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"phases": "test,trian"}, f"--phases trian: not known. Did you mean 'train'? {AMONG_PHASES}"),
        ({"phases": ""}, f"--phases : not known. {AMONG_PHASES}"),
        ({"phases": "all,test"}, f"--phases all: not known. {AMONG_PHASES}"),
        ({"metrics": "xyz"}, f"--metrics xyz: not known. {AMONG_METRICS}"),
        ({"horizons": "one"}, "--horizons one: give whole numbers, such as 1,3 or 1-5."),
        ({"horizons": [None]}, "--horizons [None]: give whole numbers, such as 1,3 or 1-5."),
        ({"confidence": 0.499}, "--confidence 0.499: give a share from 0.5 to below 1, such as 0.95."),
        ({"confidence": 1.0}, "--confidence 1: give a share from 0.5 to below 1, such as 0.95."),
    ],
)
def test_a_bad_option_is_refused_with_the_remedy(options, message):
    with pytest.raises(InputError) as refusal:
        Choices.parse(**options)
    assert str(refusal.value) == message
