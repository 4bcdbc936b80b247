"""What could be an outcome, a death or an exit is used or asked about, and guesses must fit the values."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars import col, lit, when

from cohortrisk.draft import preview

N = 240
_random = np.random.default_rng(7)
_censored, _dies, _falls_ill = (
    _random.integers(low, high, N) for low, high in [(2500, 4000), (9, 9000), (9, 9000)]
)
END = np.minimum(_censored, _dies)
DIED, ILL = _dies <= _censored, _falls_ill < END
ILL_END = np.minimum(END, _falls_ill)
DEATHS = (N, DIED.sum(), pytest.approx(END.sum() / 365.25))
ILLNESSES = (N, ILL.sum(), pytest.approx(ILL_END.sum() / 365.25))

n = pl.int_range(N)
died, ill, days, ill_days = (lit(pl.Series(one.astype(int))) for one in (DIED, ILL, END, ILL_END))
BY_CHANCE = lit(pl.Series(_random.integers(0, 2, N)))
ENTRY = lit(date(2002, 1, 1)) + pl.duration(days=n)
EXIT, ILL_EXIT = ENTRY + pl.duration(days=days), ENTRY + pl.duration(days=ill_days)
DEATH_DATE = when(died == 1).then(EXIT)


def people(**columns):
    sex = when(n % 3 == 0).then(lit("F")).otherwise(lit("M"))
    return pl.select(**{"id": n + 1, "sex": sex, "age": 45 + n % 30} | columns)


def followed(**columns):
    return people(dead=died, dead_days=days, **columns)


def worded(flag, yes, no):
    return when(flag == 1).then(lit(yes)).otherwise(lit(no))


@pytest.mark.parametrize("event", ["angina_fu", "v7"])
def test_a_history_is_not_taken_for_the_status_that_another_column_is(draft, event):
    drafted = draft(study=followed(angina=BY_CHANCE, angina_days=ill_days, **{event: ill}))
    answered = drafted.pick(angina=f'angina: {{time: angina_days, status: "{event} = 1"}}')
    assert answered.counts("angina") == ILLNESSES


def test_a_status_that_does_not_shorten_its_time_is_asked_about(draft):
    drafted = draft(study=followed(angina=BY_CHANCE, angina_days=ill_days))
    assert drafted.asked == ["angina"]
    assert "no earlier" in drafted.text


def test_a_history_beside_a_pair_that_fits_is_not_asked_about(draft):
    drafted = draft(study=followed(angina=ill, angina_days=ill_days, stroke=BY_CHANCE))
    assert drafted.answer().counts("angina") == ILLNESSES


def test_the_time_to_another_event_is_no_exit(draft):
    frame = people(fu_days=ill_days, chf=ill, death_days=when(died == 1).then(days), overall_fu_days=days)
    answered = draft(study=frame).pick(
        exit="exit: overall_fu_days", outcome='heart_failure: {time: fu_days, status: "chf = 1"}'
    )
    assert (answered.counts("death"), answered.counts("heart_failure")) == (DEATHS, ILLNESSES)


def test_an_exit_that_another_time_outlasts_is_asked_about(draft):
    seen = when((died == 0) & (ill == 1)).then(ILL_EXIT).otherwise(EXIT)
    drafted = draft(study=people(enrolled=ENTRY, dod=DEATH_DATE, last_seen=seen, traced=EXIT))
    assert drafted.pick(exit="exit: traced").counts("death") == DEATHS


def test_death_or_else_last_seen(draft):
    seen = when((died == 1) & (n < 20)).then(ENTRY).otherwise(EXIT)
    drafted = draft(study=people(enrolled=ENTRY, dod=DEATH_DATE, last_seen=seen))
    answered = drafted.pick(exit='exit: {expr: "COALESCE(dod, last_seen)"}', cutoff="")
    assert answered.counts("death") == DEATHS


@pytest.mark.parametrize("cause", ["I219", "C349"])
@pytest.mark.parametrize("spelling", ["%Y%m%d", "%Y-%m-%d"])
def test_a_file_of_deaths_in_unknown_words(draft, tmp_path, cause, spelling):
    register = people(pvm=DEATH_DATE.dt.strftime(spelling), syy=lit(cause)).drop("sex", "age").drop_nulls()
    cohort = people(enrolled=ENTRY, last_contact=EXIT, stroke_date=when(ill == 1).then(ILL_EXIT))
    answered = draft(cohort=cohort, kuolleet=register).pick(
        outcome=f"death: {{file: {tmp_path}/kuolleet.csv, time: pvm}}"
    )
    assert answered.counts("death") == DEATHS


def test_a_file_of_dates_on_another_clock_is_asked_about(draft):
    register = people(pvm=when(ill == 1).then(ILL_EXIT)).select("id", "pvm").drop_nulls()
    drafted = draft(cohort=followed(), murtumat=register)
    assert "on another clock" in drafted.text
    assert drafted.answer(outcome="").counts("death") == DEATHS


def test_an_outcome_in_two_files_is_asked_about(draft, tmp_path):
    mi = when(ill == 1).then(ILL_EXIT)
    cohort = people(enrolled=ENTRY, last_contact=EXIT, dod=DEATH_DATE, mi_date=when(n < 99).then(mi))
    register = people(date=mi, icd=lit("I214")).select("id", "date", "icd").drop_nulls()
    line = f"""mi: {{file: {tmp_path}/stays.csv, time: date, where: "left(icd, 3) IN ('I21', 'I22')"}}"""
    assert draft(cohort=cohort, stays=register).pick(mi=line).counts("mi") == ILLNESSES


UNUSED = {
    "a shared prefix": (
        followed(pfs_days=ill_days, pfs_status=worded(ill, "1:Progressed", "0:ProgressionFree")),
        """pfs: {time: pfs_days, status: "pfs_status = '1:Progressed'"}""",
    ),
    "names that say nothing": (
        followed(kaatui=ill, v1=BY_CHANCE, v2=ill_days),
        'kaatui: {time: v2, status: "kaatui = 1"}',
    ),
    "a date that some have": (
        people(enrolled=ENTRY, last_contact=EXIT, dod=DEATH_DATE, gout_date=when(ill == 1).then(ILL_EXIT)),
        "gout: {time: gout_date}",
    ),
}


@pytest.mark.parametrize("case", UNUSED)
def test_a_second_outcome_is_offered(draft, case):
    frame, line = UNUSED[case]
    answered = draft(study=frame).pick(outcome=line)
    assert (answered.counts("death"), answered.counts(line.partition(":")[0])) == (DEATHS, ILLNESSES)


def test_a_plain_flag_is_offered_beside_a_coded_status(draft):
    drafted = draft(study=people(days=ill_days, fail=ill * (n % 3 + 1), chd=ill))
    assert drafted.pick(outcome='chd: {time: days, status: "chd = 1"}').counts("chd") == ILLNESSES


def test_a_measure_that_only_the_dead_have_is_left_out(draft):
    deaths = followed(diabetes=when(died == 1).then(n % 2)).drop("sex", "age")
    drafted = draft(cohort=people(smoker=when(n % 7 > 0).then(n % 2)), linked=deaths)
    assert "diabetes of linked.csv is no baseline measure" in drafted.text
    config = drafted.answer().config
    assert [*config.people.measures, *config.exams.measures] == ["smoker"]


@pytest.mark.parametrize("column", ["PRVSTROKE02", "zstrokeq"])
def test_a_column_that_may_be_a_history_is_used_or_asked_about(draft, column):
    had = ~ILL & (np.arange(N) % 7 == 0)
    drafted = draft(study=followed(stroke=ill, stroke_days=ill_days, **{column: lit(pl.Series(had * 1))}))
    line = f'stroke: {{time: stroke_days, status: "stroke = 1", prevalent: "{column} = 1"}}'
    answered = drafted.pick(stroke=line) if column == "zstrokeq" else drafted.answer()
    assert answered.counts("stroke") == (N, ILL.sum(), pytest.approx(ILL_END[~had].sum() / 365.25))


def test_a_late_entry_on_the_clock_of_a_diagnosis_is_asked_about(draft):
    frame = people(days_dx_to_enrolment=10 + n, days_dx_to_death_or_censor=days + 10 + n, died=died)
    drafted = draft(study=frame.rename({"age": "age_at_enrolment"}))
    assert drafted.pick(time="time: days_dx_to_enrolment").counts("death") == DEATHS


def test_a_file_of_dates_of_no_known_name_may_end_follow_up(draft):
    gone = (died == 0) & (n % 4 == 0)
    left = people(utv=EXIT, gone=gone).filter("gone").select("id", "utv")
    drafted = draft(study=people(entry_date=ENTRY, death_date=DEATH_DATE), moves=left)
    answered = drafted.answer(cutoff='cutoff: "2015-01-01"', exit="exit: utv", outcome="")
    assert drafted.offers("exit: utv")
    assert answered.cohort.people["exit"].count() == left.height


def dated(*names):
    """Birth, entry, death and the last contact of the living."""
    dates = [ENTRY - pl.duration(days=18_000 + 20 * n), ENTRY, DEATH_DATE, when(died == 0).then(EXIT)]
    return people(**{name: one.dt.strftime("%d.%m.%Y") for name, one in zip(names, dates, strict=True)}).drop(
        "age"
    )


@pytest.mark.parametrize(
    "names",
    [
        ("Geb_Datum", "Aufnahmedatum", "Todesdatum", "Letzter Kontakt"),
        ("date_de_naissance", "date d'inclusion", "date_de_décès", "dernières nouvelles"),
        ("fecha_nacimiento", "fecha_ingreso", "fecha_de_defunción", "último_contacto"),
        ("data_di_nascita", "data_arruolamento", "data_decesso", "ultimo_contatto"),
        ("geboortedatum", "inclusiedatum", "overlijdensdatum", "laatste_contact"),
        ("fødselsdato", "inklusjonsdato", "dødsdato", "siste_kontakt"),
    ],
    ids=lambda names: names[0],
)
def test_dates_in_other_languages(draft, names):
    assert draft(study=dated(*names)).answer().counts("death") == DEATHS


def test_the_roles_of_dates_from_their_values(draft):
    answered = draft(study=dated("syntyi", "alku", "kuoli", "loppu")).pick(
        birth="birth: syntyi", exit="exit: loppu", cutoff="", outcome="death: {time: kuoli}"
    )
    assert answered.counts("death") == DEATHS


@pytest.mark.parametrize("apart", [False, True], ids=["one file", "beside the people"])
def test_a_cdisc_table_of_times_to_events(draft, tmp_path, apart):
    rows = pl.concat(
        people(
            PARAMCD=lit(code),
            PARAM=lit(words),
            STARTDT=ENTRY,
            ADT=ENTRY + pl.duration(days=time),
            AVAL=time,
            CNSR=(1 - event) * (1 + n % 2),
        )
        for code, words, time, event in [
            ("OS", "Survival", days, died),
            ("T2", "Time to stroke", ill_days, ill),
        ]
    )
    drafted = draft(adsl=people(), adtte=rows.drop("sex", "age")) if apart else draft(adtte=rows)
    file = f"file: {tmp_path}/adtte.csv, " if apart else ""
    lines = [
        f"""{name}: {{{file}time: AVAL, status: "CNSR = 0", where: "PARAMCD = '{code}'"}}"""
        for name, code in [("death", "OS"), ("stroke", "T2")]
    ]
    answered = drafted.pick(outcome="\n".join(lines))
    assert (answered.counts("death"), answered.counts("stroke")) == (DEATHS, ILLNESSES)


def test_records_with_units_of_their_own_and_a_family_history(draft):
    lipids = people(
        date=ENTRY,
        test=lit("cholesterol"),
        value=when(n % 3 == 0).then(5.5 * 38.67).otherwise(5.5),
        unit=worded((n % 3 == 0).cast(int), "mg/dL", "mmol/L"),
    ).drop("sex", "age")
    pressures = lipids.with_columns(test=lit("SBP"), value=120.0 + col("id") % 30, unit=lit("mmHg"))
    notes = people(date=ILL_EXIT, diagnosis=worded(ill, "Angina", "Family history of angina"))
    answered = draft(
        cohort=people(dod=DEATH_DATE, last_contact=EXIT),
        tests=pl.concat([lipids, pressures]),
        notes=notes.drop("sex", "age"),
    ).answer()
    assert (list(answered.config.outcomes), answered.counts("angina")) == (["angina", "death"], ILLNESSES)
    assert answered.cohort.exams["total_cholesterol"].to_list() == pytest.approx([5.5 * 38.67] * N)


NEEDS_NO_QUESTION = {
    "a shared prefix": people(os_days=days, os_status=worded(died, "Dead", "Alive"), stay_days=n % 9 + 1),
    "the same time in whole years": people(surv_days=days, surv_years=days // 365.25, dead=died),
    "F and H": followed(sex=worded((n % 3 == 0).cast(int), "F", "H")),
}


@pytest.mark.parametrize("case", NEEDS_NO_QUESTION)
def test_what_is_settled_is_not_asked(draft, case):
    answered = draft(study=NEEDS_NO_QUESTION[case]).answer()
    assert answered.counts("death") == DEATHS
    assert (answered.cohort.people["sex"] == "female").sum() == N / 3


def test_age_last_birthday_is_in_years(draft):
    followed().to_pandas().to_stata(
        "study.dta", write_index=False, variable_labels={"age": "Age last birthday"}
    )
    assert draft("study.dta").answer().config.exams.age.column == "age"


def test_a_time_that_starts_near_zero_is_offered_first(draft):
    text = draft(study=people(paine=110 + n % 60, aika=days, dead=died)).text
    assert text.index("time: aika") < text.index("time: paine")


def test_a_date_is_no_status(draft):
    text = draft(study=people(days=days, d=ENTRY - pl.duration(days=n - n % 3))).text
    assert 'status: "d ' not in text


def test_every_code_that_accept_covers_is_asked_about(draft):
    cigarettes = {
        f"cigs{visit}": when(n < 4).then(code).otherwise(n % 3 * 10) for visit, code in [(1, 99), (2, 88)]
    }
    drafted = draft(study=followed(day1=n * 0, day2=n * 0 + 5, **cigarettes))
    assert "likely_missing_code.cigarettes" in drafted.text
    assert "Does 88, 99 stand for no value?" in drafted.text


def test_nothing_is_accepted_for_rows_that_were_not_read(draft, monkeypatch):
    monkeypatch.setattr(preview, "SURVEY_CELLS", 1)
    rows = pl.concat([followed(cigs=when(n < 4).then(99).otherwise(n % 3 * 10))] * 5)
    drafted = draft(study=rows.with_columns(id=pl.int_range(5 * N)))
    assert drafted.asked == ["cigarettes"]
    assert "accept:" not in drafted.text


def test_a_time_that_stops_at_another_event_is_not_taken_for_that_of_death(draft):
    drafted = draft(study=people(mi=ill, dead=died, fu_days=ill_days, v9=days))
    answered = drafted.pick(
        unit="unit: days",
        death='death: {time: v9, status: "dead = 1"}',
        outcome='mi: {time: fu_days, status: "mi = 1"}',
    )
    assert (answered.counts("death"), answered.counts("mi")) == (DEATHS, ILLNESSES)


def test_a_file_of_deaths_with_a_cause_that_is_named_as_a_measure(draft, tmp_path):
    register = people(pvm=DEATH_DATE, diabetes=BY_CHANCE).drop("sex", "age").drop_nulls()
    cohort = people(enrolled=ENTRY, last_contact=EXIT, mi_date=when(ill == 1).then(ILL_EXIT))
    answered = draft(cohort=cohort, kuolleet=register).pick(
        outcome=f"death: {{file: {tmp_path}/kuolleet.csv, time: pvm}}"
    )
    assert answered.counts("death") == DEATHS
    assert "diabetes" not in answered.cohort.exams.columns


def test_a_file_of_days_in_unknown_words(draft, tmp_path):
    register = people(paivat=when(died == 1).then(days)).select("id", "paivat").drop_nulls()
    drafted = draft(cohort=people(chd=ill, chd_days=ill_days), kuolleet=register)
    assert drafted.offers(f"death: {{file: {tmp_path}/kuolleet.csv, time: paivat}}")
