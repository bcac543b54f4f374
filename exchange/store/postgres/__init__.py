"""Running PostgreSQL: the embedded server, URLs, roles, backups and audits."""
