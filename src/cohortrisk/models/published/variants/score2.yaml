# SCORE2 below age 70 and SCORE2-OP from 70, for Europeans without CVD. SCORE2 is also for people without
# diabetes: its diabetes terms served the regional recalibration and are to be given 0, so they are left
# out. 'recalibration' holds the region's scale1 and scale2.
format_version: 1
id: score2
citation: >-
  SCORE2 working group. Eur Heart J 2021;42:2439-2454. doi:10.1093/eurheartj/ehab309. SCORE2-OP working
  group. Eur Heart J 2021;42:2455-2467. doi:10.1093/eurheartj/ehab312
outcome: >-
  Fatal or non-fatal cardiovascular disease: cardiovascular death, myocardial infarction or stroke
risk_type: crude
family: cox
ages: [40, null]
horizons: [10]
inputs:
  sbp: {unit: mmHg}
  total_cholesterol: {unit: mmol/L}
  hdl: {unit: mmol/L}
  smoker: {}
  diabetes: {}
derived:
  c_age: (age - 60) / 5
  c_sbp: (sbp - 120) / 20
  c_tc: total_cholesterol - 6
  c_hdl: (hdl - 1.3) / 0.5
  op_age: age - 73
  op_sbp: sbp - 150
  op_hdl: hdl - 1.4
notes:
  - where: age < 70 AND diabetes = 1
    note: SCORE2 is not for people with diabetes under 70, so diabetes is scored as 0
strata:
  women:
    where: sex = 'female' AND age < 70
    baseline_survival: 0.9776
    mean_lp: 0
    terms:
      c_age: 0.4648
      smoker: 0.7744
      c_sbp: 0.3131
      c_tc: 0.1002
      c_hdl: -0.2606
      c_age * smoker: -0.1088
      c_age * c_sbp: -0.0277
      c_age * c_tc: -0.0226
      c_age * c_hdl: 0.0613
  men:
    where: sex = 'male' AND age < 70
    baseline_survival: 0.9605
    mean_lp: 0
    terms:
      c_age: 0.3742
      smoker: 0.6012
      c_sbp: 0.2777
      c_tc: 0.1458
      c_hdl: -0.2698
      c_age * smoker: -0.0755
      c_age * c_sbp: -0.0255
      c_age * c_tc: -0.0281
      c_age * c_hdl: 0.0426
  older_women:
    where: sex = 'female' AND age >= 70
    baseline_survival: 0.8082
    mean_lp: 0.229
    terms:
      op_age: 0.0789
      smoker: 0.4921
      op_sbp: 0.0102
      diabetes: 0.6010
      c_tc: 0.0605
      op_hdl: -0.3040
      op_age * smoker: -0.0255
      op_age * op_sbp: -0.0004
      op_age * diabetes: -0.0107
      op_age * c_tc: -0.0009
      op_age * op_hdl: 0.0154
  older_men:
    where: sex = 'male' AND age >= 70
    baseline_survival: 0.7576
    mean_lp: 0.0929
    terms:
      op_age: 0.0634
      smoker: 0.3524
      op_sbp: 0.0094
      diabetes: 0.4245
      c_tc: 0.0850
      op_hdl: -0.3564
      op_age * smoker: -0.0247
      op_age * op_sbp: -0.0005
      op_age * diabetes: -0.0174
      op_age * c_tc: 0.0073
      op_age * op_hdl: 0.0091
variants:
  low:
    title: SCORE2 and SCORE2-OP, low-risk regions
    strata:
      women: {recalibration: {intercept: -0.7380, slope: 0.7019}}
      men: {recalibration: {intercept: -0.5699, slope: 0.7476}}
      older_women: {recalibration: {intercept: -0.52, slope: 1.01}}
      older_men: {recalibration: {intercept: -0.34, slope: 1.19}}
    examples:
      - source: The abstract
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.059
        tolerance: 0.0005
      - source: The abstract
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.042
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.063
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.043
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: male, age: 75, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.186
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: female, age: 75, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.152
        tolerance: 0.0005
  moderate:
    title: SCORE2 and SCORE2-OP, moderate-risk regions
    strata:
      women: {recalibration: {intercept: -0.3143, slope: 0.7701}}
      men: {recalibration: {intercept: -0.1565, slope: 0.8009}}
      older_women: {recalibration: {intercept: -0.10, slope: 1.10}}
      older_men: {recalibration: {intercept: 0.01, slope: 1.25}}
    examples:
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.081
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.052
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: male, age: 75, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.239
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: female, age: 75, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.2
        tolerance: 0.0005
  high:
    title: SCORE2 and SCORE2-OP, high-risk regions
    strata:
      women: {recalibration: {intercept: 0.5710, slope: 0.9369}}
      men: {recalibration: {intercept: 0.3207, slope: 0.9360}}
      older_women: {recalibration: {intercept: 0.38, slope: 1.09}}
      older_men: {recalibration: {intercept: 0.08, slope: 1.15}}
    examples:
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.088
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.071
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: male, age: 75, sbp: 140, total_cholesterol: 6, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.292
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: female, age: 75, sbp: 110, total_cholesterol: 5, hdl: 2, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.19
        tolerance: 0.0005
  very_high:
    title: SCORE2 and SCORE2-OP, very-high-risk regions
    strata:
      women: {recalibration: {intercept: 0.9412, slope: 0.8329}}
      men: {recalibration: {intercept: 0.5836, slope: 0.8294}}
      older_women: {recalibration: {intercept: 0.38, slope: 0.69}}
      older_men: {recalibration: {intercept: 0.05, slope: 0.70}}
    examples:
      - source: The abstract
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.14
        tolerance: 0.0005
      - source: The abstract
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.137
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.151
        tolerance: 0.0005
      - source: Profile in Supplementary Methods Table 4, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 50, sbp: 140, total_cholesterol: 6.3, hdl: 1.4, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.141
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: male, age: 75, sbp: 140, total_cholesterol: 6, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.408
        tolerance: 0.0005
      - source: Expected by the tests of the package RiskScorescvd
        person: {sex: female, age: 75, sbp: 140, total_cholesterol: 6, hdl: 1.3, smoker: 1, diabetes: 0}
        horizon: 10
        risk: 0.462
        tolerance: 0.0005
