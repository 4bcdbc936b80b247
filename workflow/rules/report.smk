# These rules read only aggregates, so they are local: a cluster's queue would cost more than they do.


# Gather every job's tables, and hide small cells if asked.
use rule job as tables with:
    input:
        cohort=needs("cohort"),
        description=needs("description"),
        analyses=needs("analyses"),
    output:
        report(
            directory(WORK / "tables/{job}"),
            patterns=["published/tables/{name}.csv"],
            caption="../report/tables.rst",
            category="Tables",
        ),
    log:
        WORK / "logs/tables/{job}.log",
    localrule: True


# Draw a share of the figures.
use rule job as figures with:
    input:
        tables=needs("tables"),
    output:
        report(
            directory(WORK / "figures/{job}"),
            patterns=["published/figures/{name}.svg"],
            caption="../report/figures.rst",
            category="Figures",
        ),
    log:
        WORK / "logs/figures/{job}.log",
    priority: 2
    localrule: True


# Write report.html.
use rule job as page with:
    input:
        tables=needs("tables"),
        figures=needs("figures"),
    output:
        report(
            directory(WORK / "page/{job}"),
            patterns=["published/{name}.html"],
            caption="../report/page.rst",
            category="Report",
        ),
    log:
        WORK / "logs/page/{job}.log",
    localrule: True


# Write the Word document, or the Excel workbook.
use rule job as office with:
    input:
        tables=needs("tables"),
        figures=needs("figures"),
    output:
        directory(WORK / "office/{job}"),
    log:
        WORK / "logs/office/{job}.log",
    priority: 1
    localrule: True


# Replace the last run's results in the output folder.
use rule job as publish with:
    input:
        analyses=needs("analyses"),
        tables=needs("tables"),
        figures=needs("figures"),
        page=needs("page"),
        office=needs("office"),
    output:
        directory(WORK / "publish/{job}"),
    log:
        WORK / "logs/publish/{job}.log",
    localrule: True
