"""What the rows mean on one network at one time."""
