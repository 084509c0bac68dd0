"""The phrases that say how a code was derived from another."""


def counted(ones: int, zeros: int) -> str:
    """Return text such as ``1 one and 2 zeros``, without the counts that are not positive."""
    return " and ".join(
        f"{count} {kind}{'s' * (count > 1)}" for kind, count in (("one", ones), ("zero", zeros)) if count > 0
    )


def padded(name: str, ones: int, zeros: int) -> str:
    """Name a code to which constant points are added."""
    return f"{name}, with {counted(ones, zeros)} added" if counted(ones, zeros) else name


def cut_down(name: str, punctured: int, shortened: int) -> str:
    """Name a code that is punctured and shortened."""
    steps = (("punctured", punctured), ("shortened", shortened))
    return ", ".join(
        [name, *(f"{verb} {'once' if count == 1 else f'{count} times'}" for verb, count in steps if count)]
    )
