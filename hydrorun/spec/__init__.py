"""The experiment spec: its pydantic models, YAML loading, and the errors users see."""
