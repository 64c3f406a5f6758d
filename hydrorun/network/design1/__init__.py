"""Design 1: any daily river, described without its unit and from its own past alone.

`design` leads. `inputs` reads a river, with `stores` for snow and soil water and a `regression` that learns the
river's habits as its record grows. `layers` is the network, and `samples` is what it is pretrained on.
"""
