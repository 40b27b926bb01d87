"""Every allowance for floating-point error, with its reason. Exact runs use none of them.

Each stands well above the error that it absorbs, and well below the next one that must not see it.
Only the versions of the draw keep numbers of their own, which are part of their specification.
"""

# What is promised: a probability in floats is within this of its true value.
FLOAT_TOLERANCE = 1e-9

# Solvers.
RESIDUE = 1e-12  # a share or a time this small is what rounding left of a 0
LAST_DIGITS = 1e-14  # 0.7499999999999999 is this close to the 0.75 that it stands for
FLOW_DUST = 2e-15  # of a node's load: the error in adding up the flows into it
WHOLE_TOTAL = 1e-10  # a sum of odds this close to a whole number is that number

# The audit.
CLOSE = 1e-11  # floats cannot settle a smaller gap in exact odds, so fractions do
NEGLIGIBLE = 1e-11  # less is no reason to allow an outcome, or to tell someone of a chance
WEIGHT_DIGITS = 1e-15  # a lottery's weight loses this much when it is written as a decimal
# Linear programmes. HiGHS refuses anything tighter than these two.
LP_PRIMAL = 1e-10
LP_DUAL = 1e-9
LP_ZERO = 1e-13  # a weight or a price of a vertex that is 0 but for rounding
LP_TIGHT = 1e-8  # a constraint that the vertex meets with equality; fractions check it afterwards
MIP_BOUND = 1e-5  # HiGHS proves the bound of an integer programme only to about 1e-6

# Input.
# Relative: ranges of scores that touch on paper may miss each other by this. Samples rest on it.
RANGE_GAP = 1e-12
WEIGHTS_SUM = 1e-9  # weights typed as 0.3333333333 were meant to add up to 1
