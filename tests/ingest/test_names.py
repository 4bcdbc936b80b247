"""A study gives the same results whatever its measures are called, but for the names."""

import json
import zipfile

import numpy as np
import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal

import cohortrisk
from cohortrisk.errors import InputError
from cohortrisk.measures import DEMOGRAPHICS, RESERVED_NAMES

PLAIN = NUMBER, LEVEL, FIXED, DERIVED = "qqnumber", "qqlevel", "qqfixed", "qqderived"
ODD = ["_x", "_row", "_part", "_visit", "_event", "ph.ecog", "2h glucose", "Größe", "a/b", "*", "^a.*$"]
ODD += ["value", "exam", "start", "weight", "model", "follow_up", "intercept", "theta0", "=x", "<b>", "it's"]
NAMES = [*sorted(RESERVED_NAMES - set(DEMOGRAPHICS)), *ODD]
PEOPLE = 120


def taken(step):
    """Names for all the measures, from each `step`th place in the list."""
    return [(NAMES * 2)[first : first + len(PLAIN)] for first in range(0, len(NAMES), step)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """One cohort in every shape, with values that are missing, repeated, undated and stray."""
    folder, random = tmp_path_factory.mktemp("names"), np.random.default_rng(4)
    people = pl.DataFrame(
        {
            "id": range(PEOPLE),
            "sex": random.choice(["F", "M"], PEOPLE),
            "age": random.integers(40, 70, PEOPLE),
            "f": random.normal(20, 2, PEOPLE).round(1),
            "w": random.uniform(1, 2, PEOPLE).round(2),
            "s": random.integers(3, size=PEOPLE),
            "end": random.uniform(2.5, 12, PEOPLE).round(2),
            "how": random.choice(["mi", "death", "alive"], PEOPLE, p=[0.6, 0.1, 0.3]),
        }
    )
    exams = people.join(pl.DataFrame({"year": [0, 1, 2]}), how="cross").with_columns(
        n=pl.Series(random.normal(50, 8, 3 * PEOPLE).round(1)).scatter(range(3, 3 * PEOPLE, 7), None),
        c=pl.Series(random.choice(["north", "south"], 3 * PEOPLE)).scatter(range(0, 3 * PEOPLE, 11), None),
        until=pl.when(pl.col("year") < 2).then(pl.col("year") + 1).otherwise("end"),
        label=pl.col("year"),
    )
    exams = exams.with_columns(exams["n"].scatter(2, 999))
    long = exams.unpivot(["n", "c"], index=["id", "year"], variable_name="test", value_name="result")
    undated = exams.head(2).with_columns(year=None, label=pl.Series([0, 7]), n=pl.col("n") + 1)
    frames = {
        "people": people,
        "exams": exams,
        "first": exams.filter(year=0),
        "times": exams.select("id", "year"),
        "long": pl.concat([long, long.head(1).with_columns(result=pl.lit("51"))]),
        "wide": exams.pivot("year", index="id", values=["n", "c"]),
        "forms": pl.concat([exams, undated], how="vertical_relaxed"),
    }
    for name, frame in frames.items():
        frame.write_csv(folder / f"{name}.csv")
    return folder


SHAPES = {
    "one row": {"file": "first.csv"},
    "rows": {"file": "exams.csv", "time": "year"},
    "long": {"file": "long.csv", "time": "year", "long": {"name": "test", "value": "result"}},
    "wide": {"file": "wide.csv", "wide": {"visits": ["0", "1", "2"], "times": [0, 1, 2]}},
    "joined": {"file": "times.csv", "time": "year", "join": {"file": "exams.csv"}},
    "visit": {"file": "forms.csv", "time": "year", "visit": "label"},
    "undated": {"file": "forms.csv", "time": "year", "where": "year IS NOT NULL"},
    "start-stop": {"file": "exams.csv", "time": "year", "stop": "until"},
}


def config_of(names, shape="rows", analyses=True):
    number, level, fixed, derived = names
    n, c, f, d = (f'"{name}"' for name in names)
    visit = "_{visit}" if shape == "wide" else ""
    measures = {
        number: {"column": f"n{visit}"},
        level: {"column": f"c{visit}"},
        derived: {"expr": f"{n} / {f} + age / 100"},
    }
    people = {"file": "people.csv", "id": "id", "sex": "sex", "age": "age", "exit": "end"}
    config = {
        "time": {"unit": "years"},
        "people": people | {"weight": "w", "stratum": "s", "measures": {fixed: {"column": "f"}}},
        "exams": SHAPES[shape] | {"measures": measures},
        "outcomes": {name: {"time": "end", "status": f"how = '{name}'"} for name in ("mi", "death")},
    }
    if not analyses:
        return config
    fit = {"outcome": "mi", "terms": [n, f"{c} = 'north'", f, f"ln({d})"], "engine": "newton"}
    carried = {"exam": 2, "carry_forward": 1, "where": f"{f} > 17"}
    classify = {
        "a": {"measure": number, "summary": "mean", "breaks": [50]},
        "b": {"measure": level},
        "c": {"measure": fixed, "breaks": [20]},
    }
    checked = {"outcome": "mi", "horizon": 5, "models": ["refit.one"], "age_classes": [], "resamples": 0}
    return config | {
        "rates": {"outcomes": ["mi"], "conventions": ["exact"], "age_classes": [], "classify": classify},
        "refits": {"one": fit | {"baseline": carried, "assume": {level: "south"}}},
        "validations": {"own": checked | {"by": [c], "impute": 2, "assume": {derived: 3}}},
    }


def saved(files, config, name="config.yaml"):
    (files / name).write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return files / name


def renamed(table, names):
    texts = pl.col(pl.String).str.replace_many(list(PLAIN), names)
    return table.with_columns(texts)


def assert_alike(found, plain, names):
    assert found.keys() == plain.keys()
    for key, table in plain.items():
        if key == "characteristics" and "follow_up" in names:
            free = "follow_up_2" if "time" in names else "time"
            table = table.with_columns(pl.col("measure").replace("follow_up", free))
        assert_frame_equal(found[key], renamed(table, names), check_exact=True, check_row_order=False)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_read_alike(files, shape):
    def read(names):
        return cohortrisk.read_cohort(saved(files, config_of(names, shape, analyses=False)))

    plain, accounts = read(PLAIN)
    assert shape == "one row" or NUMBER in accounts["checks"]["subject"]
    for names in taken(2 if shape == "rows" else 4):
        cohort, tables = read(names)
        assert_alike(tables, accounts, names)
        for part in ("people", "exams", "events"):
            assert getattr(cohort, part).rows() == getattr(plain, part).rows()


def analysed(files, names):
    config = config_of(names)
    cohort, _ = cohortrisk.read_cohort(saved(files, config))
    fit = cohortrisk.refit(cohort, "one", **config["refits"]["one"])
    model = files / "one.yaml"
    model.write_text(fit.models["one"].to_yaml(), encoding="utf-8")
    checked = cohortrisk.validate(cohort, **config["validations"]["own"] | {"models": [str(model)]})
    cells = {"sex": ["F", "M"], "age": [50, 60]}
    cells |= dict(zip(names, ([45, None], ["north", "east"], [20, 90], [3, 3]), strict=True))
    pl.DataFrame(cells).write_csv(files / "new.csv")
    scored = cohortrisk.compare(files / "new.csv", model, 5, assume={names[0]: 55}, values={names[2]: 19})
    results = {"scores": checked.scores, "scored": scored[:, len(cells) :]}
    return [cohortrisk.rates(cohort, **config["rates"]).tables, fit.tables, checked.tables, results]


@pytest.fixture(scope="module")
def plain(files):
    found = analysed(files, PLAIN)
    assert found[1]["coefficients"]["estimate"].null_count() == 0
    assert found[3]["scored"]["risk"].null_count() == 0
    assert "carried_forward" in found[1]["checks"]["check"]
    return found


@pytest.mark.parametrize("names", taken(3), ids=" ".join)
def test_analyses_and_scores_are_alike(files, plain, names):
    for found, expected in zip(analysed(files, names), plain, strict=True):
        assert_alike(found, expected, names)


@pytest.mark.parametrize("names", taken(12), ids=" ".join)
def test_check_says_the_same(files, printed, names):
    def said(names):
        return printed("check", saved(files, config_of(names)))

    expected = said(PLAIN)
    for old, new in zip(PLAIN, names, strict=True):
        expected = expected.replace(old, new)
    # A measure that has the name of a time scale is said to be the user's own.
    found = " ".join(said(names).split()).replace(" (the config's own measure, so no period is split)", "")
    assert sorted(found.split()) == sorted(expected.split())


def test_a_whole_run_shows_only_the_users_names(files, run_here, tmp_path):
    names = ["time", "stratum", "follow_up", "_a/b c"]
    config = config_of(names, "start-stop") | {"partitions": 2}
    config["exams"]["measures"]["stratum"]["label"] = "Region"
    run_here(saved(files, config, "run.yaml"), tmp_path)
    cohort, _ = cohortrisk.read_cohort(saved(files, config_of(PLAIN, "start-stop")))
    expected = cohortrisk.refit(cohort, "one", **config_of(PLAIN)["refits"]["one"]).tables["coefficients"]
    found = pl.read_csv(tmp_path / "tables/coefficients.csv")
    assert found["estimate"].to_list() == pytest.approx(expected["estimate"].to_list())
    table_one = pl.read_csv(tmp_path / "tables/characteristics.csv").filter(analysis="refit", sex="all")
    medians = dict(table_one.select("label", "median").rows())
    assert medians["Follow-up"] < 12 < medians["follow_up"] < 25 < medians["time"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"was {medians['Follow-up']:.1f} years" in page
    assert "Region: north" in page
    shown = [path for path in tmp_path.rglob("*.*") if ".cohortrisk" not in path.parts]
    assert {".docx", ".xlsx", ".parquet", ".yaml"} <= {path.suffix for path in shown}
    for path in shown:
        content = path.read_bytes()
        if path.suffix in (".docx", ".xlsx"):
            with zipfile.ZipFile(path) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
        elif path.suffix == ".parquet":
            content = json.dumps(pl.read_parquet(path).to_dicts()).encode()
        assert b"measure:" not in content.replace(b'"measure":', b""), path


def test_our_own_columns_are_no_measures(files):
    cohort, _ = cohortrisk.read_cohort(saved(files, config_of(PLAIN, analyses=False)))
    for name in ("time", "event", "stratum"):
        with pytest.raises(InputError, match=f"has no measure '{name}'"):
            cohortrisk.refit(cohort, outcome="mi", terms=[name])


def test_names_without_quotes(files):
    names = ["intercept", 'in "', "time", "a/b"]
    config = config_of(["intercept", "x", "time", "a/b"], analyses=False)
    config["exams"]["measures"][names[1]] = config["exams"]["measures"].pop("x")
    cohort, _ = cohortrisk.read_cohort(saved(files, config))
    fit = cohortrisk.refit(cohort, outcome="mi", terms=["intercept", "time", """"in \"\"" = 'north'"""])
    assert fit.tables["coefficients"]["term"].to_list()[:3] == ["intercept", '"intercept"', "time"]
    assert fit.tables["fits"]["engine"].item() == "lifelines"
    assert fit.models["weibull"].about.required == ("intercept", "time", 'in "')
    with pytest.raises(InputError, match="the measure a/b goes in double quotes"):
        cohortrisk.refit(cohort, outcome="mi", terms=["a/b"])


def test_errors_name_the_measure_as_the_user_does(study):
    study.measure("status: {column: absent}").measure("time: {columns: [sbp, chol]}")
    assert "'time' has a column for each visit" in study.error()
    assert "exams.measures.status: " in study.edit("config", "{columns: [sbp, chol]}", "sbp").error()
