"""Rule arithmetic, a file per rule. Every function here is pure: it answers a question and changes nothing."""
