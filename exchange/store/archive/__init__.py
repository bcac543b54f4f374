"""Moves the bulk of past days out of PostgreSQL, into compressed CSV."""
