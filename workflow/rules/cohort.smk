# Prepare the cohort's files, if the config has a `source`.
use rule job as source with:
    output:
        directory(WORK / "source/{job}"),
    log:
        WORK / "logs/source/{job}.log",


# On a cluster, parse a share of the files' rows.
use rule job as parse with:
    output:
        temp(directory(WORK / "parse/{job}")),
    log:
        WORK / "logs/parse/{job}.log",


# Read the files into typed, checked partitions of people, exams and events.
use rule job as cohort with:
    input:
        source=needs("source"),
        parsed=needs("parsed"),
    output:
        directory(WORK / "cohort/{job}"),
    log:
        WORK / "logs/cohort/{job}.log",


# Describe the people at their first exam, and hold the analyses' expressions against them.
use rule job as describe with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "describe/{job}"),
    log:
        WORK / "logs/describe/{job}.log",
