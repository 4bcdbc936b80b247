# Fitted on 205 178 people in 12 European cohorts. Each cause has a Weibull baseline on the age scale,
# exp(alpha) * (age - 20)^p, written here as its rise over ten years. The risks of the two causes are added.
format_version: 1
id: score2003
citation: >-
  Conroy RM, Pyörälä K, Fitzgerald AP, et al. Eur Heart J 2003;24:987-1003.
  doi:10.1016/S0195-668X(03)00114-3
outcome: Death from cardiovascular disease, coronary or not
risk_type: net
family: cox
ages: [40, 66]
horizons: [10]
inputs:
  sbp: {unit: mmHg}
  total_cholesterol: {unit: mmol/L}
  smoker: {}
strata:
  women_chd:
    where: sex = 'female'
    cause: chd
    terms:
      smoker: 0.71
      total_cholesterol - 6: 0.24
      sbp - 120: 0.018
  women_other:
    where: sex = 'female'
    cause: non_chd
    terms:
      smoker: 0.63
      total_cholesterol - 6: 0.02
      sbp - 120: 0.022
  men_chd:
    where: sex = 'male'
    cause: chd
    terms:
      smoker: 0.71
      total_cholesterol - 6: 0.24
      sbp - 120: 0.018
  men_other:
    where: sex = 'male'
    cause: non_chd
    terms:
      smoker: 0.63
      total_cholesterol - 6: 0.02
      sbp - 120: 0.022
variants:
  low:
    title: SCORE 2003, low-risk regions
    strata:
      women_chd:
        cumulative_hazard: exp(-29.8) * (power(age - 10, 6.36) - power(age - 20, 6.36))
      women_other:
        cumulative_hazard: exp(-31.0) * (power(age - 10, 6.62) - power(age - 20, 6.62))
      men_chd:
        cumulative_hazard: exp(-22.1) * (power(age - 10, 4.71) - power(age - 20, 4.71))
      men_other:
        cumulative_hazard: exp(-26.7) * (power(age - 10, 5.64) - power(age - 20, 5.64))
    examples:
      - source: Computed by the package cvdm
        person: {sex: male, age: 40, sbp: 120, total_cholesterol: 4, smoker: 0}
        horizon: 10
        risk: 0.001674
        tolerance: 0.000001
      - source: Computed by the package cvdm
        person: {sex: female, age: 40, sbp: 120, total_cholesterol: 4, smoker: 0}
        horizon: 10
        risk: 0.000347
        tolerance: 0.000001
  high:
    title: SCORE 2003, high-risk regions
    strata:
      women_chd:
        cumulative_hazard: exp(-28.7) * (power(age - 10, 6.23) - power(age - 20, 6.23))
      women_other:
        cumulative_hazard: exp(-30.0) * (power(age - 10, 6.42) - power(age - 20, 6.42))
      men_chd:
        cumulative_hazard: exp(-21.0) * (power(age - 10, 4.62) - power(age - 20, 4.62))
      men_other:
        cumulative_hazard: exp(-25.7) * (power(age - 10, 5.47) - power(age - 20, 5.47))
    examples:
      - source: Computed by the package cvdm
        person: {sex: male, age: 40, sbp: 120, total_cholesterol: 4, smoker: 0}
        horizon: 10
        risk: 0.003356
        tolerance: 0.000001
      - source: Computed by the package cvdm
        person: {sex: female, age: 40, sbp: 120, total_cholesterol: 4, smoker: 0}
        horizon: 10
        risk: 0.000565
        tolerance: 0.000001
