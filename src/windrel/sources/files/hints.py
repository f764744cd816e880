"""A hint is a promise: an option is offered only after it has been tried."""

from collections.abc import Callable
from typing import Any

from windrel.core.errors import InputError, Question, collected_warnings
from windrel.core.messages import validated
from windrel.sources.files.options import ReadOptions, option_hint

_MOST_TRIES = 40  # For one message, a file is read at most this often.
_MOST_ANSWERS = 8  # At most this many answers to one question are tried.


def with_tried_hint(
    question: Question, options: ReadOptions, read: Callable[[ReadOptions], object]
) -> InputError:
    """The question as an error, which names the first answer that was tried and helps.

    That is to a record, at once or after more answers, or to a question that no option answers.
    If none does, the message says what stands in the way.
    """
    tries = iter(range(_MOST_TRIES))
    obstacles = list[InputError]()

    def first_answer(
        asked: Question, options: ReadOptions, given: frozenset[str]
    ) -> dict[str, Any] | None:
        for answer in asked.answers[:_MOST_ANSWERS]:
            if "where" in answer and options.where:
                answer = {
                    "where": ";".join([*map("=".join, options.where.items()), answer["where"]])
                }
            elif given & answer.keys():
                continue
            if next(tries, None) is None:
                return None
            try:
                read(answered := validated(ReadOptions, options.model_dump() | answer))
            except Question as further:
                obstacles.append(further)
                if further.answers and not first_answer(further, answered, given | answer.keys()):
                    continue
            except InputError as error:
                obstacles.append(error)
                continue
            return answer
        return None

    with collected_warnings():
        answer = first_answer(question, options, frozenset())
    if answer:
        return InputError(f"{question} {question.offer.format(option_hint(answer))}")
    return _with_obstacle(question, obstacles)


def _with_obstacle(question: Question, obstacles: list[InputError]) -> InputError:
    """The question as an error, if no answer helped. It claims only what was tried."""
    final = [error for error in obstacles if not isinstance(error, Question)] or obstacles
    if not final or str(final[0])[:60] == str(question)[:60]:
        return InputError(str(question))
    tried = option_hint(question.answers[0])
    return InputError(f"{question} Answers such as {tried} were tried, and led to this: {final[0]}")
