"""The exchange itself: its rules, its state and the one writer. Only `client` and `testing` are public."""
