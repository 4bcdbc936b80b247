"""Putting a draft's questions in a terminal."""

import re
import textwrap
from typing import Any, TextIO

from cohortrisk.config.unanswered import FILL_IN, blanks
from cohortrisk.draft.answers import check_answer, filled, typed_value
from cohortrisk.draft.document import WIDTH, as_line, offered, printable
from cohortrisk.draft.draft import Draft, Place
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.errors import InputError


class _Ended(Exception):
    """The input ended."""


class Interview:
    def __init__(self, draft: Draft, keyboard: TextIO, screen: TextIO) -> None:
        self._draft, self._keyboard, self._screen = draft, keyboard, screen

    def hold(self) -> None:
        """Put each question until it has a valid answer, which takes its place in the draft."""
        questions = self._draft.questions()
        for number, (place, question) in enumerate(questions, 1):
            self._say(
                f"\nQuestion {number} of {len(questions)}: {'.'.join(p for p in place if p != FILL_IN)}"
            )
            self._say("\n".join(textwrap.wrap(printable(question.text), WIDTH)))
            for index, candidate in enumerate(question.candidates, 1):
                self._say(f"  {index}) {offered(place[-1], candidate)}")
            try:
                entries = self._answer(place, question)
            except _Ended:
                raise InputError(
                    "The input ended before the last answer, so no config was written."
                ) from None
            self._draft.answer(place, entries)
            for key, value in entries.items():
                self._say(f"  {as_line(key, value)}")

    def _say(self, text: str) -> None:
        print(text, file=self._screen, flush=True)

    def _read(self, prompt: str) -> str:
        while True:
            print(f"{prompt}> ", end="", file=self._screen, flush=True)
            line = self._keyboard.readline()
            if not line:
                self._say("")
                raise _Ended
            if line.strip():
                return line.strip()

    def _answer(self, place: Place, question: Question) -> dict[str, Any]:
        key = "NAME" if place[-1] == FILL_IN else place[-1]
        prompt = f"Type '{key}: ...'"
        if question.candidates:
            prompt = f"{'Numbers, as in 1,2' if question.several else 'A number'}, or type '{key}: ...'"
        while True:
            try:
                entries = self._entries(place[-1], question, self._read(f"{prompt} "))
                check_answer(self._draft, place, entries)
            except InputError as error:
                self._say(str(error))
            else:
                return entries

    def _entries(self, key: str, question: Question, text: str) -> dict[str, Any]:
        if question.candidates and re.fullmatch(r"[0-9]{1,9}([ ,]+[0-9]{1,9})*", text):
            chosen = self._chosen(key, question, [int(number) for number in re.findall(r"\d+", text)])
            return self._completed({one.key or key: one.value for one in chosen if one.value is not None})
        value = typed_value(text)
        if isinstance(value, dict) and (key == FILL_IN or list(value) == [key]):
            if key == FILL_IN and not all(isinstance(keys, dict) for keys in value.values()):
                raise InputError('Give the name too, as in death: {time: days, status: "dead = 1"}')
            return value
        if key == FILL_IN:
            raise InputError('Give a name and its keys, as in death: {time: days, status: "dead = 1"}')
        return {key: value}

    @staticmethod
    def _chosen(key: str, question: Question, numbers: list[int]) -> list[Candidate]:
        most = len(question.candidates)
        if not all(1 <= number <= most for number in numbers):
            raise InputError(f"Choose from 1 to {most}. To give a number as the value, type '{key}: NUMBER'.")
        chosen = [question.candidates[number - 1] for number in numbers]
        if len({one.key for one in chosen}) < len(chosen):
            raise InputError("Choose one for each name." if question.several else "Choose one.")
        return chosen

    def _completed(self, entries: dict[str, Any]) -> dict[str, Any]:
        """With each blank of the chosen candidates filled in."""
        while blank := next(blanks(entries), None):
            what = "its name" if blank[-1] == FILL_IN else ".".join(map(str, blank))
            text = self._read(f"  {FILL_IN} of {printable(what)} ")
            if FILL_IN in text:
                raise InputError("The answer is not complete.")
            entries = filled(entries, blank, text)
        return entries
