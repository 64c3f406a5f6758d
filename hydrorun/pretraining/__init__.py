"""Training one network across many rivers: `rivers` reads them, `training` learns, and `validation` scores."""
