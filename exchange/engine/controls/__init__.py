"""A firm's risk controls: the Kill Switch and sessions."""
