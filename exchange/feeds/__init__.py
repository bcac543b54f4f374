"""What clients are told: the JSON forms, and the numbered streams of events."""
