"""The FIX 4.4 door: bytes, sessions, and messages into the same commands as HTTP makes."""
