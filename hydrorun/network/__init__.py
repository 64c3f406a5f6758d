"""The pretrained network's designs. A `design` is found by its number in the `registry`.

A stored run holds a network's weights, but not the code of its inputs or layers. So a released design never changes
its results, and each has a folder of its own, with its bundled weights and its model card.
"""
