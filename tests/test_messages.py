import pytest

from cohortrisk.disclosure import suppress
from cohortrisk.messages import Labelled, MeasureName, Message, ModelId, Sensitive, Share, say, sentences
from cohortrisk.results import published, table, with_messages

EVERY_KIND = say(
    ModelId("m"), ' {0} "', MeasureName("sbp"), Labelled("gnd", "GND"), Share(1, 3), Sensitive("7")
)


def test_a_message_is_the_same_after_a_table_and_only_its_text_is_published():
    frame = table("fits", [{"note": sentences("One.", EVERY_KIND, None, "One.")}, {"note": "Plain."}, {}])
    assert [with_messages(row)["note"] for row in frame.to_dicts()] == [
        Message((("One.",), *EVERY_KIND.sentences)),
        say("Plain."),
        None,
    ]
    (shown,) = published({"fits": frame, "_groups": table("_groups")}).values()
    assert shown["note"].to_list() == ['One. m {0} "sbpgnd33% of people7', "Plain.", None]
    assert not [column for column in shown.columns if column.startswith("_")]


@pytest.mark.parametrize("noun", ["people", "smokers", "participants", "strokes"])
def test_a_count_is_masked_whatever_it_counts_and_leaves_no_trace(noun):
    hidden = suppress(
        {"fits": table("fits", [{"refit": "r", "note": say("Only ", Sensitive("3"), f" {noun}.")}])}, 5
    )["fits"]
    assert hidden["note"].item() == f"Only * {noun}."
    assert "3" not in hidden.write_json()
