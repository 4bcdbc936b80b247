# Cut one partition's follow-up into periods, and sum them by cell.
use rule job as periods with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "periods/{job}"),
    log:
        WORK / "logs/periods/{job}.log",
    priority: 2


# Add the sums into rates, contrasts and adjusted ratios.
use rule job as rates with:
    input:
        periods=needs("periods"),
    output:
        directory(WORK / "rates/{job}"),
    log:
        WORK / "logs/rates/{job}.log",
    priority: 2


# The same under survey weights, whose standard errors need the people again.
use rule job as weighted_rates with:
    input:
        cohort=needs("cohort"),
        periods=needs("periods"),
    output:
        directory(WORK / "weighted_rates/{job}"),
    log:
        WORK / "logs/weighted_rates/{job}.log",
    priority: 2


# Estimate net and crude risks by group, and compare the groups.
use rule job as risks with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "risks/{job}"),
    log:
        WORK / "logs/risks/{job}.log",
    priority: 2


# Fit Weibull, Cox or Fine-Gray models, and write them as model files.
use rule job as refit with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "refit/{job}"),
    log:
        WORK / "logs/refit/{job}.log",
    priority: 4


# Fit an exposure's hazard or rate ratios, under each adjustment and in each subgroup.
use rule job as association with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "association/{job}"),
    log:
        WORK / "logs/association/{job}.log",
    priority: 2


# Score one validation's people with its models, and compute the statistics.
use rule job as validate with:
    input:
        cohort=needs("cohort"),
        refits=needs("refits"),
    output:
        directory(WORK / "validate/{job}"),
    log:
        WORK / "logs/validate/{job}.log",
    priority: 3


# Refit on bootstrap samples.
use rule job as resample with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "resample/{job}"),
    log:
        WORK / "logs/resample/{job}.log",
    priority: 3


# Correct the apparent statistics for optimism.
use rule job as optimism with:
    input:
        validations=needs("validations"),
        resamples=needs("resamples"),
    output:
        directory(WORK / "optimism/{job}"),
    log:
        WORK / "logs/optimism/{job}.log",
    localrule: True


# Apply CHIME or Lim to the cohort as a population.
use rule job as population with:
    input:
        cohort=needs("cohort"),
    output:
        directory(WORK / "population/{job}"),
    log:
        WORK / "logs/population/{job}.log",
    priority: 2
