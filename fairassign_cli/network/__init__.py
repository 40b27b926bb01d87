"""The flow of permitted assignments, and the search for paths in it.

People flow from a *source* (an agent, or all who accept the same items) to items, on through the
pools around them, and into the root. `residual` searches that network, for whole people in
`seating` and for shares of people in `flow`. `matching` is its flat form, for the decomposition.
"""
