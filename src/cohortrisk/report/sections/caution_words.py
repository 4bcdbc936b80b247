"""A caution in a reader's words. The CSV table keeps the names that the config uses."""

import re

from cohortrisk.report.cells import Row
from cohortrisk.report.study import Study, in_sentence, is_flag, with_test_names

_BEFORE_NAME, _AFTER_NAME = r"(?:^|(?<=[:,] )|(?<=value of ))", r"(?= is | counts as | \(|[,.] |\.$)"
_FLAG = re.compile(r"(\w+)( is missing for .*, and is assumed to be )([01])\.")
_MODEL = re.compile(r"\S+?(?=[,:] | gives no )")
_PROSE = ("model_caveat", "outcome_differs")
"""Their words are a model's author's or the user's."""


def worded(study: Study, row: Row) -> str:
    text: str = row["message"]
    if row["kind"] not in _PROSE:
        if (flag := _FLAG.fullmatch(text)) and is_flag(flag[1]):
            text = f"{flag[1]}{flag[2]}{'present' if flag[3] == '1' else 'absent'}."
        text = with_test_names(with_labels(study, text))
    return text


def with_labels(study: Study, text: str) -> str:
    """Labels for the names of measures that are a sentence's subject or stand in a list."""

    def label(found: re.Match[str]) -> str:
        words = study.factor(found[0])
        return in_sentence(words) if found.start() else words

    names = [*map(re.escape, sorted(study.config.measure_names(), key=len, reverse=True)), r"\w+"]
    return re.sub(f"{_BEFORE_NAME}(?:{'|'.join(names)}){_AFTER_NAME}", label, text)


def about_a_model(study: Study, row: Row) -> tuple[str, str] | None:
    """The model whose id opens the caution, and the rest of it."""
    found = _MODEL.match(row["message"])
    if found is None or not study.row("models", model=found[0]):
        return None
    return found[0], worded(study, {**row, "message": row["message"][found.end() :]})


def in_full(study: Study, row: Row) -> str:
    if found := about_a_model(study, row):
        return f"“{study.model(found[0])}”{found[1]}"
    return worded(study, row)
