"""The exchange itself: its rules, its state and the one writer. Of its modules, `exchange.client` is public."""
