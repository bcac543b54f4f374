"""How the exchange says no."""


class Rejected(Exception):
    """A command that the rules refuse. It is raised before anything has changed."""

    def __init__(self, code: str, detail: str, field: str | None = None) -> None:
        self.code, self.detail, self.field = code, detail, field

    def __str__(self) -> str:
        return self.detail


def invalid(field: str, detail: str) -> Rejected:
    return Rejected("invalid_request", f"{field}: {detail}", field)


def not_found(what: str) -> Rejected:
    return Rejected("not_found", f"There is no {what}.")


def unknown_participant(participant: str, field: str | None = "participant") -> Rejected:
    return Rejected("unknown_participant", f"There is no participant {participant}.", field)


def internal_error() -> Rejected:
    return Rejected(
        "internal_error", "The exchange failed on this command, which had no effect. The MOC has a log of it."
    )
