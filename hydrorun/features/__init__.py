"""A record's series to a model's inputs: fitted on training data, and causal.

`inputs` says which `blocks` a spec asks for: lags, means, `decompositions`, or the pretrained network's. An `encoding`
holds what they and the `transforms` learn from the training period, and `views` see a record through it.
"""
