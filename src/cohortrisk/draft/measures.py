"""Guessing which columns are measures, with their units and codes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from cohortrisk.cohort import values
from cohortrisk.cohort.ingest.problems import PLACE
from cohortrisk.cohort.ingest.screens.stray_codes import StrayCodes
from cohortrisk.column_names import words
from cohortrisk.config.unanswered import FILL_IN
from cohortrisk.draft import labels, vocabulary
from cohortrisk.draft.clock import stray_codes
from cohortrisk.draft.document import Line, guess, is_on, optional, sql_name
from cohortrisk.draft.preview import FEW_LEVELS, MOST_LEVELS, Survey, Variable
from cohortrisk.draft.questions import Candidate, Question
from cohortrisk.draft.stated_measures import stated_line, stated_readings
from cohortrisk.measures import HELD_AS_STATED, MEASURES
from cohortrisk.wording import counted

_MISSING_CODE = r"-[1-9]|-?(7{2,}|8{2,}|9{2,}|9+[78])|0"
_UNKNOWN = rf"{labels.UNKNOWN}|[789]|-\d|77|88|99"
_NO = r"^(not?\b|non|never|ex\b|ex.?smok|former|past|previous|quit|absent|neg|untreated|without)"
_YES = r"^(yes|current|smok(er|es|ing)$|daily|occasional|present|pos|treated|diabet|on )"
_NOT_CURRENT = r"^(?!.*\b(current|now))(.*\b(ever|former|ex|past|history)\b)"
_RACES = {
    "white": r"^(non.hispanic |nh )?(white|caucasian|european)",
    "black": r"^(non.hispanic |nh )?(black|african|afro)",
    "other": r"asian|indian|chinese|japanese|korean|filipin|pakistani|bangladeshi|hispanic|latin[oa]|mexican|"
    r"mixed|multi|native|pacific|maori|aborigin|arab|^other",
}
_USUAL_MEDIANS = {"total_cholesterol": (110, 400), "hdl": (27, 100), "ldl": (60, 300), "glucose": (60, 400)}
"""In mg/dL. Narrower than what is possible, to tell mmol/L from g/L."""
_GRAMS = "g/L"
_MG_DL_PER_G_L = 100

Entry = Line | Question


def find_measures(variables: Iterable[Variable]) -> dict[str, list[Variable]]:
    """The variables whose name and values fit each measure."""
    found: dict[str, list[Variable]] = {}
    for variable in variables:
        name = measure_of(variable.name) or measure_of(variable.description)
        if name == "smoker" and re.search(_NOT_CURRENT, words(variable.description)) and variable.is_flag:
            continue
        if name and variable.levels and not labels.is_family(variable.description) and _fits(name, variable):
            found.setdefault(name, []).append(variable)
    return {name: found[name] for name in (*MEASURES, *HELD_AS_STATED) if name in found}


def measure_of(name: str) -> str | None:
    """A final 1 is passed over: SBP1 is the first reading or visit."""
    names = vocabulary.MEASURE_NAMES
    return vocabulary.meaning(name, names) or vocabulary.meaning(re.sub(r"(?<!\d)[01]$", "", name), names)


def _fits(name: str, variable: Variable) -> bool:
    if name in HELD_AS_STATED:
        return variable.numbers.n_unique() > 5 and bool(stated_readings(name, variable))
    if MEASURES[name].kind != "number":
        return len(variable.levels) <= (FEW_LEVELS if variable.kind == "number" else 20)
    graded = len(variable.levels) <= 5 and variable.quantile(1) <= 5 and (variable.numbers % 1 == 0).all()
    return variable.numbers.count() > 0 and not graded and bool(_units(name, variable))


def _units(name: str, variable: Variable) -> dict[str | None, float]:
    """The units, with their sizes, that the column's words and its median allow."""
    known, median = MEASURES[name], variable.quantile(0.5)
    sizes: dict[str | None, float] = {known.unit: 1.0}
    sizes.update(known.other_units.items())
    low, high = known.typical or known.plausible or (0, float("inf"))
    allowed = {unit: size for unit, size in sizes.items() if low <= median * size <= high}
    if stated := {unit: size for unit, size in allowed.items() if _is_stated(unit, variable)}:
        return stated
    if name in _USUAL_MEDIANS:
        low, high = _USUAL_MEDIANS[name]
        if low <= median * _MG_DL_PER_G_L <= high and not any(
            low <= median * s <= high for s in sizes.values()
        ):
            return allowed | {_GRAMS: _MG_DL_PER_G_L}
    return allowed


def _is_stated(unit: str | None, variable: Variable) -> bool:
    spelt = re.sub(r"\W|_", "", f"{variable.name} {variable.description}").lower()
    return unit is not None and re.sub(r"\W", "", unit).lower().removesuffix("l") in spelt


