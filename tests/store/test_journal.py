"""What lets a search or a sweep be resumed."""

from types import SimpleNamespace

from hydrorun.store import journal as journal_module
from hydrorun.store.journal import Journal, TrialsFile, trial_table


def test_a_journal_keeps_its_results_and_goes_on_after_a_torn_line(tmp_path):
    Journal(tmp_path)["a"] = {"score": 1}
    with (tmp_path / "trials.jsonl").open("ab") as file:
        file.write(b'["b", {"sco')
    journal = Journal(tmp_path)
    assert (dict(journal), journal.unreadable) == ({"a": {"score": 1}}, [2])
    journal["c"] = {}
    journal["d"] = {}
    assert journal.path.read_bytes() == b'["a", {"score": 1}]\n["b", {"sco\n["c", {}]\n["d", {}]\n'


def test_a_table_of_trials_has_parameters_before_scores_and_keeps_whole_numbers():
    table = trial_table([{"reason": "", "test_NSE": 0.5, "rank": 1, "score": 2.5, "lags": 3}, {"trial": 2}])
    assert table.to_csv(index=False).splitlines() == [
        "lags,trial,score,rank,test_NSE,reason",
        "3,,2.5,1,0.5,",
        ",2,,,,",
    ]


def test_trials_csv_is_rewritten_for_a_quarter_of_a_second_and_then_a_fortieth_of_the_time(tmp_path, monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(journal_module, "time", clock)
    trials = TrialsFile(tmp_path)

    def written_after_showing(number, at):
        def rows():
            clock.now += 0.25
            return [{"trial": number}]

        clock.now = at
        trials.show(rows)
        return int(trials.path.read_text().split()[1])

    assert [written_after_showing(*each) for each in enumerate([0, 0.25, 9.9, 10, 19.9])] == [0, 1, 1, 3, 3]
    trials.flush()
    assert trials.path.read_text() == "trial\n4\n"
