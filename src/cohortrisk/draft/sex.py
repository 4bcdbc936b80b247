"""How sex is coded."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import labels, statuses, vocabulary
from cohortrisk.draft.document import Line, guess
from cohortrisk.draft.preview import Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.measures import SEX_WORDS

_SEXES = ("male", "female")
_HIGHER_IN = {
    vocabulary.HEIGHT: "men",
    vocabulary.BODY_WEIGHT: "men",
    "bsa": "men",
    vocabulary.MEASURE_NAMES["hdl"]: "women",
}
_TALLER_BY = 1.04
"""Men are 7 to 8% taller than women in every adult population."""


def find_sex(survey: Survey) -> Variable | None:
    named = survey.named("|".join([vocabulary.SEX, *vocabulary.SEX_FLAGS.values()]))
    spelt = (
        one
        for one in survey.free()
        if len(one.counts) == 2 and {word.lower() for word in one.meanings.values()} == set(_SEXES)
    )
    return next((one for one in named if len(one.levels) <= 10), None) or next(spelt, None)


def sex_line(survey: Survey) -> Line | Question:
    variable = find_sex(survey)
    if variable is None:
        return Question(
            "No column of sex was found. Is the cohort of one sex, or which column holds it?",
            [
                *(Candidate({"expr": f"'{sex}'"}, f"everybody is {sex}") for sex in _SEXES),
                Candidate({"column": FILL_IN, "male": FILL_IN, "female": FILL_IN}, "a column and its codes"),
            ],
        )
    survey.take(variable)
    if not variable.read(values.sex(variable.cells).bad).any():
        return Line(variable.name)
    unknown = [code for code, word in variable.meanings.items() if re.fullmatch(labels.UNKNOWN, word.lower())]
    codes = [code for code in variable.counts if code not in unknown]
    stated = {code: sex for code in codes if (sex := _stated_sex(variable, code))}
    both = set(stated.values()) == set(_SEXES)
    if len(stated) == len(codes):
        return Line(_keys(variable, stated))
    if both:
        return _other_codes(survey, variable, stated, [code for code in codes if code not in stated])
    pair = sorted(sorted(codes, key=lambda code: -variable.counts[code])[:2])
    if len(codes) == 2 and (taller := _taller(survey, variable, pair)):
        sexes = {code: "male" if code == taller else "female" for code in pair}
        return guess(_keys(variable, sexes), "the codes, as men are taller")
    readings = [dict(zip(pair, sexes, strict=False)) for sexes in permutations(_SEXES)]
    hints = "".join(f" {hint}" for hint in _hints(survey, variable, pair))
    return Question(
        f"Which code is male, and which female? {variable.summary}.{hints}",
        [_reading(survey, variable, sexes) for sexes in readings],
    )


def _stated_sex(variable: Variable, code: str) -> str | None:
    """From the code's words or, for a column such as `male`, from yes and no."""
    named = vocabulary.meaning(variable.name, vocabulary.SEX_FLAGS)
    if named and not variable.cells.labels and (yes := statuses.yes_or_no(variable)):
        is_yes = yes.events.filter(variable.codes == code).any()
        return named if is_yes else _SEXES[1 - _SEXES.index(named)]
    if {word.lower() for word in variable.meanings.values()} == {"f", "h"}:  # femme and homme
        return "female" if variable.meanings[code].lower() == "f" else "male"
    return SEX_WORDS.get(variable.meanings[code].lower())


def _keys(variable: Variable, sexes: Mapping[str, str]) -> dict[str, Any]:
    """Codes that are given no sex are missing."""
    groups = {sex: [code for code in sexes if sexes[code] == sex] or [sex] for sex in _SEXES}
    keys = {sex: codes[0] if len(codes) == 1 else codes for sex, codes in groups.items()}
    missing = [code for code in variable.counts if code not in sexes]
    return {"column": variable.name, **keys, **({"missing": missing} if missing else {})}


def _reading(survey: Survey, variable: Variable, sexes: Mapping[str, str]) -> Candidate:
    read = variable.codes.replace_strict(sexes, default="left out", return_dtype=pl.String)
    counts = {sex: survey.people_in((read == sex) & variable.codes.is_not_null()) for sex in read.unique()}
    said = (f"{counts[sex]:,} {sex}" for sex in (*_SEXES, "left out") if counts.get(sex))
    return Candidate(_keys(variable, sexes), ", ".join(said))


def _other_codes(survey: Survey, variable: Variable, stated: dict[str, str], rest: list[str]) -> Question:
    readings = [stated, *(stated | dict.fromkeys(rest, sex) for sex in _SEXES)]
    return Question(
        f"What is to be done with {', '.join(variable.meanings[code] for code in rest)}? {variable.summary}. "
        "People with no sex are left out.",
        [_reading(survey, variable, sexes) for sexes in readings],
        settles=["no_sex"],
    )


def _means(witness: Variable, sex: Variable, codes: Sequence[str]) -> list[float] | None:
    """The mean for each of two codes, if they are four standard errors apart."""
    groups = [witness.numbers.filter(sex.codes == code).drop_nulls().to_numpy() for code in codes]
    if len(groups) != 2 or min(map(len, groups)) <= 20:
        return None
    means = [float(group.mean()) for group in groups]
    variance = sum(float(group.var()) / len(group) for group in groups)
    return means if (means[0] - means[1]) ** 2 > 16 * variance else None


def _taller(survey: Survey, sex: Variable, codes: Sequence[str]) -> str | None:
    for height in (one for one in survey.variables if one.is_named(vocabulary.HEIGHT)):
        means = _means(height, sex, codes)
        if means and min(means) > 0 and _TALLER_BY < max(means) / min(means) < 1.12:
            return codes[means.index(max(means))]
    return None


def _hints(survey: Survey, sex: Variable, codes: Sequence[str]) -> list[str]:
    return [
        f"The mean of {witness.name}, which is usually higher in {higher}, is {means[0]:.3g} for {codes[0]} "
        f"and {means[1]:.3g} for {codes[1]}."
        for pattern, higher in _HIGHER_IN.items()
        for witness in survey.variables
        if witness.is_named(pattern) and (means := _means(witness, sex, codes))
    ]
