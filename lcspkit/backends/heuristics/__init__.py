"""Finding an allowed path early, and improving it, under any rules. Nothing here proves a bound."""