def measure_line(name: str, variables: Sequence[Variable], origin: dict[str, Any]) -> Entry:
    """A measure's entry. `variables` are its columns at each visit, and `origin` is how to name them."""
    if name in HELD_AS_STATED:
        return stated_line(name, variables, origin)
    if MEASURES[name].kind == "number":
        return _number_line(name, variables, origin)
    first = variables[0]
    if MEASURES[name].kind == "flag" and all(variable.is_flag for variable in variables):
        return Line(_short(origin))
    said = {}
    for variable in variables:
        for code, word in variable.meanings.items():
            said[word if variable.cells.labels else code] = word.lower()
    flag = MEASURES[name].kind == "flag"
    codes = {level: (_flag_code if flag else _race_code)(word) for level, word in said.items()}
    unread = [level for level, code in codes.items() if code == FILL_IN]
    recoded = {level: code for level, code in codes.items() if level != str(code)}
    read = {level: code for level, code in codes.items() if code is not None}
    if flag and sorted(read) == ["1", "2"] and unread:
        readings = [(yes, no, first.counts.get(yes, 0)) for yes, no in ("12", "21")]
        return Question(
            f"Which code is yes? {first.summary}.",
            [
                Candidate(
                    origin | {"values": dict(sorted((recoded | {yes: 1, no: 0}).items()))},
                    f"yes in {counted(rows, 'row')}",
                )
                for yes, no, rows in readings
            ],
        )
    if not flag and not {"white", "black"} & set(codes.values()):
        unread = list(read)
    if unread and (flag or len(unread) == len(read)):
        meanings = "1 or 0" if flag else ", ".join(MEASURES[name].levels)
        keys = origin | {"values": dict.fromkeys(codes, "?")}
        return optional(keys, f"To use it, say what each code means: {meanings}. {first.summary}.")
    if unread:
        return Question(
            f"Which of white, black and other is each of {', '.join(unread)}? {first.summary}.",
            [
                Candidate(origin | {"values": recoded | dict.fromkeys(unread, "other")}, "other"),
                Candidate(origin | {"values": recoded}, "each as you say"),
            ],
        )
    return guess(origin | {"values": recoded}, "what the codes mean") if recoded else Line(_short(origin))


def _short(keys: dict[str, Any]) -> Any:
    return next(iter(keys.values())) if len(keys) == 1 and "expr" not in keys else keys


def _number_line(name: str, variables: Sequence[Variable], origin: dict[str, Any]) -> Entry:
    known, first = MEASURES[name], variables[0]
    units, median = _units(name, first), first.quantile(0.5)
    low, high = known.plausible or (0, float("inf"))
    numbers = pl.concat([variable.numbers for variable in variables]).drop_nulls()
    readings, asked, remarks = [], [], []
    for unit, size in units.items():
        keys, held = dict(origin), f"a median of {median:.3g} {unit or ''}".strip()
        odd = numbers.filter(~(numbers * size).is_between(low, high))
        impossible = [code for code in odd.unique().sort() if re.fullmatch(_MISSING_CODE, f"{code:g}")]
        if unit == _GRAMS and isinstance(origin.get("column"), str):
            keys = {"expr": f"{sql_name(origin['column'])} * {size}", "unit": known.unit}
        elif unit == _GRAMS:
            keys = {"expr": FILL_IN, "unit": known.unit}
        elif unit and (known.unit_required or unit != known.unit):
            keys["unit"] = unit
            if not _is_stated(unit, first):
                remarks.append(f"the unit, from a median of {median:.3g}")
        if missing := [*impossible, *_unknown_words(variables)]:
            keys["missing"] = missing
            remarks.append(
                f"{', '.join(str(code).removesuffix('.0') for code in missing)} stands for no value"
            )
        readings.append(Candidate(_short(keys), held))
        if stray := [code for code in _possible_codes(name, variables, size) if code not in impossible]:
            asked.append(f"Does {', '.join(f'{code:g}' for code in stray)} stand for no value?")
            readings.append(Candidate(keys | {"missing": [*missing, *stray]}, f"{held}, and it does"))
    if len(units) > 1 or _GRAMS in units:
        asked.insert(0, "What is the unit?")
    if asked:
        settles = [f"likely_missing_code.{name}"] if stray else []
        return Question(f"{' '.join(dict.fromkeys(asked))} {first.summary}.", readings, settles=settles)
    if mixed := _in_two_units(name, numbers, keys):
        return Question(f"The values seem to be in two units. {first.summary}.", [mixed, *readings])
    least = low / 2 if known.unit_required else 0  # a lower one may be in the other unit
    wild = odd.filter(~(odd * size).is_between(least, high * 2)).unique().sort()
    if extreme := [value for value in wild if value not in impossible]:
        shown = ", ".join(f"{value:g}" for value in extreme[:FEW_LEVELS])
        all_shown = set(odd) <= {*impossible, *extreme[:FEW_LEVELS]}
        return Question(
            f"Are values such as these real: {shown}? {first.summary}.",
            [Candidate(keys | {"missing": [*missing, *extreme]}, "no"), Candidate(_short(keys), "yes")],
            settles=[f"implausible_value.{name}"] if all_shown else [],
        )
    if unread := [text for text in _unread(variables) if text not in _unknown_words(variables)]:
        return Question(
            f"Some cells of {first.label} are not numbers: {', '.join(unread[:10])}. What are they?",
            [
                Candidate(keys | {"missing": [*missing, *unread]}, "no value"),
                Candidate(keys | {"values": dict.fromkeys(unread, FILL_IN)}, "a number for each"),
            ],
        )
    return guess(readings[0].value, "; ".join(remarks)) if remarks else Line(readings[0].value)


