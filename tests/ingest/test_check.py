import polars as pl
import pyreadstat
import pytest

from cohortrisk.analyses.screening.screen import AnalysisScreen
from cohortrisk.results import table
from cohortrisk.results.checks import check_row


def squeezed(text):
    return " ".join(text.split())


def test_check_describes_the_cohort_and_quotes_odd_rows(study, printed):
    study.add("people", "3,M,80\n4,F,50").add("exams", "3,0,999,200").add("events", "2,9,mi\n2,8,mi")
    study.add("config", "refits: {pressure: {outcome: mi, terms: [total_cholesterol], ages: [50, 70]}}")
    before = set(study.folder.iterdir())
    output = printed("check", study.config, "--models")
    for expected in [
        "4 people (2 female, 2 male) with 6 exams, aged 45 to 80 at the first.",
        "No exam recorded: 1 more",
        "total_cholesterol 5 1 180 208 250 mg/dL",
        "mi 1 0 0 32 death 1 0 0 37",  # 5 + 7 + 10 + 10 years, and 10 + 7 + 10 + 10
        "likely_missing_code, sbp: 1. Values of 999 were kept.",
        "exams.csv, row 7: id is '3', sbp is '999'",
        "event_after_death, mi: 1. Events after the person's death were not counted. events.csv, row 5: "
        "id is '2', year is '8'",
        "Lacks smoker. If you assume that, 3 of 4 people can be scored: 1 not aged 40 to 65.",
        "refits.pressure 2",
    ]:
        assert expected in squeezed(output)
    assert set(study.folder.iterdir()) == before
    assert printed("check", study.add("config", "partitions: 3").config, "--models") == output


def test_check_says_which_input_people_lack(study, printed):
    study.edit("exams", "110,180", "110,").measure("smoker: {expr: sbp > 125}")
    expected = (
        "score2003.low 2 of 3 people can be scored: 1 without an input (1 never had total_cholesterol)."
    )
    assert expected in squeezed(printed("check", study.config, "--models"))
    brief = printed("check", study.config).partition("\nModels")[2].partition("\n\n")[0]
    assert "score2003 2;" in brief
    assert brief.count("\n") <= 4


def test_check_lists_the_problems_of_the_data_and_of_the_analyses_together(study, command):
    study.edit("exams", "130", "high").edit("config", "column: chol", "column: cholest")
    study.add("config", "validations: {v: {outcome: mi, horizon: 10, models: [score2003.low]}}")
    message = command("check", study.config, status=2).stderr
    assert message.startswith("Error: there are 3 problems.")
    assert "exams.csv has no column 'cholest'" in message
    assert "exams.csv, row 3: sbp is 'high'" in message
    assert "validations.v: the cohort has no measure 'smoker'," in message


def test_check_prepares_a_source(root, printed):
    assert "5,000 people" in printed("check", root / "config/config.yaml")


def test_a_yes_or_no_event_counts_although_the_person_died_within_its_span(study, printed):
    study.edit("config", "time: year, where: event = 'mi'", "within: 10, where: event = 'mi'")
    output = printed("check", study.add("events", "1,6,death").config)
    assert "mi 1 0 0 yes/no within 10 years" in squeezed(output)
    assert "Oddities" not in output


def says(output, *sentences):
    for sentence in sentences:
        assert sentence in squeezed(output), output


def test_check_opens_with_who_is_in_follow_up_and_events(study, printed):
    output = printed("check", study.add("people", "3,,70\n4,F,50").add("exams", "3,0,120,200").config)
    headings = ["Who is in", "Follow-up", "What counts as an event", "Three people", "No doubts", "Measures"]
    places = [output.index(f"\n{heading}") for heading in headings]
    assert places == sorted(places)
    says(
        output,
        "There are 5 people in people.csv, told apart by `id`. That leaves 3 (No exam recorded: 1; No sex "
        "recorded: 1).",
        "Female: `sex` is 'F' (2 people). Male: `sex` is 'M' (1 person).",
        "Age is `age` in people.csv at time 0",
        "Each person has 1 to 2 exams.",
        "It ends at the first of these: the event; death; the cut-off, year 10.",
        "mi: 3 people followed, until the event (1), death (1) and the cut-off (1). Shortest 5 years, median "
        "7 years, longest 10 years.",
        "Event: `event` is 'mi' (1 person). Rows passed over: `event` is 'death' (1 person). That makes 1 "
        "event in 22 person-years, and 0 prevalent cases.",
        "Death is the outcome named death.",
        "No analysis is configured",
    )


