# By cohort, the associations that reference/make_reference.R fits with R.
invented:
  updated:
    exposure: {measure: x, summary: mean, per: 10}
    adjust: {crude: [], full: [age, z, site]}
    follow: updated
    strata: [sex]
    weighted: false
  lagged:
    exposure: {measure: x, breaks: [45, 55], reference: 45-<55, lag: 1.5}
    adjust: {full: [age, z]}
    follow: updated
    time_scale: age
    weighted: false
  landmark: {exposure: {measure: smoker, lag: 2}, adjust: {full: [age]}, weighted: false}
  competing: {exposure: smoker, adjust: {full: [age, site]}, family: fine_gray, weighted: false}
  poisson: {exposure: x, adjust: {full: [z]}, strata: [site], family: poisson, follow: updated, weighted: false}
  survey: {exposure: x, adjust: {full: [z, smoker]}, strata: [sex], follow: updated, time_scale: age}
  survey_poisson: {exposure: x, adjust: {full: [z]}, family: poisson, follow: updated}
  survey_groups: {exposure: smoker, adjust: {full: [age]}, by: [sex]}
weights_only:
  weights: {exposure: smoker, adjust: {full: [age]}}
framingham:
  latest: {exposure: {measure: sbp, per: 20}, adjust: {full: [female, smoker, ln(bmi)]}, follow: updated}
  mean:
    exposure: {measure: sbp, summary: mean, per: 20}
    adjust: {full: [female, smoker, ln(bmi)]}
    follow: updated
    by: [sex]
  spline: {exposure: {measure: sbp, spline: 5, reference: 120}, adjust: {full: [spline(age), female]}}
  quartiles: {exposure: {measure: sbp, quantiles: 4}, adjust: {full: []}, time_scale: age, strata: [sex]}
  fine_gray: {exposure: {measure: sbp, per: sd}, adjust: {full: [age, female]}, family: fine_gray}
whitehall:
  whitehall:
    outcome: chd_death
    exposure: {measure: grade, categorical: true, reference: 1}
    adjust: {full: [sbp, smoker]}
    time_scale: age
whas500:
  whas500: {outcome: death, exposure: chf, adjust: {full: [age, "spline(bmi, 3)"]}, strata: [sex]}
paquid:
  paquid:
    outcome: dementia
    exposure: {measure: mmse, summary: min}
    adjust: {full: [cep, male]}
    follow: updated
    time_scale: age
heartvalve:
  heartvalve: {outcome: death, exposure: {measure: lvmi, per: 50}, adjust: {full: [female]}, follow: updated}
