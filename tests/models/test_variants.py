"""Files that hold several models, optional inputs, and finding a model among the many."""

import math

import numpy as np
import pytest

from cohortrisk.cli.models import models
from cohortrisk.errors import InputError
from cohortrisk.models.catalogue import FAMILIES, PUBLISHED, model_ids
from cohortrisk.models.registry import load_model
from cohortrisk.yaml_files import read_shipped_yaml, read_yaml
from tests.models.profiles import LOGISTIC, person, saved, scored

REGIONS = LOGISTIC | {
    "intercept": None,
    "terms": None,
    "strata": {
        "women": {"where": "female = 1", "intercept": -4, "terms": {"sbp / 100": 2, "age / 55": 1}},
        "men": {"where": "male = 1", "intercept": -3},
    },
    "variants": {"north": {}, "south": {"title": "South", "strata": {"women": {"terms": {"sbp / 100": 3}}}}},
}


def test_a_variant_changes_only_what_it_names(tmp_path):
    path = saved(tmp_path, REGIONS)
    north, south = load_model(f"{path}#north"), load_model(f"{path}#south")
    assert (north.about.id, south.about.id, south.about.title) == ("mine.north", "mine.south", "South")
    assert scored(north, sbp=100)[0] == pytest.approx(1 / (1 + math.e))
    assert scored(south, sbp=100)[0] == pytest.approx(0.5)
    assert scored(north, sex="male") == scored(south, sex="male")


@pytest.mark.parametrize(
    ("changes", "name", "message"),
    [
        ({}, "", "holds variants. Name one, as in .*#north. Choose from: north, south"),
        ({}, "#suoth", "Did you mean 'south'"),
        ({"variants": None}, "#north", "has no variants"),
        ({"variants": ["north"]}, "#north", "variants: write names and keys"),
        ({"variants": {"north": 3}}, "#north", "variants.north: write the keys"),
        ({"variants": {"north": {"id": "x"}}}, "#north", "variants.north.id: all variants share"),
        ({"variants": {"north": {"strata": {"wmen": {"intercept": 1}}}}}, "#north", "covers people whom"),
        ({"strata": [{"intercept": 1}]}, "#south", "Give each a name"),
    ],
)
def test_mistakes_in_variants(tmp_path, changes, name, message):
    with pytest.raises(InputError, match=message):
        load_model(f"{saved(tmp_path, REGIONS | changes)}{name}")


def test_a_term_must_say_what_becomes_of_a_missing_optional_input(tmp_path):
    model = load_model(saved(tmp_path, LOGISTIC | {"inputs": {"sbp": {"optional": True}}}))
    assert scored(model, sbp=None) == (None, "not measured: sbp; sbp / 100 cannot be computed")


def test_independent_causes_have_the_right_gradient(tmp_path):
    def model(first):
        covariance = {"parameters": ["intercept"], "matrix": [[0.1]]}
        strata = [{"cause": c, "intercept": b, "covariance": covariance} for c, b in (("a", first), ("b", 0))]
        keys = {"causes": "independent", "strata": strata, "intercept": None, "terms": None, "inputs": None}
        return load_model(saved(tmp_path, LOGISTIC | keys)).estimate(person(), 10, gradient=True)

    assert model(math.log(1 / 3)).risk == pytest.approx(1 - 0.75 * 0.5)
    assert model(-1).gradient[0] == pytest.approx(np.diff([model(-1 + d).u[0] for d in (-1e-5, 1e-5)]) / 2e-5)


def test_a_users_file_keeps_an_id_that_was_shipped_later_and_says_so(tmp_path):
    model = load_model(saved(tmp_path, LOGISTIC | {"id": "score2_diabetes.low"}))
    assert "differs from the shipped model" in model.about.caveats[0]
    with pytest.raises(InputError, match="is a shipped model"):
        load_model(saved(tmp_path, LOGISTIC | {"id": "score2.low"}))


def test_the_quick_reader_reads_shipped_files_as_the_careful_one_does():
    for path in PUBLISHED.rglob("*.yaml"):
        assert read_shipped_yaml(path) == read_yaml(path)


def test_the_list_has_a_line_for_each_family_and_a_family_one_for_each_model(capsys):
    models()
    lines = capsys.readouterr().out.partition("\n\n")[0].splitlines()[1:]
    assert [line.split()[0] for line in lines] == list(FAMILIES)
    assert sum(int(line.split()[1]) for line in lines) == len(model_ids())
    models("who2019.bmi")
    assert len(capsys.readouterr().out.partition("\n\n")[0].splitlines()) == 21


@pytest.mark.parametrize(
    ("given", "region"),
    [
        ("kenya", "eastern_sub_saharan_africa"),
        ("CÔTE D\u2019IVOIRE", "western_sub_saharan_africa"),
        ("Vietnam", "southeast_asia"),
        ("jpn", "high_income_asia_pacific"),
        ("UK", "western_europe"),
        ("Guinea", "western_sub_saharan_africa"),
    ],
)
def test_a_country_finds_its_region(given, region, capsys):
    models(given)
    assert f"\nwho2019.lab.{region} " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ("who2019.lab.kenya", "use 'who2019.lab.eastern_sub_saharan_africa'\\."),
        ("who2019.lab", "'cohortrisk models COUNTRY' finds"),
        ("korea", "North Korea .* or South Korea"),
        ("kenia", "Did you mean Kenya"),
        ("who2019.bmi.oceana", "Did you mean 'who2019.bmi.oceania'"),
        ("prevent2024.cvd.hb1ac", "Did you mean 'prevent2024.cvd.hba1c'"),
        ("xyzzy", "The families are anderson1991"),
    ],
)
def test_an_unknown_id_is_shown_the_way(given, hint):
    with pytest.raises(InputError, match=hint) as raised:
        load_model(given)
    assert len(str(raised.value)) < 300
