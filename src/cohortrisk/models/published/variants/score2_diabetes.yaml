# For Europeans with type 2 diabetes and no CVD. The centring, baseline survival and regional scales are
# SCORE2's. A person with no value for diabetes is taken to have it, since they have an age at diagnosis.
format_version: 1
id: score2_diabetes
citation: SCORE2-Diabetes Working Group. Eur Heart J 2023. doi:10.1093/eurheartj/ehad260
outcome: >-
  Fatal or non-fatal cardiovascular disease: cardiovascular death, myocardial infarction or stroke
risk_type: crude
caveats:
  - It is for people with type 2 diabetes. Anyone with no value for diabetes is scored as having it.
family: cox
ages: [40, 70]
horizons: [10]
inputs:
  sbp: {unit: mmHg}
  total_cholesterol: {unit: mmol/L}
  hdl: {unit: mmol/L}
  smoker: {}
  diabetes_age: {unit: years, standard: true}
  hba1c: {unit: mmol/mol, standard: true}
  egfr: {unit: mL/min/1.73m2}
  diabetes: {optional: true}
derived:
  diabetic: coalesce(diabetes, 1)
  c_age: (age - 60) / 5
  c_sbp: (sbp - 120) / 20
  c_tc: total_cholesterol - 6
  c_hdl: (hdl - 1.3) / 0.5
  c_onset: (diabetes_age - 50) / 5
  c_hba1c: (hba1c - 31) / 9.34
  c_egfr: (ln(egfr) - 4.5) / 0.15
notes:
  - where: diabetes = 0
    note: SCORE2-Diabetes is not for people without diabetes
    kind: out_of_range
  - where: diabetes_age >= age + 1
    note: diabetes was diagnosed after this age
    kind: out_of_range
strata:
  women:
    where: sex = 'female'
    baseline_survival: 0.9776
    mean_lp: 0
    terms:
      c_age: 0.6624
      smoker: 0.6139
      c_sbp: 0.1421
      diabetic: 0.8096
      c_tc: 0.1127
      c_hdl: -0.1568
      c_age * smoker: -0.1122
      c_age * c_sbp: -0.0167
      c_age * diabetic: -0.1272
      c_age * c_tc: -0.02
      c_age * c_hdl: 0.0186
      diabetic * c_onset: -0.118
      c_hba1c: 0.1173
      c_egfr: -0.064
      c_egfr * c_egfr: 0.0062
      c_age * c_hba1c: -0.0196
      c_age * c_egfr: 0.0169
  men:
    where: sex = 'male'
    baseline_survival: 0.9605
    mean_lp: 0
    terms:
      c_age: 0.5368
      smoker: 0.4774
      c_sbp: 0.1322
      diabetic: 0.6457
      c_tc: 0.1102
      c_hdl: -0.1087
      c_age * smoker: -0.0672
      c_age * c_sbp: -0.0268
      c_age * diabetic: -0.0983
      c_age * c_tc: -0.0181
      c_age * c_hdl: 0.0095
      diabetic * c_onset: -0.0998
      c_hba1c: 0.0955
      c_egfr: -0.0591
      c_egfr * c_egfr: 0.0058
      c_age * c_hba1c: -0.0134
      c_age * c_egfr: 0.0115
variants:
  low:
    title: SCORE2-Diabetes, low-risk regions
    strata:
      women: {recalibration: {intercept: -0.7380, slope: 0.7019}}
      men: {recalibration: {intercept: -0.5699, slope: 0.7476}}
    examples:
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.084
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.061
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.129
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.098
  moderate:
    title: SCORE2-Diabetes, moderate-risk regions
    strata:
      women: {recalibration: {intercept: -0.3143, slope: 0.7701}}
      men: {recalibration: {intercept: -0.1565, slope: 0.8009}}
    examples:
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.11
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.076
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.172
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.127
  high:
    title: SCORE2-Diabetes, high-risk regions
    strata:
      women: {recalibration: {intercept: 0.5710, slope: 0.9369}}
      men: {recalibration: {intercept: 0.3207, slope: 0.9360}}
    examples:
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.125
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.111
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.21
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.204
  very_high:
    title: SCORE2-Diabetes, very-high-risk regions
    strata:
      women: {recalibration: {intercept: 0.9412, slope: 0.8329}}
      men: {recalibration: {intercept: 0.5836, slope: 0.8294}}
    examples:
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.203
      - source: The graphical abstract, diagnosed at 60, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 60, hba1c: 50, egfr: 90}
        risk: 0.206
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: male, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.312
      - source: The graphical abstract, diagnosed at 50, as the package RiskScorescvd quotes it
        printed: true
        person: {sex: female, age: 60, sbp: 140, total_cholesterol: 5.5, hdl: 1.3, smoker: 0, diabetes: 1,
                 diabetes_age: 50, hba1c: 70, egfr: 60}
        risk: 0.34
