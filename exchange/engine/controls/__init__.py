"""A firm's risk controls: the Kill Switch, sessions and risk limits."""
