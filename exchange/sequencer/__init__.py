"""The one writer: who leads, the inbox, the loop, a group of commands, and the clock."""
