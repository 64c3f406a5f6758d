"""The inputs of the pretrained network: any daily river, described without its unit and from its own past alone.

`inputs` leads. `stores` follow snow and soil water, and `regression` learns the river's habits as its record grows.
"""
