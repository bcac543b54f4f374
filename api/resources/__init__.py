"""The routes under /v1, a file per resource. They turn JSON into a command, and its result into JSON."""
