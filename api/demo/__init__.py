"""A demo market, fictional or in a user's chain, which is seeded and moved through the public API alone."""
