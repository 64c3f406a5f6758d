import pytest

from hydrorun.core.errors import InputError
from hydrorun.spec.experiment import Spec
from hydrorun.spec.loading import load_spec, read_values
from hydrorun.spec.overrides import parse_assignments
from tests.records import ROOT

MINIMAL = "data: {path: river.csv}\nmodel: {type: ffnn}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, *assignments, encoding="utf-8"):
        (tmp_path / "trial.yaml").write_text(text, encoding=encoding)
        return load_spec(tmp_path / "trial.yaml", parse_assignments(assignments))[0]

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_path_and_a_model_are_enough(load, tmp_path, encoding):
    spec = load(MINIMAL, encoding=encoding)
    assert (spec.name, spec.data.path, spec.horizons) == ("trial", tmp_path / "river.csv", [1])
    assert (spec.optimizer.type, spec.optimizer.mu, spec.optimizer.patience) == ("lm", 0.001, 6)
    assert Spec.model_validate(spec.plain()) == spec


def test_values_are_read_as_people_write_them(load):
    spec = load(
        "name: 01022500\ndata: {path: r.csv, start: 1990, end: 1999-12-31, missing: -1}\n"
        "model: {type: FFNN, hidden: 5, activation: tanh}\noptimizer: {type: adam, lr: 1e-3}\n"
        "lags: {no: [5, 0]}\nwavelet: Sym7\nhorizons: 3,1\nsplit:\n"
    )
    assert (spec.name, spec.data.start, spec.data.end, spec.data.missing) == ("01022500", "1990", "1999-12-31", ["-1"])
    assert (spec.model.hidden, spec.model.activation, spec.optimizer.lr) == ([5], "tansig", 0.001)
    assert (spec.lags, spec.wavelet.name, spec.horizons, spec.split.test) == ({"no": [0, 5]}, "sym7", [1, 3], 0.3)


@pytest.mark.parametrize("text", ["null", "none", "{name: none, level: 3}"])
def test_ways_to_say_no_wavelet(load, text):
    assert load(f"{MINIMAL}wavelet: {text}").wavelet is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("horizon: [1]", "line 3: horizon: unknown key. Did you mean 'horizons'?"),
        ("wavelet:\n  name: db4\n  levle: 2", "line 5: wavelet.levle: unknown key. Did you mean 'level'?"),
        ("optimizer:\n  epocs: 3", "line 4: optimizer.epocs: unknown key. Did you mean 'epochs'?"),
        ("optimizer: {lr: 0.1}", "optimizer.lr: unknown key. It belongs to the optimizer adam, gdm or gda."),
        ("lags: {flow:4}", "Put a space after the colon: flow: 4."),
        ("optimizer: {type: adan}", "optimizer.type: 'adan' is not a known optimizer. Did you mean 'adam'?"),
        ("optimizer: {epochs: 0}", "optimizer.epochs: must be at least 1, not 0."),
        ("optimizer: {epochs: yes}", "optimizer.epochs: needs a number, not true."),
        ("optimizer: {mu: .nan}", "optimizer.mu: "),
        ("wavelet: {name: morl}", "wavelet.name: 'morl' is not a discrete wavelet."),
        ("wavelet: {level: 2}", "wavelet.name: this key is required."),
        ("wavelet: {name: db2, components: [B1]}", "wavelet.components.0: 'B1' is not a wavelet part"),
        ("wavelet: {name: db2, window: 64}", "wavelet.window: only the causal dwt has a window."),
        ("lags:\n  flow: 2\n  rain: [-1]", "line 5: lags.rain: a lag below 0 would read the future."),
        ("lags: {flow: 2.5}", "lags.flow: 2.5 is not a lag."),
        ("horizons: [1, 0]", "horizons.1: must be at least 1, not 0."),
        ("horizons: []", "horizons: must not be empty."),
        ("split: {test: 30%}", "split.test: '30%' is not a share of the record."),
        ("split: {test: 2001-13-01}", "split.test: '2001-13-01' is not a date."),
        ("split: {test: 0}", "split.test: a run needs a test period."),
        ("split: 0.3", "split: needs keys with values"),
        ("transform: [log, sqrt]", "transform: log and sqrt do the same job."),
        ("device: gpu", "device: 'gpu' is not a device."),
        ("seed: 1\nseed: 2", "line 4: the key 'seed' appears twice."),
        ("lags: {flow: 2\nseed: 1", "line 4: this is not valid YAML"),
        ("split:\n\ttest: 0.3", "Indent with spaces"),
        ('name: "C:\\Users\\me"', "Windows paths"),
        ("seed: !!python/name:os.system x", "line 3: 'x' is not a plain value."),
        ("name: &a [*a]", "once its aliases are expanded"),
        ("name: " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_name_the_file_the_line_and_the_key(load, text, expected):
    with pytest.raises(InputError) as caught:
        load(MINIMAL + text)
    assert "trial.yaml" in str(caught.value)
    assert expected in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "holds no keys"),
        ("data: r.csv", "model: this key is required"),
        ("data: r.csv\nmodel: {hidden: 3}", "model: needs a type"),
        ("data: r.csv\nmodel: {type: ffnn, hidden: [3], activation: [relu, relu]}", "2 activations for 1 hidden layer"),
        ("data: r.csv\nmodel: linear\noptimizer: lm", "fitted without an optimizer"),
        ("data: {path: r.csv, fill: linear}\nmodel: linear", "Write fill: 3"),
    ],
)
def test_faults_of_the_required_sections(load, text, expected):
    with pytest.raises(InputError, match=expected):
        load(text)


