"""Auctions and crosses: their start, their end, Unrelated Orders and the Solicitation."""
