"""PostgreSQL, which holds the truth: tables, loading, writing and queries."""
