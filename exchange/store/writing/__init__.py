"""The write path: a group's events become rows, and the rows one statement."""
