"""Every margin by which two numbers count as equal, or by which a bound is lowered to be safe."""

EQUAL = 1e-9  # a promise of the manual: costs this close are both optimal, and a total this close to its limit meets it
ROUNDING = 1e-11  # more than a sum of floats along any path can be off
SHAVED = 1 - ROUNDING  # a bound times this holds in whatever order a path's fractions are added
IMPROVEMENT = 1e-13  # the least that counts as one: above the rounding of one sum, yet less than a unit in 2^40
MULTIPLE = 1e-14  # a number this close to a multiple of a decimal unit was written as one
UNCHANGED = 1e-10  # a cost that scaling moves by less counts as exact; well within `EQUAL`
MIP_DEFAULT, MIP_FINE = 1e-6, 1e-9  # how far SCIP and HiGHS may be off in a row, or in the value of a 0-1 variable
WHOLE = 1e-3  # a value from a user's own solve that is further than this from 0 and 1 is a fraction
EDGE = 1e-6  # absolute, and a promise too: a time this close to the end of a window may count as inside or outside
SLACK = 0.9 * EDGE  # how much of that a search takes, so that rounding leaves its timetable inside