def _possible_codes(name: str, variables: Sequence[Variable], size: float) -> list[float]:
    """With all that `check` would doubt at any visit, since one entry of `accept` covers them all."""
    watched = StrayCodes.of_measure(MEASURES[name].plausible, size)
    for variable in variables:
        rows = variable.numbers.alias("number").to_frame()
        watched.add(rows.with_columns(pl.lit(0).alias(place) for place in PLACE), "number")
    return sorted({*stray_codes(variables[0]), *(code for code, _ in watched.found())})


def _in_two_units(name: str, numbers: pl.Series, keys: Mapping[str, Any]) -> Candidate | None:
    """Each value in the unit in which it is plausible, if more than a stray few need each."""
    known = MEASURES[name]
    if not known.unit_required or not known.plausible or not isinstance(keys.get("column"), str):
        return None
    (low, high), ((other, size), *_) = known.plausible, known.other_units.items()
    numbers = numbers.filter(
        ~numbers.is_in([code for code in keys.get("missing", []) if isinstance(code, float)])
    )
    converted = (numbers < low) & (numbers * size).is_between(low, high)
    plain = numbers.is_between(low, high) & (numbers * size > high)
    if min(converted.sum(), plain.sum()) <= max(1, 0.02 * len(numbers)):
        return None
    column, limit = sql_name(keys["column"]), round(min(low, high / size), 1)
    kept = {key: value for key, value in keys.items() if key == "missing"}
    expr = f"CASE WHEN {column} < {limit:g} THEN {column} * {size:g} ELSE {column} END"
    return Candidate({"expr": expr, "unit": known.unit, **kept}, f"{converted.sum():,} values are in {other}")


def _unread(variables: Sequence[Variable]) -> list[str]:
    texts = [one.texts.filter(one.read(values.number(one.cells).bad)) for one in variables]
    return pl.concat(texts).drop_nulls().unique().sort().head(MOST_LEVELS).to_list()


def _unknown_words(variables: Sequence[Variable]) -> list[str]:
    return [text for text in _unread(variables) if re.fullmatch(labels.UNKNOWN, text.lower())]


def _flag_code(word: str) -> int | str | None:
    """1 or 0, None for no value, or FILL_IN if the word does not say."""
    if re.fullmatch(_UNKNOWN, word):
        return None
    if word in ("0", "n", "false") or re.search(_NO, word):
        return 0
    return 1 if word in ("1", "y", "true") or re.search(_YES, word) else FILL_IN


def _race_code(word: str) -> str | None:
    if re.fullmatch(_UNKNOWN, word):
        return None
    if re.search(r"mixed|multi| and ", word):
        return "other"
    return next((race for race, pattern in _RACES.items() if re.search(pattern, word)), FILL_IN)


def either(name: str, entries: Mapping[Variable, Entry]) -> Entry:
    """The entry of the one column that holds a measure, or the question which of several does."""
    usable: dict[Variable, Entry] = {}
    for variable, entry in entries.items():
        if is_on(entry) and not any(variable.codes.equals(other.codes) for other in usable):
            usable[variable] = entry
    if len(usable) < 2:
        return next(iter((usable or entries).values()))
    if name in HELD_AS_STATED:
        names = ", ".join(variable.name for variable in usable)
        return optional({"column": "?"}, f"To use it, say which of these it is, with its unit: {names}.")
    candidates = []
    for variable, entry in usable.items():
        if isinstance(entry, Question):
            candidates += [
                replace(one, evidence=f"{variable.summary}: {one.evidence}") for one in entry.candidates
            ]
        else:
            candidates.append(Candidate(entry.value, variable.summary))
    return Question(f"Several could be '{MEASURES[name].label}'. Which is to be used?", candidates)


def column_measures(survey: Survey) -> dict[str, Entry]:
    """The entries for the measures among a file's free columns."""
    lines = {
        name: either(name, {one: measure_line(name, [one], {"column": survey.take(one)}) for one in found})
        for name, found in find_measures(survey.free()).items()
    }
    height, weight = (next(survey.named(name), None) for name in (vocabulary.HEIGHT, vocabulary.BODY_WEIGHT))
    if "bmi" not in lines and height and weight and 40 < weight.quantile(0.5) < 110:
        for unit, per_metre in (("cm", 100), ("m", 1)):
            if 1.4 < height.quantile(0.5) / per_metre < 2:
                metres = sql_name(survey.take(height)) + (" / 100" if unit == "cm" else "")
                formula = f"{sql_name(survey.take(weight))} / power({metres}, 2)"
                lines["bmi"] = guess({"expr": formula}, f"weight is in kg and height in {unit}")
    return lines
