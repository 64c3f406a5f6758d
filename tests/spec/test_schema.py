"""The JSON Schema agrees with validation, and the command line explains every key."""

import json
import os
import re
import subprocess
import sys

import jsonschema
import pytest
import yaml

import hydrorun
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.keys import spec_keys
from hydrorun.spec.loading import load_spec
from tests.helpers import cli
from tests.records import FIXTURES, ROOT

BASE = {"data": "river.csv", "model": "ffnn"}


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(cli("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def values_of(text):
    """As an editor reads it, with dates as text."""
    return json.loads(json.dumps(yaml.safe_load(text), default=str))


def test_every_key_is_described(validator):
    def undescribed(node):
        if isinstance(node, dict):
            yield from (key for key, form in node.get("properties", {}).items() if not form.get("description"))
            node = [value for key, value in node.items() if key != "if"]
        for each in node if isinstance(node, list) else ():
            yield from undescribed(each)

    assert list(undescribed(validator.schema)) == []
    assert all(key.meaning for key in spec_keys())
    assert all(metric.meaning for metric in METRICS.values())


def test_the_examples_the_stored_specs_and_the_docs_pass(validator):
    files = [*ROOT.glob("configs/*.yaml"), *ROOT.glob("configs/studies/*/*.yaml"), *FIXTURES.rglob("config.yaml")]
    specs = [values_of(file.read_text(encoding="utf-8")) for file in files if file.name != "study.yaml"]
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        blocks = map(values_of, re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.S))
        specs += [BASE | block for block in blocks if "validation" not in block]  # that is pretrain's
    assert len(specs) > 60
    assert [error.message for spec in specs for error in validator.iter_errors(spec)] == []


@pytest.mark.parametrize(
    "text",
    [
        "{lags: auto, means: [8, 32], transform: log, cycles: true, horizons: 1-3, intervals: 0.9, ssa: true, cv: 5}",
        "{wavelet: none, future: [rain], thresholds: [100], select: ga, optimizer: {epochs: 5}, refit: null}",
        "{data: {path: a.csv, start: 1994, units: m, months: 6-9, join: b.csv, missing: -1}, ssa: 12, cv: rolling}",
        "{model: {type: stack, members: [elm, {type: ffnn, hidden: 4, optimizer: adam}]}, metrics: {objective: NSE}}",
        "{model: {type: committee, pretrained: true}, thresholds: {flood: 9, dry: {below: 1}}, wavelet: db4}",
    ],
)
def test_short_forms_pass_both(validator, text):
    validator.validate(BASE | values_of(text))
    assert load_spec(BASE | values_of(text))[0].model


@pytest.mark.parametrize(
    "text",
    [
        "lgas: 4",
        "model: fnn",
        "model: {type: ffnn, trees: 3}",
        "model: {type: ffnn, activation: wavy}",
        "model: {type: stack, members: [{type: elm, depth: 1}]}",
        "optimizer: {type: lm, lr: 1}",
        "optimizer: {epoch: 3}",
        "wavelet: db99",
        "wavelet: {name: db4, level: 0}",
        "transform: {flow: cube}",
        "horizons: [0]",
        "split: {tset: 0.3}",
    ],
)
def test_mistakes_fail_both(validator, text):
    assert not validator.is_valid(BASE | values_of(text))
    with pytest.raises(hydrorun.InputError):
        load_spec(BASE | values_of(text))


def test_inits_spec_points_at_a_schema_that_it_passes_and_asks_for_units(station, tmp_path):
    spec = hydrorun.init(station(), tmp_path / "river.yaml")
    name = re.match(r"# yaml-language-server: \$schema=(.+)", spec.text)[1]
    jsonschema.validate(values_of(spec.text), json.loads((tmp_path / name).read_text(encoding="utf-8")))
    assert values_of(spec.text.replace("# units:", "units:"))["data"]["units"] == {"flow": "m3/s", "rain": "mm"}
    again = hydrorun.init(station(), spec.path, overrides={"units": "m3/s"}, force=True)
    assert "no unit" not in again.text


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("models", "Gradient-boosted trees"),
        ("optimizers", "trainlm"),
        ("metrics", "Nash–Sutcliffe"),
        ("wavelets", "sym7"),
        ("keys", "horizons"),
        ("keys ffnn", "Default: [8]"),
        ("keys date_format", "data.date_format"),
    ],
)
def test_lists(words, expected):
    assert expected in " ".join(cli("list", *words.split()).stdout.split())


def test_an_unknown_key_gets_a_hint():
    assert "Did you mean 'wavelet'" in cli("list", "keys", "wavlet").stderr


def test_the_shell_completes_keys():
    line = {"_HYDRORUN_COMPLETE": "complete_bash", "COMP_WORDS": "hydrorun fit a --set wavelet.le", "COMP_CWORD": "4"}
    done = subprocess.run([sys.executable, "-m", "hydrorun"], env=os.environ | line, capture_output=True, check=True)
    assert done.stdout.split() == [b"wavelet.level"]


def test_examples_are_copied_and_an_edited_one_is_kept(tmp_path):
    spec = hydrorun.examples(tmp_path) / "configs" / "fulda.yaml"
    assert load_spec(spec)[0].data.path.resolve() == (tmp_path / "data" / "fulda.csv").resolve()
    assert cli("examples", tmp_path).exit_code == 0
    spec.write_text("mine", encoding="utf-8")
    assert cli("examples", tmp_path).exit_code == 2
    assert spec.read_text(encoding="utf-8") == "mine"
