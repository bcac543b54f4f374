"""What every route shares: keys, validation, errors and the OpenAPI document."""