def test_set_reaches_into_lists_shorthands_and_absent_sections(load):
    spec = load(
        f"{MINIMAL}wavelet: db4\nlags: 3",
        "wavelet.level=2",
        "lags.rain=[0, 2]",
        "model.hidden.0=5",
        "model.hidden.1=3",
        "optimizer.patience=null",
        "horizons=1,2",
    )
    assert (spec.wavelet.name, spec.wavelet.level, spec.lags) == ("db4", 2, {"target": 3, "rain": [0, 2]})
    assert (spec.model.hidden, spec.optimizer.patience, spec.horizons) == ([5, 3], None, [1, 2])


def test_setting_another_type_leaves_out_the_keys_it_cannot_take(load):
    text = "data: r.csv\nmodel: {type: ffnn, hidden: [3]}\noptimizer: {type: lm, mu: 1, epochs: 7}"
    linear = load(text, "model.type=linear")
    assert (linear.model.type, linear.optimizer) == ("linear", None)
    adam = load(text, "optimizer.type=adam").optimizer
    assert (adam.type, adam.epochs) == ("adam", 7)
    with pytest.raises(InputError, match=r"model\.hidden: unknown key"):
        load(text, "model.type=linear", "model.hidden=4")


def test_a_path_given_by_set_is_looked_for_in_the_working_folder_first(load, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "mine.csv").touch()
    monkeypatch.chdir(tmp_path / "here")
    assert load(MINIMAL, "data.path=mine.csv").data.path == tmp_path / "here" / "mine.csv"
    assert load(MINIMAL, "data.path=other.csv").data.path == tmp_path / "other.csv"


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("seed", "KEY=VALUE"),
        ("model.hiden=3", "as overridden: model.hiden: unknown key. Did you mean 'hidden'"),
        ("model.hidden.4=3", "Use a position from 0 to 0"),
        ("seed.x=1", "seed: needs a whole number"),
        ("horizons=[1,", "not valid YAML"),
    ],
)
def test_faults_of_set(load, assignment, expected):
    with pytest.raises(InputError, match=expected):
        load(MINIMAL, assignment)


def test_another_type_does_not_inherit_the_former_types_defaults(load):
    assert load("data: r.csv\nmodel: {type: linear, ridge: 0.0}", "model.type=anfis").model.ridge == "auto"
    assert load("data: r.csv\nmodel: {type: linear, ridge: 0.5}", "model.type=anfis").model.ridge == 0.5
    assert load("data: r.csv\nmodel: {type: gru, hidden: [9, 4]}", "model.type=elm").model.hidden == 100
    assert load("data: r.csv\nmodel: {type: gru, hidden: [9, 4]}", "model.type=lstm").model.hidden == [9, 4]


def in_quotes(value):
    if isinstance(value, dict):
        return {key: in_quotes(item) for key, item in value.items()}
    if isinstance(value, list):
        return [in_quotes(item) for item in value]
    return str(value) if type(value) in (int, float) else value


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_any_number_may_be_in_quotes(path):
    values = read_values(path)
    if "model" in values:
        values |= {"cv": values.get("cv", 5), "data": {"path": "a.csv", "fill": 2}, "sweep": None}
        assert load_spec(in_quotes(values))[0].plain() == load_spec(values)[0].plain()


def test_a_no_break_space_is_a_space_but_inside_a_name(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text(
        "name:_Mire_Beck_\ndata:\n__path:_a.csv\nlags:_{flow:_[0,_2]}\nmodel: linear".replace("_", "\xa0"), "utf-8"
    )
    spec = load_spec(path)[0]
    assert (spec.name, spec.data.path.name, spec.lags) == ("Mire\xa0Beck", "a.csv", {"flow": [0, 2]})


@pytest.mark.parametrize(
    ("key", "value", "others"),
    [
        ("wavelet.window", 10**9, {"wavelet": {"name": "db4", "transform": "dwt"}}),
        ("model.hidden", 10**6, {"optimizer": "adam"}),
        ("model.trees", 10**9, {"model": "boosting"}),
        ("optimizer.epochs", 10**9, {}),
    ],
)
def test_a_count_beyond_its_limit_is_refused_before_any_file_is_read(key, value, others):
    with pytest.raises(InputError, match=rf"{key}.*must be at most [\d,]+, not {value}"):
        load_spec({"data": "absent.csv", "model": "ffnn", **others}, {key: value})
