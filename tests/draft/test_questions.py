"""What `init` asks and what it does not, on one invented cohort written down in many ways."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars import lit, when

N = 40
n = pl.int_range(N)
DIED = n % 4 == 0
DAYS = when(DIED).then(400 + 40 * n).otherwise(3000 + 10 * n)
DEATHS, YEARS = 10, (10 * 400 + 40 * 180 + 30 * 3000 + 10 * 600) / 365.25
TRUTH = (N, DEATHS, pytest.approx(YEARS))
ENTRY = lit(date(2001, 3, 1)) + pl.duration(days=7 * n)
EXIT = ENTRY + pl.duration(days=DAYS)
WORDS = when(n % 5 < 2).then(lit("female")).otherwise(lit("male"))


def people(*dropped, **columns):
    """16 women and 24 men, of whom 10 die. Columns are added to these, or take their place."""
    usual = {"id": n + 1, "sex": WORDS, "age": 50 + n % 25, "days": DAYS, "death": DIED.cast(pl.Int8)}
    return pl.select(**(usual | columns)).drop(dropped)


def coded(condition, yes, no):
    return when(condition).then(lit(yes)).otherwise(lit(no))


def stata(frame, **labels):
    frame.to_pandas().to_stata("study.dta", write_index=False, variable_labels=labels)
    return "study.dta"


CLEAR = {
    "a flag and days": people(),
    "times too long for weeks": people("days", futime=DAYS),
    "months by name": people("days", fu_months=DAYS / 30.4375),
    "the same time in two units": people(years=DAYS / 365.25),
    "yes and no": people(death=coded(DIED, "Yes", "No")),
    "a mark for the dead alone": people(death=when(DIED).then(1)),
    "a word for the dead alone": people("death", status=when(DIED).then(lit("deceased"))),
    "who is alive": people("death", alive=(~DIED).cast(pl.Int8)),
    "words for the status": people("death", status=coded(DIED, "Dead", "Alive")),
    "words under any name": people("death", zustand=coded(DIED, "died", "censored")),
    "a transfer among the statuses": people(
        "death", outcome=when(DIED).then(lit("Died")).otherwise(coded(n % 2 == 0, "Transferred out", "Alive"))
    ),
    "causes among the statuses": people(
        "death", status=when(DIED).then(coded(n < 20, "CVD death", "Other death")).otherwise(lit("Alive"))
    ),
    "history beside death": people(cvd=n % 2, stroke=(n % 3 == 0).cast(pl.Int8)),
    "years lived with a disease": people(mi=n % 2, mi_years=when(n % 2 == 1).then(n % 7 + 2)),
    "dates of entry and exit": people("days", entry_date=ENTRY, exit_date=EXIT),
    "an entry under any name": people("days", operated=ENTRY, exitdat=EXIT),
    "a date of death, and a last contact for the living": people(
        "days", "death", enrolled=ENTRY, dod=when(DIED).then(EXIT), last_contact=when(~DIED).then(EXIT)
    ),
    "a date that stands for none": people(
        "days", "death", enrolled=ENTRY, dod=when(DIED).then(EXIT).otherwise(date(9999, 12, 31)), end=EXIT
    ),
    "a time of 0 for the living": people("days", death_days=when(DIED).then(DAYS).otherwise(0), fu_days=DAYS),
    "a year of death beside the days": people(death_year=when(DIED).then(80 + n // 4)),
    "ages at entry and exit": people("days", "age", age_in=50 + n % 25, age_out=50 + n % 25 + DAYS / 365.25),
    "a late entry": people("days", start=100 + n, stop=100 + n + DAYS),
    "a birth date and a duration": people("age", dob=ENTRY - pl.duration(days=20_000 + n), entry_date=ENTRY),
    "ids that start again at each site": people(id=n % 20, site=coded(n < 20, "north", "south")),
    "a flag for men": people("sex", male=(WORDS == "male").cast(pl.Int8)),
    "a first column that is no id": people("id").select(pl.int_range(N).alias("ward") % 7, pl.all()),
}


@pytest.mark.parametrize("case", CLEAR)
def test_a_clear_file_runs_unedited(draft, case):
    drafted = draft(study=CLEAR[case])
    assert "FILL_IN" not in drafted.text
    assert drafted.answer().counts("death") == TRUTH
    assert (drafted.cohort.people["sex"] == "female").sum() == 16
    assert not drafted.config.outcomes.keys() & {"cvd", "stroke", "mi"}


DEATH = 'death: {time: days, status: "%s"}'
UNCLEAR = {
    "codes of sex": (
        people(sex=coded(WORDS == "male", 0, 1)),
        {"sex": "sex: {column: sex, male: 0, female: 1}"},
    ),
    "a letter that is either sex": (
        people(sex=coded(WORDS == "male", "H", "M")),
        {"sex": "sex: {column: sex, male: H, female: M}"},
    ),
    "a third sex code": (
        people(sex=when(n == 2).then(lit("X")).otherwise(WORDS)),
        {"sex": "sex: {column: sex, male: [male, X], female: female}"},
    ),
    "a unit that the range leaves open": (people("days", time=DAYS / 30.4375), {"unit": "unit: months"}),
    "a death of 1 and 2": (people(death=coded(DIED, 1, 2)), {"death": DEATH % "death = 1"}),
    "a status of 1 and 2": (people("death", status=coded(DIED, 2, 1)), {"outcome": DEATH % "status = 2"}),
    "a status of three codes": (
        people("death", status=when(DIED).then(2).otherwise(n % 2)),
        {"outcome": DEATH % "status = 2"},
    ),
    "a flag of censoring": (people("death", censored=coded(DIED, 0, 1)), {"outcome": DEATH % "censored = 0"}),
    "a flag of censored deaths": (
        people("death", death_cnsr=coded(DIED, 0, 1)),
        {"death": DEATH % "death_cnsr = 0"},
    ),
    "a vital status of 0 and 1": (
        people("death", vital_status=coded(DIED, 0, 1)),
        {"outcome": DEATH % "vital_status = 0"},
    ),
    "history beside a status": (
        people("death", chd=n % 2, stroke=(n % 3 == 0).cast(pl.Int8), fstat=DIED.cast(pl.Int8)),
        {"outcome": DEATH % "fstat = 1"},
    ),
    "names that say nothing": (
        people("days", "death", v1=n % 3 % 2, v2=DIED.cast(pl.Int8), v3=DAYS),
        {"unit": "unit: days", "outcome": 'death: {time: v3, status: "v2 = 1"}'},
    ),
    "dates under names that say nothing": (
        people("days", "death", d1=ENTRY, d2=EXIT, v2=DIED.cast(pl.Int8)),
        {"outcome": 'death: {time: d2, status: "v2 = 1"}'},
    ),
    "a word that is not known": (
        people("days", "death", exitus=DIED.cast(pl.Int8), exitus_days=DAYS),
        {"outcome": 'death: {time: exitus_days, status: "exitus = 1"}'},
    ),
    "one kind of death": (
        people("death", hospital_death=DIED.cast(pl.Int8)),
        {"outcome": DEATH % "hospital_death = 1"},
    ),
    "a death within a period": (
        people("death", dead_10y=DIED.cast(pl.Int8)),
        {"death": DEATH % "dead_10y = 1"},
    ),
    "two times": (people(fu_time=DAYS // 2 + n), {"death": DEATH % "death = 1"}),
    "two possible starts": (
        people("days", referred=ENTRY - pl.duration(days=90), operated=ENTRY, exit_date=EXIT),
        {"time": "time: operated"},
    ),
    "an exit under any name": (
        people("days", "death", enrolled=ENTRY, dod=when(DIED).then(EXIT), closed=EXIT),
        {"exit": "exit: closed", "cutoff": ""},
    ),
    "an end that is before most deaths": (
        people(
            "days",
            "death",
            enrolled=ENTRY,
            end_date=ENTRY + pl.duration(days=9),
            dod=when(DIED).then(EXIT),
            closed=EXIT,
        ),
        {"exit": "exit: closed", "cutoff": ""},
    ),
    "an entry on another clock": (people(entry_day=n + 1), {"time": ""}),
    "an age in months": (people(age=(50 + n % 25) * 12), {"age": 'age: {expr: "age * 1 / 12"}'}),
    "a code for no id": (people(id=when(n % 10 == 0).then(0).otherwise(n)), {"id": ""}),
    "ids within an unnamed group": (people(id=n % 20, batch=n // 20), {"id": "id: [batch, id]"}),
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_what_the_file_leaves_open_is_asked_and_the_answer_is_enough(draft, case):
    frame, lines = UNCLEAR[case]
    answered = draft(study=frame).pick(**lines)
    assert answered.counts("death") == TRUTH
    assert (answered.cohort.people["sex"] == "female").sum() == 16


def test_labels_say_which_death_and_what_the_codes_mean(draft):
    frame = people(
        "death",
        sex=coded(WORDS == "male", 2, 1),
        v1=coded(DIED, 1, 2),
        stroke=coded(n % 8 == 0, 1, 0),
        mi=n % 2,
    )
    answered = draft(
        stata(
            frame,
            sex="Sex (1=female, 2=male)",
            v1="Died of any cause (1=yes, 2=no)",
            stroke="Died from stroke",
            mi="MI before entry",
        )
    ).answer()
    assert list(answered.config.outcomes) == ["stroke_death", "death"]
    assert (answered.counts("death"), answered.counts("stroke_death")[1]) == (TRUTH, 5)
    assert (answered.cohort.people["sex"] == "female").sum() == 16


def test_an_age_at_death_is_not_the_age_at_entry(draft):
    assert draft(stata(people(), age="Age at death or censoring")).asked == ["age"]


def test_years_of_something_else_are_no_follow_up(draft):
    assert "death" in draft(stata(people("days", years=8 + n % 9), years="Years of schooling")).asked


def test_an_exit_in_the_file_of_outcomes(draft):
    ends = people(dod=when(DIED).then(EXIT), last_contact=EXIT).select("id", "dod", "last_contact")
    assert draft(entry=people("days", "death", enrolled=ENTRY), ends=ends).answer().counts("death") == TRUTH


def test_a_duration_between_two_dates_has_their_unit(draft):
    frame = people("days", a=ENTRY, b=ENTRY + pl.duration(days=DAYS // 10), time=DAYS // 10)
    assert draft(study=frame).answer().config.time.unit == "days"


def test_a_two_digit_year_is_no_duration(draft):
    drafted = draft(study=people("days", dth_yr=when(DIED).then(90 + n // 8)))
    assert "time: dth_yr" not in drafted.text
    time = "CASE WHEN death = 1 THEN dth_yr - 89 ELSE 10 END"
    answered = drafted.answer(
        unit="unit: years", death=f'death: {{time: {{expr: "{time}"}}, status: "death = 1"}}'
    )
    assert answered.counts("death") == (N, DEATHS, 30 * 10 + 2 * 15)


def test_survivors_need_an_end_on_a_clock_of_age(draft):
    drafted = draft(study=people("days", "death", age_at_death=when(DIED).then(53 + n % 25)))
    assert drafted.answer(exit='exit: {expr: "age + 12"}').counts("death") == (N, DEATHS, 10 * 3 + 30 * 12)


def test_a_transfer_is_an_exit_and_the_rest_need_a_cutoff(draft):
    entry = lit(date(2001, 1, 1)) + pl.duration(days=n * 0)
    later = {days: entry + pl.duration(days=days) for days in (100, 200)}
    frame = people(
        "days",
        "death",
        crd=entry,
        tod=when(n % 4 == 1).then(later[100]),
        deathdate=when(DIED).then(later[200]),
    )
    answered = draft(study=frame).answer(cutoff="cutoff: 2002-01-01")
    assert answered.counts("death") == (N, DEATHS, pytest.approx((1000 + 2000 + 20 * 365) / 365.25))


@pytest.mark.parametrize(("choice", "deaths"), [("event", DEATHS), ("prevalent", DEATHS - 2)])
def test_events_on_the_day_of_entry(draft, choice, deaths):
    line = f'death: {{time: days, status: "death = 1", on_entry_day: {choice}}}'
    drafted = draft(study=people(days=when(DIED & (n < 8)).then(0).otherwise(DAYS)))
    assert drafted.pick(death=line).counts("death")[1] == deaths


@pytest.mark.parametrize(("entry", "lost"), [("0", 0), ("first_exam", N * 30)])
def test_first_exams_after_time_0(draft, entry, lost):
    visits = pl.concat(people("days", fu_days=DAYS, visit_day=lit(day), sbp=120 + n) for day in (30, 300))
    answered = draft(study=visits).pick(entry=f"entry: {entry}")
    assert answered.counts("death") == (N, DEATHS, pytest.approx(YEARS - lost / 365.25))


def test_start_stop_rows(draft):
    early = people("days", tstart=lit(0), tstop=lit(100), death=lit(0))
    late = people("days", tstart=lit(250), tstop=DAYS)
    answered = draft(study=pl.concat([early, late], how="vertical_relaxed")).answer()
    assert (answered.config.exams.time.column, answered.config.exams.stop.column) == ("tstart", "tstop")
    assert answered.counts("death") == (N, DEATHS, pytest.approx(YEARS - N * 150 / 365.25))


@pytest.mark.parametrize(("stop", "lost"), [('{expr: "tstop + 1"}', 0), ("tstop", N)])
def test_rows_that_start_the_day_after_the_last_stops(draft, stop, lost):
    early = people("days", tstart=lit(0), tstop=lit(100), death=lit(0))
    late = people("days", tstart=lit(101), tstop=DAYS)
    answered = draft(study=pl.concat([early, late], how="vertical_relaxed")).pick(stop=f"stop: {stop}")
    assert answered.counts("death") == (N, DEATHS, pytest.approx(YEARS - lost / 365.25))


def test_a_row_for_each_outcome(draft):
    relapse = people("days", "death", kind=lit(1), time=DAYS - 50, status=n % 2)
    death = people("days", "death", kind=lit(2), time=DAYS, status=DIED.cast(pl.Int64))
    lines = [
        f'{name}: {{time: time, status: "status = 1", where: "kind = {kind}"}}'
        for name, kind in [("status", 1), ("death", 2)]
    ]
    answered = draft(study=pl.concat([relapse, death])).pick(outcome="\n".join(lines))
    assert (answered.counts("death"), answered.counts("status")[1]) == (TRUTH, 20)


def test_the_undated_forms_of_a_redcap_export(draft):
    def form(event, **columns):
        return pl.select(record_id=n, redcap_event_name=lit(event), **columns)

    forms = [
        form("enrolment_arm_1", sex=WORDS, dob=ENTRY - pl.duration(days=20_000), visit_date=ENTRY),
        form("enrolment_arm_1", hdl=40 + n),
        form("close_arm_1", died=DIED.cast(pl.Int8), last_contact=EXIT),
    ]
    answered = draft(study=pl.concat(forms, how="diagonal")).answer()
    assert answered.counts("death") == TRUTH
    assert answered.cohort.exams["hdl"].to_list() == list(range(40, 40 + N))


def test_a_file_with_no_outcome_stops_check(draft):
    assert "FILL_IN" in draft(study=people("days", "death", sbp=120 + n)).asked


def test_numbered_events_in_a_table(draft, tmp_path):
    events = people(kind=coded(DIED, 2, 1), date=EXIT).select("id", "date", event_type="kind")
    answered = draft(people=people("days", "death", enrolled=ENTRY, last_contact=EXIT), events=events).pick(
        outcome=f"""death: {{file: {tmp_path}/events.csv, time: date, where: "event_type = '2'"}}"""
    )
    assert answered.counts("death") == TRUTH


MEASURES = {
    "a flag of 1 and 2": (
        {"diabetes": coded(n < 30, 1, 2)},
        "diabetes: {column: diabetes, values: {1: 1, 2: 0}}",
        0.75,
    ),
    "a lipid in g/L": (
        {"chol": 1.9 + n % 2 / 5},
        'total_cholesterol: {expr: "chol * 100", unit: mg/dL}',
        200,
    ),
    "a stray code": (
        {"cigs": when(n == 0).then(99).otherwise(n % 3 * 10)},
        "cigarettes: {column: cigs, missing: [99]}",
        10,
    ),
    "a lipid in two units": (
        {"chol": when(n < 10).then(200 / 38.67).otherwise(200)},
        'total_cholesterol: {expr: "CASE WHEN chol < 20.7 THEN chol * 38.67 ELSE chol END", unit: mg/dL}',
        200,
    ),
    "two columns": ({"sbp": 120 + n % 2 * 20, "systolic": 110 + n}, "sbp: sbp", 130),
    "text among numbers": (
        {"bmi": when(n < 2).then(lit("ND")).otherwise((24 + n % 2 * 2).cast(pl.String))},
        "bmi: {column: bmi, missing: [ND]}",
        25,
    ),
}


@pytest.mark.parametrize("case", MEASURES)
def test_a_measure_that_has_two_readings(draft, case):
    columns, line, mean = MEASURES[case]
    name = line.partition(":")[0]
    answered = draft(study=people(**columns)).pick(**{name: line})
    assert (answered.cohort.exams[name].mean(), answered.doubts) == (pytest.approx(mean), [])


def test_only_an_unknown_ethnic_group_is_asked(draft):
    def groups(*names):
        return draft(study=people(ethnicity=pl.Series(np.resize(names, N))))

    clear = groups("European", "Afro-Caribbean", "Chinese").answer()
    assert clear.cohort.exams["race"][:3].to_list() == ["white", "black", "other"]
    assert groups("White", "Black", "Dutch").asked == ["race"]


def test_a_cause_of_death_that_is_empty_for_the_living(draft):
    answered = draft(study=people(cvd_death=when(DIED).then((n < 12).cast(pl.Int8)))).answer()
    assert answered.counts("cvd_death") == (N, 3, pytest.approx(YEARS))


@pytest.mark.parametrize(("line", "highest"), [("{column: sbp, missing: [1300]}", 159), ("sbp", 1300)])
def test_an_impossible_value_is_shown(draft, line, highest):
    answered = draft(study=people(sbp=when(n == 0).then(1300).otherwise(120 + n))).pick(sbp=f"sbp: {line}")
    assert (answered.cohort.exams["sbp"].max(), answered.doubts) == (highest, [])


@pytest.mark.parametrize(("chd", "asked"), [(DIED, []), (n % 4 == 1, ["FILL_IN"])], ids=["early", "not"])
def test_a_lone_disease_is_the_outcome_only_if_it_shortens_follow_up(draft, chd, asked):
    assert draft(study=people("death", chd=chd.cast(pl.Int8))).asked == asked


def test_a_refit_in_a_cohort_of_one_sex_has_no_term_for_sex(draft):
    answered = draft(study=people("sex")).pick(sex="""sex: {expr: "'male'"}""")
    assert answered.config.refits["death"].terms == ["ln(age)"]


def test_a_code_that_is_kept_on_purpose_raises_no_doubt(draft):
    drafted = draft(study=people(cigs=when(n < 2).then(99).otherwise(n % 3 * 10)))
    assert drafted.pick(cigarettes="cigarettes: cigs").counts("death") == TRUTH


@pytest.mark.parametrize(
    ("columns", "lines", "kept"),
    [
        ({"age": when(n == 1).then(999).otherwise(50 + n % 25)}, {}, N - 1),
        (
            {"death": when(n == 1).then(9).otherwise(DIED.cast(pl.Int8))},
            {"death": DEATH % "NULLIF(death, 9) = 1"},
            N,
        ),
        (
            {"days": when(n == 1).then(9999).otherwise(DAYS)},
            {"death": 'death: {time: {column: days, missing: [9999]}, status: "death = 1"}'},
            N,
        ),
    ],
    ids=["age", "status", "time"],
)
def test_a_code_for_unknown_adds_no_follow_up(draft, columns, lines, kept):
    counts = draft(study=people(**columns)).pick(**lines).counts("death")
    assert counts == (kept, DEATHS, pytest.approx(YEARS - 3010 / 365.25))
