"""Orders and quotes, simple and complex: entry, amendment, matching, exposure, routing and Directed Orders."""
