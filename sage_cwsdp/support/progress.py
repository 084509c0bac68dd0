"""One line of progress on standard error, for people who are watching."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

DELAY = 2.0  # seconds before an unrequested display appears
WHEN_LONG = "when long"


class Step(NamedTuple):
    """One line of a solver's history. ``best`` is the least dual value seen at a feasible point."""

    iteration: int
    primal: float
    dual: float
    gap: float
    best: float
    seconds: float


def someone_is_watching() -> bool:
    """Return whether this is a notebook, or a prompt in a terminal."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return True
    return (shell is not None or hasattr(sys, "ps1")) and sys.stderr is not None and sys.stderr.isatty()


_shown: list["Progress"] = []


def note_on_any_display(text: str) -> None:
    """Put a text on the status line, if one is shown, until its next change."""
    for progress in _shown[-1:]:
        progress._detail = f": {text}"


class Progress:
    """
    A context that keeps a status line current, from a thread of its own.

    ``show`` is ``True``, ``False``, ``None`` (only for long interactive work), ``WHEN_LONG``
    (for any long work) or a function, which is called with each line instead.
    """

    def __init__(self, title: str, show: bool | str | Callable[[str], object] | None) -> None:
        self.title = title
        self._callback = show if callable(show) else None
        self._delay = DELAY if show in (None, WHEN_LONG) else 0.0
        self._visible = someone_is_watching() if show is None else bool(show) and not callable(show)
        self._phase = self._detail = ""
        self._started = time.monotonic()
        self._finished = threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "Progress":
        if self._visible:
            from tqdm import tqdm

            self._line = tqdm(
                desc=self.title,
                bar_format="{desc}",
                file=sys.stderr,
                delay=self._delay,
                leave=False,
                miniters=0,
                dynamic_ncols=True,
            )
            self._ticker.start()
            _shown.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._visible:
            _shown.remove(self)
            self._ticker.join()
            self._line.close()

    def _text(self) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        return f"{self.title} [{minutes}:{seconds:02}] {self._phase}{self._detail}"

    def _draw(self) -> None:
        self._line.set_description_str(self._text(), refresh=False)
        self._line.update(0)

    def _tick(self) -> None:
        while not self._finished.wait(1.0 if sys.stderr.isatty() or someone_is_watching() else 10.0):
            self._draw()

    def _changed(self) -> None:
        if self._callback:
            self._callback(self._text())
        elif self._visible:
            self._draw()

    def expect(self, duration: str) -> None:
        """Show how long the work should take."""
        self.title += f" (~{duration})"

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Name the round or the part that is solved inside."""
        title, self.title = self.title, f"{self.title} {name}"
        try:
            yield
        finally:
            self.title = title

    def phase(self, name: str) -> None:
        """Announce a new phase."""
        self._phase, self._detail = name, ""
        self._changed()

    def step(self, step: Step, proved: int) -> None:
        """Show a solver's step; ``proved`` is a bound known already."""
        best = f"{math.floor(step.best)} (not yet proved)" if step.best < proved else f"{proved}"
        self._phase, self._detail = "solving", f": iteration {step.iteration}, gap {step.gap:.1e}, best bound {best}"
        self._changed()