def test_a_timeline_stands_beside_the_used_columns_of_the_persons_rows(study, printed):
    study.write(people="id,name,sex,age\n1,Ann,F,50\n2,Bo,M,60\n10,Cy,F,45\n")
    output = printed("check", study.config)
    says(
        output,
        "Person 1 (an event of mi): female year 0 age 50.0 follow-up starts "
        "year 0 age 50.0 exam 1: sbp=120, total_cholesterol=200 "
        "year 2 age 52.0 exam 2: sbp=130, total_cholesterol=210 "
        "year 5 age 55.0 mi: EVENT, after 5 years at risk "
        "year 10 age 60.0 death: no event in 10 years at risk, ended by the cut-off "
        "| people.csv: 1 row | row id sex age | 2 1 F 50 "
        "| exams.csv: 2 rows | row id year sbp chol | 2 1 0 120 200 | 3 1 2 130 210 "
        "| events.csv: 1 row | row id event year | 2 1 mi 5 Person 10 (no event of mi)",
        "Person 2 (died with no event of mi): male",
        "| 5 2 4 150 (empty)",
    )
    assert "Ann" not in output


@pytest.mark.parametrize(
    ("unit", "times", "expected"),
    [
        (
            "dates",
            ("1965-02-28", "1965-03-10", "1969-02-28"),
            ["exam, on 1965-02-28.", "1965-03-10 age 50.0 mi: EVENT, after 10 days", "to 1969-02-28."],
        ),
        ("days", (0, 10, 1461), ["day 10 age 50.0 mi: EVENT", "longest 1461 days (4 years)"]),
        ("months", (0, 6, 48), ["month 6 age 50.5 mi: EVENT", "median 27 months (2.2 years)"]),
        ("calendar_years", (1998.5, 2000, 2002.5), ["2000 age 51.5 mi: EVENT", "from 2000 to 2002.5."]),
    ],
)
def test_times_are_on_the_users_own_clock(study, printed, unit, times, expected):
    study.write(
        people="sex,age,seen,end,mi\nF,50,{0},{1},1\nM,60,{0},{2},0\n".format(*times),
        config=f"time: {{unit: {unit}}}\npeople: {{file: people.csv, sex: sex, age: age}}\n"
        "exams: {time: seen}\noutcomes: {mi: {time: end, status: mi = 1}}",
    )
    says(printed("check", study.config), "one on each row", "The person on row 2 (an event of mi)", *expected)


def test_codes_are_shown_with_their_labels(study, printed):
    rows = {"id": [1, 2, 3], "sex": [1, 2, 2], "age": [50, 60, 70], "t": [1, 2, 3], "state": [1, 2, 3]}
    labels = {"sex": {1: "Man", 2: "Woman"}, "state": {1: "Alive", 2: "Dead", 3: "Moved"}}
    pyreadstat.write_dta(
        pl.DataFrame(rows).to_pandas(),
        study.folder / "p.dta",
        column_labels={"t": "Years in study"},
        variable_value_labels=labels,
    )
    study.write(
        config="time: {unit: years}\npeople: {file: p.dta, id: id, sex: sex, age: age}\n"
        "outcomes: {death: {time: t, status: state >= 2}}"
    )
    says(
        printed("check", study.config),
        'Female: `sex` is 2 "Woman" (2 people).',
        'Its time is `t` ("Years in study") in p.dta.',
        'Event: `state` is 2 "Dead" (1 person) or 3 "Moved" (1 person). No event: `state` is 1 "Alive" (1',
        '| 2 2 2 "Woman" 60 2 2 "Dead"',
    )


def test_a_long_history_is_cut_but_keeps_its_event(study, printed):
    study.add("exams", "\n".join(f"1,{3 + k / 10},120,200" for k in range(30)))
    codes = [f"1,{k / 10},code{k}" for k in range(20)]
    study.write(events="\n".join(["id,year,event", *codes[:10], "1,5,mi", *codes[10:], "2,7,death\n"]))
    says(
        printed("check", study.config),
        "year 5.9 age 55.9 exam 32, the last:",
        "exams.csv: 5 of 32 rows",
        "events.csv: 6 of 21 rows",
        "| 12 1 mi 5",
        "or one of 16 rarer values.",
    )


