"""Our own instance files, and the files that go with an instance: rules, queries and results."""
