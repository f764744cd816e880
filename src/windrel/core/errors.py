"""What windrel raises and warns about."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the fix."""


class NoModelError(InputError):
    """The record is readable, but it cannot support the model that was asked for."""


class NoGeneratorError(NoModelError):
    """No continuous-time chain reproduces the transitions seen at this time step."""


class Question(InputError):
    """A file can be read in several ways. Each of the `answers` is a set of options that may help.

    The reader tries them, and puts the first that works in the place of `{}` in the `offer`.
    """

    def __init__(
        self,
        message: str,
        answers: Iterable[dict[str, Any]] = (),
        offer: str = "Choose one with {}.",
    ) -> None:
        super().__init__(message)
        self.answers = list(answers)
        self.offer = offer


class ServiceError(RuntimeError):
    """A remote service failed, through no fault of the user's."""


class WindrelWarning(UserWarning):
    """An assumption or a weakness of the data that a user should know about."""


class SetAsideWarning(WindrelWarning):
    """A piece of evidence failed its checks, and the next best was used."""


class GraveWarning(WindrelWarning):
    """The numbers may be far off, so this note comes before the others."""


class FailureWarning(WindrelWarning):
    """Bad data fail a part of a step, and with it the run. The rest of the step goes on."""


def warn(message: str) -> None:
    warnings.warn(message, WindrelWarning, stacklevel=3)


def warn_gravely(message: str) -> None:
    warnings.warn(message, GraveWarning, stacklevel=3)


def set_aside(message: str) -> None:
    warnings.warn(message, SetAsideWarning, stacklevel=3)


def fail_in_part(message: str) -> None:
    warnings.warn(message, FailureWarning, stacklevel=3)


@contextmanager
def collected_warnings(kind: type[WindrelWarning] = WindrelWarning) -> Iterator[list[str]]:
    """Gather windrel's own warnings, each once, into a list that is filled on exit."""
    messages: list[str] = []
    others = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", WindrelWarning)
            yield messages
    finally:
        for item in caught:
            if not issubclass(item.category, kind):
                others.append(item)
            elif str(item.message) not in messages:
                messages.append(str(item.message))
        for item in others:
            warnings.warn_explicit(item.message, item.category, item.filename, item.lineno)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put `subject` before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}",)
        raise


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` if it is an integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, cutting a long list short."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def joined_by_and(items: Iterable[object], conjunction: str = "and") -> str:
    """`a`, `a and b`, or `a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def sites_in_words(sites: list[str], total: int, is_farm: bool, most: int = 4) -> str:
    """Some of a study's `total` sites by name, or all of them in two words."""
    if len(sites) == total > 1:
        return "every turbine" if is_farm else "every site"
    return listing(sites, most)


def counted(number: int, noun: str) -> str:
    """`1 cell`, or `2,000 cells`."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def times_in_words(number: int) -> str:
    return {1: "once", 2: "twice"}.get(number, f"{number:,} times")
