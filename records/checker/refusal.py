"""How the checker says no."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise ValueError(reason)
