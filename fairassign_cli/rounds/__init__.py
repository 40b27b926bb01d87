"""Several seats each, for time slots and electives: a series of rounds, each an ordinary market.

Nothing below this package knows that there is more than one round.
"""
