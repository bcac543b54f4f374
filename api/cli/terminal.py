"""A firm's text must not steer the terminal."""


def printable(text: str) -> str:
    """With an escape in place of each character that does not show: controls, and marks that reorder or hide text."""
    return text if text.isprintable() else "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
