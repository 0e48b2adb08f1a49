"""The one integer program behind the general solvers and the exports."""
