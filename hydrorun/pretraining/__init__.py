"""Training one network across many rivers: `rivers` reads them, `samples` draws from them, and `training` learns."""
