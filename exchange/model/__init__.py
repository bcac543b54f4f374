"""The nouns of the exchange. They hold data and do no I/O."""
