def skip_pages(monkeypatch):
    """From now on, runs are stored without their page and plots, which take half the time of a small fit."""
    monkeypatch.setattr("hydrorun.api.fitting.publish", lambda *arguments: None)
