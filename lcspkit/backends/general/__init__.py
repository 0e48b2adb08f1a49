"""The linear model in general solvers: SCIP, HiGHS, CP-SAT and SAT."""
