"""Which items of TRIPOD+AI this report supplies, and which are the author's to write."""

from cohortrisk.report.document import Column, Item, Section, Table, line
from cohortrisk.report.study import Study

_STATEMENT = "Collins GS, Moons KGM, Dhiman P, et al. BMJ 2024;385:e078378"
_ITEMS = (
    # Item and topic; what must have been run; where the report has it; what is left to the author.
    ("1, 2 Title and abstract", "", "", "Both. Findings has numbers for the abstract"),
    ("3, 4 Background and objectives", "", "", "All"),
    ("5 Data sources and dates", "", "", "Sources, representativeness, and dates of accrual and follow-up"),
    (
        "6 Setting, eligibility, treatment",
        "",
        "Participants: exclusions",
        "Setting, recruitment and treatments",
    ),
    ("7 Data preparation", "", "Data checks", "What was done before these files were made"),
    ("8 Outcome", "", "Methods: outcome and horizon", "Definition, ascertainment and blinding"),
    ("9 Predictors", "", "Methods: the models' inputs", "Their choice and measurement"),
    ("10 Sample size", "", "", "Why the study is large enough"),
    ("11 Missing data", "", "Participants; Methods", "Why values are missing"),
    ("12a-c Model building", "fits", "Methods; Refitted models", "The reasons for the model and its terms"),
    ("12d, 23b Differences between clusters", "pooled", "Validation: pooled performance", "Their causes"),
    ("12e, 12g Measures and predictions", "validation", "Methods", ""),
    ("12f, 24 Model updating", "recalibrations", "Methods; Validation", ""),
    ("13 Class imbalance", "", "No such method was used", ""),
    ("14 Fairness", "validation", "Validation: subgroups", "The approach, and groups that were not examined"),
    ("15 Model output", "fits", "Refitted models: a probability", "Any thresholds"),
    (
        "16, 20c Development and evaluation data",
        "validation",
        "Validation: baseline characteristics",
        "The comparison with the development data",
    ),
    ("17 to 19 Ethics, open science, involvement", "", "Software and inputs, for 18f", "All the rest"),
    ("20a Participant flow", "", "Participants; follow-up in each analysis's section", ""),
    ("20b Characteristics", "", "Participants", "Key dates"),
    ("21 People and events in each analysis", "", "Each analysis's section", ""),
    ("22 Model specification", "fits", "Refitted models; the files in models/", "Any limits on reuse"),
    ("23a Performance, with intervals", "validation", "Validation", ""),
    ("25 to 27 Discussion", "", "", "All. The warnings bear on item 26"),
)
_OTHERWISE = {
    "fits": "No model was developed",
    "validation": "No model was evaluated",
    "pooled": "Not examined. If there are centres or countries, set pool_by",
    "recalibrations": "No model was recalibrated",
}


def tripod_section(study: Study) -> Section:
    lines = [
        line(item, supplied or "–", left or "–")
        if not needs or study.rows(needs)
        else line(item, _OTHERWISE[needs], "–")
        for item, needs, supplied, left in _ITEMS
    ]
    columns = [Column("In this report", prose=True), Column("For the author to write", prose=True)]
    table = Table(
        "tripod", "TRIPOD+AI items", "Item", columns, lines, [f"Items are numbered as in {_STATEMENT}."]
    )
    text = (
        "The report supplies part of what TRIPOD+AI asks of a prediction model study. The rest only the "
        "author knows."
    )
    return Section("tripod", "TRIPOD+AI", [Item(text), table])
