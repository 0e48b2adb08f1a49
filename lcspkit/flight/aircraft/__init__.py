"""How an aircraft flies: the levels that it may take, and the fuel and time of a leg."""