def test_neither_partitions_nor_the_order_of_rows_change_who_is_shown(study, printed):
    people = [f"{k},{'FM'[k % 2]},{40 + k},{k % 9},{int(k % 7 == 0)}" for k in range(1, 41)]
    study.write(
        people="\n".join(["id,sex,age,end,mi", *people]),
        config="time: {unit: years}\npeople: {file: people.csv, id: id, sex: sex, age: age}\n"
        "outcomes: {mi: {time: end, status: mi = 1, prevalent: age = 75}}\n"
        "rates: {classify: {older: {measure: age, breaks: [60]}}}\n",
    )
    whole = printed("check", study.config)
    shown = ["Person 7 (an event of mi)", "Person 1 (no event of mi)", "Person 35 (a prevalent case of mi)"]
    says(whole, *shown)
    assert printed("check", study.add("config", "partitions: 7").config) == whole
    says(printed("check", study.write(people="\n".join(["id,sex,age,end,mi", *people[::-1]])).config), *shown)


def test_wide_and_joined_files_are_described(study, printed):
    study.write(
        exams="id,t1,t2,bp1,bp2,high1,high2\n1,0,2,120,150,0,1\n2,0,4,130,135,0,0\n10,0,,110,,0,\n",
        labs="id,chol\n1,5\n2,6\n",
    )
    study.section(
        "exams",
        "{file: exams.csv, wide: {visits: [1, 2]}, time: 't{visit}', join: [{file: labs.csv}], "
        "measures: {sbp: 'bp{visit}', total_cholesterol: {column: chol, unit: mmol/L}}}",
    )
    study.section(
        "outcomes", "{high: {file: exams.csv, time: 't{visit}', status: 'high{visit} = 1', detection: exam}}"
    )
    says(
        printed("check", study.config),
        "An exam is one of the visits 1 and 2 on a row of exams.csv. Its time is `t1` and `t2` in exams.csv. "
        "More values come from labs.csv.",
        "until the event (1) and the last exam (1).",
        "Not followed: no second exam (1).",
        "Event: `high2` is '1' (1 person).",
        "That makes 1 event in 5 person-years",
        "exam 1: sbp=120, total_cholesterol=193.35 mg/dL",
        "year 1 age 51.0 high: EVENT, after 1 year at risk, midway to the exam that found it",
        "| labs.csv: 1 row | row id chol | 2 1 5",
        "high 1 0 0 6",
    )


def test_a_cells_control_characters_do_not_reach_the_terminal(study, printed):
    output = printed("check", study.add("events", "1,3,\x1b[2Jx").config)
    assert "\x1b" not in output
    assert "\ufffd[2Jx" in output


def test_check_says_what_each_analysis_will_use(study, printed):
    study.add("config", "rates: {outcomes: [mi], classify: {bp: {measure: sbp, breaks: [125]}}}")
    study.add("config", "refits: {r: {outcome: mi, terms: [total_cholesterol], ages: [48, 70],")
    study.add("config", "  baseline: {exam: 2, carry_forward: 5}}}")
    study.add("config", "validations: {v: {outcome: death, horizon: 6, models: [refit.r]}}")
    says(
        printed("check", study.config),
        "mi: 3 people, with 1 event in 22 person-years (exact).",
        "<125: 2 people, 0 events; 125+: 2 people, 1 event",
        "refits.r: 2 people aged 52 to 64 at baseline, with 1 event of mi",
        "The baseline is each person's exam 2. That counts their own exams in order of time, not visit",
        "name it in `baseline.where`. Ages 48 to 69 may enter.",
        "validations.v: 2 people aged 50 to 60 at baseline, with 0 events of death within the horizon of 6 "
        "years.",
        "Followed that long with no event: 2. Expect no interval for AUC or O/E. No events by the horizon.",
        "Left out: Not aged 48 to 69: 1.",
        "carried_forward, refits.r: total_cholesterol: 1.",
    )


def test_a_classification_that_would_stop_a_run_stops_check(study, printed):
    study.measure("band: {expr: \"concat('x', sbp)\", kind: category}")
    study.add("config", "rates: {classify: {b: {measure: band, summary: mean}}}")
    assert "rates.classify.b: 'band' holds text" in printed("check", study.config, status=2)


