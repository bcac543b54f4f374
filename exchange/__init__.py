"""The exchange itself: its rules, its state and the one writer. Internal; the public interface is in `api`."""
