"""Looking a record over before any model is fitted: what `inspect` shows, and the recipe that `init` writes."""
