"""One run's report.html: `publish` draws the `figures` and fills the `page`."""
