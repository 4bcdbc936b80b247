# The demo. Its `source` simulates the files, so it needs no data. config/README.md lists every key.
title: Synthetic demo cohort
strict: true
data_kind: synthetic
data_note: >-
  These people are simulated. Coronary disease and stroke were drawn from Anderson's 1991 systolic equations,
  so those should be well calibrated here.
source: {simulate: {people: 5000, seed: 1}}

time: {unit: dates, cutoff: 2014-12-31}
people:
  file: synthetic_people.csv
  id: id
  sex: sex
  birth: birth
  exit: moved
exams:
  file: synthetic_exams.csv
  id: id
  time: date
  measures:
    sbp: sbp
    dbp: dbp
    total_cholesterol: {column: total_cholesterol, unit: mg/dL}
    hdl: {column: hdl, unit: mg/dL}
    bmi: bmi
    smoker: smoker
    diabetes: diabetes
    lvh: lvh
    bp_treated: bp_treated
outcomes:
  chd:
    label: Coronary heart disease
    file: synthetic_events.csv
    time: date
    where: event = 'chd'
  stroke:
    label: Stroke
    file: synthetic_events.csv
    time: date
    where: event = 'stroke'
  hypertension:
    label: Hypertension
    file: synthetic_events.csv
    time: date
    where: event = 'hypertension'
    detection: exam
  death:
    label: Death
    file: synthetic_events.csv
    time: date
    where: event = 'death'

rates:
  outcomes: [chd, hypertension]
  age_classes: [45, 55, 65, 75]
  standard: who2000
  classify:
    cholesterol: {measure: total_cholesterol, summary: mean, breaks: [200, 240]}
    period: {measure: calendar_year, breaks: [2005, 2010]}

risks:
  by_smoking: {outcome: chd, label: Coronary disease by smoking, by: [smoker], times: [5, 10]}
  lifetime:
    outcome: chd
    label: Coronary disease to age 75
    time_scale: age
    from_ages: [45, 55]
    times: [75]
    by: [sex]

# Kahn's question: does the mean so far say more than the latest value?
associations:
  latest:
    outcome: chd
    exposure: {measure: sbp, per: 20}
    adjust: &models
      crude: []
      age_and_sex: [age, female]
      full: [age, female, smoker, diabetes, ln(total_cholesterol / hdl)]
    follow: updated
  mean:
    outcome: chd
    exposure: {measure: sbp, summary: mean, per: 20}
    adjust: *models
    follow: updated
    by: [sex]
  quartiles:
    outcome: chd
    exposure: {measure: total_cholesterol, quantiles: 4}
    adjust: [female, smoker, sbp]
    time_scale: age
  curve:
    outcome: chd
    exposure: {measure: sbp, spline: true, reference: 120}
    adjust: {adjusted: [age, female, smoker]}

refits:
  chd:
    outcome: chd
    ages: [30, 75]
    scale: linked
    terms: [female, ln(age), ln(sbp), smoker, ln(total_cholesterol / hdl), diabetes]
  stroke:
    outcome: stroke
    like: anderson1991.stroke.sbp
  plus_bmi:
    outcome: chd
    family: cox
    horizons: [10]
    extends: anderson1991.chd.sbp
    terms: [bmi]

validations:
  chd_10y:
    outcome: chd
    horizon: 10
    models: [anderson1991.chd.sbp, wilson1998.tc, refit.chd]
    thresholds: [0.1, 0.2]
