"""The reference cases, through whole runs. Expected files hold a subset of our rows and columns."""

import polars as pl
import pytest

CELL = ["outcome", "convention", "classification", "category", "sex", "age_class"]


def matched(expected, out, keys):
    """Pairs of rows: the expected one and ours."""
    ours = pl.read_csv(out / "tables" / expected.name, infer_schema_length=None)
    assert not ours.select(keys).is_duplicated().any()
    found = {tuple(row[key] for key in keys): row for row in ours.to_dicts()}
    rows = pl.read_csv(expected, infer_schema_length=None).to_dicts()
    return [(row, found[tuple(row[key] for key in keys)]) for row in rows]


def assert_close(wanted, ours, **tolerance):
    """Text and counts are equal, and other numbers within the tolerance."""
    close = {k: pytest.approx(v, **tolerance) if isinstance(v, float) else v for k, v in wanted.items()}
    assert {name: ours[name] for name in wanted} == close


def assert_same(expected, out, keys):
    for wanted, ours in matched(expected, out, keys):
        assert_close(wanted, ours, rel=1e-9, abs=0)


@pytest.fixture
def case(shared, run_here, tmp_path):
    def run(name):
        run_here(shared / "cases" / name / "config.yaml", tmp_path, documents=False)
        return shared / "cases" / name, tmp_path

    return run


def test_by_hand(case):
    expected, out = case("by-hand")
    assert_same(expected / "rates.csv", out, CELL)
    assert pl.read_csv(out / "tables/rates.csv").height == pl.read_csv(expected / "rates.csv").height


def test_the_48_cells_that_nhlbi_publishes(case):
    expected, out = case("codebook")
    published, rates = pl.read_csv(expected / "published.csv"), pl.read_csv(out / "tables/rates.csv")
    assert published.height == 48
    for cell in published.to_dicts():
        sex = "male" if cell["sex"] == 1 else "female"
        (ours,) = rates.filter(outcome=cell["event"].lower(), sex=sex, age_class=cell["age_band"]).to_dicts()
        assert (ours["people"], ours["events"]) == (cell["n"], cell["events"])
        assert ours["person_years"] == pytest.approx(cell["person_years"], abs=0.5)


def test_framingham(case):
    expected, out = case("framingham")
    assert_same(expected / "rates.csv", out, CELL)
    assert_same(expected / "rate_contrasts.csv", out, CELL)
    for wanted, ours in matched(expected / "fits.csv", out, ["refit"]):
        assert_close(wanted, ours, abs=1e-3, rel=0)
    for wanted, ours in matched(expected / "coefficients.csv", out, ["refit", "term"]):
        assert ours["estimate"] == pytest.approx(wanted["estimate"], abs=0.01 * wanted["se"])
        assert ours["se"] == pytest.approx(wanted["se"], rel=0.05)
    for wanted, ours in matched(expected / "validation.csv", out, ["validation", "model", "group", "metric"]):
        assert (ours["people"], ours["events"]) == (wanted["people"], wanted["events"])
        assert ours["estimate"] == pytest.approx(wanted["estimate"], abs=5e-4, rel=5e-4)
        assert wanted["df"] in (None, ours["df"])
        if wanted["se"] is not None:
            bootstrapped = (wanted["validation"], wanted["metric"]) == ("chd_10y", "auc")
            assert ours["se"] == pytest.approx(wanted["se"], rel=0.10 if bootstrapped else 0.05)


@pytest.fixture
def preset(root, shared, run_here, capsys, tmp_path):
    def run(name):
        (tmp_path / "config").mkdir()
        (tmp_path / "config" / name).write_text((root / "config" / name).read_text())
        (tmp_path / "data").symlink_to(shared / "data")
        run_here(tmp_path / "config" / name, tmp_path / "results")
        return capsys.readouterr().out, tmp_path / "results"

    return run


def test_the_framingham_preset(preset):
    printed, out = preset("framingham.yaml")
    assert "chd_10y: anderson1991.chd.sbp, AUC 0.709\n" in printed
    assert "(apparent)" in next(line for line in printed.splitlines() if "refit.chd" in line)
    assert pl.read_csv(out / "tables/rates.csv")["outcome"].n_unique() == 8
    assert pl.read_csv(out / "tables/fits.csv")["log_likelihood"].null_count() == 0
    assert "unsuitable for publication" in (out / "report.html").read_text()


def test_the_nhanes_preset(preset):
    """The sample's size and the AUC of age alone are those found from a plain join of the files."""
    _, out = preset("nhanes.yaml")
    auc = pl.read_csv(out / "tables/validation.csv", infer_schema_length=None).filter(metric="auc")
    auc = auc.filter(pl.col("validation") == pl.col("validation").first())
    assert set(auc.filter(group="all")["people"]) == {11_553}
    for sex, age_alone in (("male", 0.846), ("female", 0.863)):
        found = dict(auc.filter(group=sex).select("model", "estimate").rows())
        assert found["age_sex"] == pytest.approx(age_alone, abs=5e-4)
        assert found["lim2015"] > found["age_sex"]
    assert (out / "tables/life_years_gained.csv").exists()