def test_an_entry_before_the_first_exam_and_an_event_on_its_day(study, printed):
    study.write(
        exams="id,year,sbp,chol\n1,1,120,200\n2,2,140,250\n", events="id,year,event\n1,0,mi\n2,7,death\n"
    )
    study.edit("config", "age: age", "age: age, entry: 0").edit("config", "'mi'", "'mi', on_entry_day: event")
    study.add("config", "rates: {outcomes: [death], classify: {bp: {measure: sbp, breaks: [125]}}}")
    says(
        printed("check", study.config),
        "Each person has 0 to 1 exams.",
        "Follow-up starts at the same time for everybody, at year 0.",
        "An event on the day of entry counts, half a day in.",
        "That makes 1 event in 17 person-years, and 0 prevalent cases.",
        "year 0 age 50.0 follow-up starts year 0.001 age 50.0 mi: EVENT, after 0.5 days at risk "
        "year 1 age 51.0 exam 1",
        "Person 10 (no event of mi): female year 0 age 45.0 follow-up starts year 10",
        "death: 3 people, with 1 event in 27 person-years",
        "<125: 1 person, 0 events; 125+: 1 person, 1 event; unknown: 3 people, 0 events",
    )


def test_start_stop_rows_leave_their_gaps_out(study, printed):
    study.write(
        people="id,sex,age,a,b,mi\n1,F,50,0,2,0\n1,F,50,6,9,1\n2,M,60,0,4,0\n",
        config="time: {unit: years}\npeople: {file: people.csv, id: id, sex: sex, age: age}\n"
        "exams: {time: a, stop: b}\noutcomes: {mi: {time: b, status: mi = 1}}",
    )
    says(
        printed("check", study.config),
        "A person is at risk only within their rows, each from its time to `b` in people.csv.",
        "exam 1, at risk to year 2 year 6 age 56.0 exam 2, at risk to year 9 "
        "year 9 age 59.0 mi: EVENT, after 5 years at risk",
        "mi 1 0 0 9",
    )


def test_rows_of_one_visit_are_one_exam(study, printed):
    study.write(exams="id,form,year,sbp,chol\n1,base,0,120,\n1,base,,,200\n2,base,0,140,\n10,base,0,110,\n")
    says(
        printed("check", study.edit("config", "  time: year\n", "  time: year\n  visit: form\n").config),
        "An exam is a person's rows with one `form` in exams.csv.",
        "exam 1: sbp=120, total_cholesterol=200",
        "| row id year form sbp chol | 2 1 0 base 120 (empty) | 3 1 (empty) base (empty) 200",
    )


def test_a_long_file_is_described(study, printed):
    study.write(exams="id,year,test,value\n1,0,SBP,120\n1,0,chol,200\n2,0,SBP,140\n10,0,SBP,110\n")
    study.edit("config", "  time: year\n", "  time: year\n  long: {name: test, value: value}\n")
    says(
        printed("check", study.config),
        "An exam is a person's rows at one time in exams.csv, where `test` names the measure",
        "exam 1: sbp=120, total_cholesterol=200",
        "| 2 1 0 SBP 120 | 3 1 0 chol 200",
    )


@pytest.fixture
def doubtful(study, monkeypatch):
    rows = [check_row(check, "mi", 2, "People in doubt.", doubt=True) for check in ("first", "second")]
    monkeypatch.setattr(AnalysisScreen, "tables", lambda _: {"checks": table("checks", rows)})
    return study


def test_a_standing_doubt_is_named_in_the_closing_line(doubtful, printed):
    output = printed("check", doubtful.add("config", "accept: [first, thrid.mi]").config)
    says(
        output,
        "second, mi: 2. People in doubt. To accept it: second.mi first, mi: 2. People in doubt. "
        "Accepted: first.mi",
        "no doubt matches 'thrid.mi'",
    )
    assert output.index("\nThree people") < output.index("\nDoubts") < output.index("\nMeasures")
    assert output.endswith("settle 1 doubt first: second.mi.\n")
    assert "No problems found" not in output


def test_strict_prints_everything_and_then_stops(doubtful, printed):
    output = printed("check", doubtful.add("config", "strict: true\naccept: [first]").config, status=2)
    assert output.index("No analysis is configured") < output.index("Error: strict is true")
    assert "No problems found" not in output
    output = printed("check", doubtful.edit("config", "[first]", "[first, second.mi]").config)
    assert output.endswith("No problems found. The config accepts 2 doubts.\n")
