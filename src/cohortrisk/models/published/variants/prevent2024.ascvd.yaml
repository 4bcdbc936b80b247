# PREVENT with further predictors. Each may be missing: its terms are then 0, and its indicator is 1. The
# figures are from the package preventr 0.12.0. See the base model's file, and docs/models.md for the terms of use.
format_version: 1
id: prevent2024.ascvd
citation: Khan SS, Matsushita K, Sang Y, et al. Circulation 2024. doi:10.1161/CIRCULATIONAHA.123.067626
outcome: >-
  Atherosclerotic cardiovascular disease: non-fatal myocardial infarction, fatal CHD or stroke
risk_type: crude
family: logistic
ages: [30, 80]
horizons: [10, 30]
ages_by_horizon: {30: [30, 60]}
inputs:
  sbp: {unit: mmHg, range: [90, 200]}
  total_cholesterol: {unit: mg/dL, range: [130, 320]}
  hdl: {unit: mg/dL, range: [20, 100]}
  egfr: {unit: mL/min/1.73m2, range: [15, 140]}
  bp_treated: {}
  statin: {}
  smoker: {}
  diabetes: {}
derived:
  c_age: (age - 55) / 10
  c_nonhdl: 0.02586 * (total_cholesterol - hdl) - 3.5
  c_hdl: (0.02586 * hdl - 1.3) / 0.3
  sbp_lo: (least(sbp, 110) - 110) / 20
  sbp_hi: (greatest(sbp, 110) - 130) / 20
  egfr_lo: (60 - least(egfr, 60)) / 15
  egfr_hi: (90 - greatest(egfr, 60)) / 15
strata:
  women_10: {where: sex = 'female', horizon: 10}
  men_10: {where: sex = 'male', horizon: 10}
  women_30: {where: sex = 'female', horizon: 30}
  men_30: {where: sex = 'male', horizon: 30}
variants:
  hba1c:
    title: PREVENT with HbA1c, atherosclerotic cardiovascular disease
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
    strata:
      women_10:
        intercept: -3.838746
        terms:
          {c_age: 0.7111831, c_nonhdl: 0.106797, c_hdl: -0.1425745, sbp_lo: -0.0736824, sbp_hi: 0.3480844,
           diabetes: 0.5112951, smoker: 0.4880292, egfr_lo: 0.4754997, egfr_hi: 0.0438132,
           bp_treated: 0.2259093, statin: -0.0648872, bp_treated * sbp_hi: -0.0437645,
           statin * c_nonhdl: 0.0697082, c_age * c_nonhdl: -0.0506382, c_age * c_hdl: 0.0327475,
           c_age * sbp_hi: -0.0996442, c_age * diabetes: -0.1924338, c_age * smoker: -0.0803539,
           c_age * egfr_lo: -0.1682586, c_hba1c * diabetes: 0.1339055, c_hba1c * (1 - diabetes): 0.1596461,
           hba1c IS NULL: 0.0015678}
      men_10:
        intercept: -3.51835
        terms:
          {c_age: 0.7064146, c_nonhdl: 0.1532267, c_hdl: -0.1082166, sbp_lo: -0.2675288, sbp_hi: 0.3173809,
           diabetes: 0.432604, smoker: 0.3958842, egfr_lo: 0.3665014, egfr_hi: 0.0250243,
           bp_treated: 0.2061158, statin: -0.0899988, bp_treated * sbp_hi: -0.0334959,
           statin * c_nonhdl: 0.1034168, c_age * c_nonhdl: -0.0255406, c_age * c_hdl: 0.0247538,
           c_age * sbp_hi: -0.0917441, c_age * diabetes: -0.1499195, c_age * smoker: -0.098089,
           c_age * egfr_lo: -0.1305231, c_hba1c * diabetes: 0.1157161, c_hba1c * (1 - diabetes): 0.1288303,
           hba1c IS NULL: -0.0010001}
      women_30:
        intercept: -2.011533
        terms:
          {c_age: 0.4555574, 'power(c_age, 2)': -0.0903501, c_nonhdl: 0.1148321, c_hdl: -0.1458754,
           sbp_lo: 0.0089323, sbp_hi: 0.3139029, diabetes: 0.386281, smoker: 0.2714309, egfr_lo: 0.0930987,
           egfr_hi: 0.0532216, bp_treated: 0.1862181, statin: 0.0106964, bp_treated * sbp_hi: -0.0329713,
           statin * c_nonhdl: 0.0583609, c_age * c_nonhdl: -0.0463273, c_age * c_hdl: 0.0324717,
           c_age * sbp_hi: -0.1004777, c_age * diabetes: -0.2266944, c_age * smoker: -0.1541859,
           c_age * egfr_lo: -0.1286005, c_hba1c * diabetes: 0.0875827, c_hba1c * (1 - diabetes): 0.1126417,
           hba1c IS NULL: 0.0124356}
      men_30:
        intercept: -1.777708
        terms:
          {c_age: 0.3883267, 'power(c_age, 2)': -0.0958114, c_nonhdl: 0.1613374, c_hdl: -0.1144418,
           sbp_lo: -0.0474338, sbp_hi: 0.2691281, diabetes: 0.2859773, smoker: 0.1759553, egfr_lo: -0.0242898,
           egfr_hi: 0.0644523, bp_treated: 0.142874, statin: 0.0115062, bp_treated * sbp_hi: -0.02333,
           statin * c_nonhdl: 0.0899664, c_age * c_nonhdl: -0.0275478, c_age * c_hdl: 0.022573,
           c_age * sbp_hi: -0.090802, c_age * diabetes: -0.1771894, c_age * smoker: -0.1548847,
           c_age * egfr_lo: -0.0732754, c_hba1c * diabetes: 0.0591089, c_hba1c * (1 - diabetes): 0.0821158,
           hba1c IS NULL: 0.0179755}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 33, sbp: 107, total_cholesterol: 223, hdl: 69, statin: 1, egfr: 71,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 6.4}
        horizon: 30
        risk: 0.065
  uacr:
    title: PREVENT with albuminuria, atherosclerotic cardiovascular disease
    inputs:
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
    derived:
      ln_uacr: coalesce(ln(uacr), 0)
    strata:
      women_10:
        intercept: -4.174614
        terms:
          {c_age: 0.7201999, c_nonhdl: 0.1135771, c_hdl: -0.1493506, sbp_lo: -0.0726677, sbp_hi: 0.3436259,
           diabetes: 0.7773094, smoker: 0.4746662, egfr_lo: 0.3824646, egfr_hi: 0.0394178,
           bp_treated: 0.2125182, statin: -0.0603046, bp_treated * sbp_hi: -0.0466053,
           statin * c_nonhdl: 0.0733118, c_age * c_nonhdl: -0.0534262, c_age * c_hdl: 0.0325689,
           c_age * sbp_hi: -0.0999887, c_age * diabetes: -0.2411762, c_age * smoker: -0.0826941,
           c_age * egfr_lo: -0.1444737, ln_uacr: 0.1501217, uacr IS NULL: 0.0050257}
      men_10:
        intercept: -3.85146
        terms:
          {c_age: 0.7141718, c_nonhdl: 0.1602194, c_hdl: -0.1139086, sbp_lo: -0.2719456, sbp_hi: 0.3058719,
           diabetes: 0.6600631, smoker: 0.3884022, egfr_lo: 0.2466316, egfr_hi: 0.0151852,
           bp_treated: 0.186167, statin: -0.0894395, bp_treated * sbp_hi: -0.0411884,
           statin * c_nonhdl: 0.1058212, c_age * c_nonhdl: -0.028089, c_age * c_hdl: 0.0240427,
           c_age * sbp_hi: -0.0912325, c_age * diabetes: -0.2004894, c_age * smoker: -0.096936,
           c_age * egfr_lo: -0.1022867, ln_uacr: 0.1510073, uacr IS NULL: 0.0556}
      women_30:
        intercept: -2.178888
        terms:
          {c_age: 0.4629669, 'power(c_age, 2)': -0.0902777, c_nonhdl: 0.1215214, c_hdl: -0.1522069,
           sbp_lo: 0.0092679, sbp_hi: 0.3113609, diabetes: 0.581256, smoker: 0.263167, egfr_lo: 0.0391726,
           egfr_hi: 0.0492959, bp_treated: 0.1786178, statin: 0.0131058, bp_treated * sbp_hi: -0.0325135,
           statin * c_nonhdl: 0.0617093, c_age * c_nonhdl: -0.0489189, c_age * c_hdl: 0.0321079,
           c_age * sbp_hi: -0.1003185, c_age * diabetes: -0.2684574, c_age * smoker: -0.1547301,
           c_age * egfr_lo: -0.1130703, ln_uacr: 0.0903471, uacr IS NULL: -0.0145818}
      men_30:
        intercept: -1.873449
        terms:
          {c_age: 0.3995607, 'power(c_age, 2)': -0.094557, c_nonhdl: 0.1686692, c_hdl: -0.1202145,
           sbp_lo: -0.0555561, sbp_hi: 0.2633566, diabetes: 0.4362036, smoker: 0.1716233, egfr_lo: -0.0775282,
           egfr_hi: 0.0561236, bp_treated: 0.1319331, statin: 0.0102428, bp_treated * sbp_hi: -0.0269294,
           statin * c_nonhdl: 0.0920557, c_age * c_nonhdl: -0.0297021, c_age * c_hdl: 0.0217935,
           c_age * sbp_hi: -0.0893347, c_age * diabetes: -0.2081467, c_age * smoker: -0.1542716,
           c_age * egfr_lo: -0.0597254, ln_uacr: 0.0684872, uacr IS NULL: 0.0193962}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 34, sbp: 136, total_cholesterol: 286, hdl: 47, statin: 0, egfr: 74,
                 bp_treated: 1, smoker: 0, diabetes: 0, uacr: 74}
        horizon: 30
        risk: 0.136
  sdi:
    title: PREVENT with deprivation, atherosclerotic cardiovascular disease
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -3.955898
        terms:
          {c_age: 0.7028123, c_nonhdl: 0.1056078, c_hdl: -0.1502263, sbp_lo: -0.0488757, sbp_hi: 0.3402681,
           diabetes: 0.838022, smoker: 0.4064592, egfr_lo: 0.4838394, egfr_hi: 0.0480415,
           bp_treated: 0.2270648, statin: -0.0585626, bp_treated * sbp_hi: -0.0349485,
           statin * c_nonhdl: 0.1017299, c_age * c_nonhdl: -0.062389, c_age * c_hdl: 0.0285106,
           c_age * sbp_hi: -0.1033711, c_age * diabetes: -0.2477845, c_age * smoker: -0.0544326,
           c_age * egfr_lo: -0.1735372, sdi_4_6: 0.1473705, sdi_7_10: 0.2451878, sdi_decile IS NULL: 0.1691593}
      men_10:
        intercept: -3.624712
        terms:
          {c_age: 0.7150087, c_nonhdl: 0.1627339, c_hdl: -0.1194988, sbp_lo: -0.363659, sbp_hi: 0.3179476,
           diabetes: 0.7156422, smoker: 0.3404477, egfr_lo: 0.3545754, egfr_hi: 0.0157875,
           bp_treated: 0.1786233, statin: -0.1018269, bp_treated * sbp_hi: -0.028313,
           statin * c_nonhdl: 0.1209467, c_age * c_nonhdl: -0.0285806, c_age * c_hdl: 0.0247348,
           c_age * sbp_hi: -0.0919494, c_age * diabetes: -0.1981491, c_age * smoker: -0.0776891,
           c_age * egfr_lo: -0.1284899, sdi_4_6: 0.0728242, sdi_7_10: 0.2824453, sdi_decile IS NULL: 0.1437348}
      women_30:
        intercept: -2.116951
        terms:
          {c_age: 0.4396545, 'power(c_age, 2)': -0.0918489, c_nonhdl: 0.1132729, c_hdl: -0.1544977,
           sbp_lo: 0.036315, sbp_hi: 0.3049229, diabetes: 0.6344794, smoker: 0.234514, egfr_lo: 0.0898312,
           egfr_hi: 0.0564502, bp_treated: 0.1933487, statin: 0.0220467, bp_treated * sbp_hi: -0.0229229,
           statin * c_nonhdl: 0.0903326, c_age * c_nonhdl: -0.0579383, c_age * c_hdl: 0.0274011,
           c_age * sbp_hi: -0.1039749, c_age * diabetes: -0.2785102, c_age * smoker: -0.1167267,
           c_age * egfr_lo: -0.1269382, sdi_4_6: 0.1149139, sdi_7_10: 0.1976537, sdi_decile IS NULL: 0.1391241}
      men_30:
        intercept: -1.836632
        terms:
          {c_age: 0.3749788, 'power(c_age, 2)': -0.0990063, c_nonhdl: 0.1708505, c_hdl: -0.1272841,
           sbp_lo: -0.1275555, sbp_hi: 0.2659339, diabetes: 0.4676531, smoker: 0.1610104, egfr_lo: -0.0465144,
           egfr_hi: 0.0596996, bp_treated: 0.1147096, statin: 0.0052906, bp_treated * sbp_hi: -0.0186687,
           statin * c_nonhdl: 0.1063151, c_age * c_nonhdl: -0.0307797, c_age * c_hdl: 0.0218126,
           c_age * sbp_hi: -0.0898242, c_age * diabetes: -0.210054, c_age * smoker: -0.1246327,
           c_age * egfr_lo: -0.0629358, sdi_4_6: 0.0199201, sdi_7_10: 0.194949, sdi_decile IS NULL: 0.0863835}
    examples:
      - source: Computed by the package preventr
        person: {sex: female, age: 39, sbp: 128, total_cholesterol: 280, hdl: 66, statin: 1, egfr: 44,
                 bp_treated: 0, smoker: 0, diabetes: 0, sdi_decile: 1}
        horizon: 30
        risk: 0.089
  full:
    title: PREVENT full model, atherosclerotic cardiovascular disease
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
      ln_uacr: coalesce(ln(uacr), 0)
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -4.291503
        terms:
          {c_age: 0.7023067, c_nonhdl: 0.0898765, c_hdl: -0.1407316, sbp_lo: -0.0256648, sbp_hi: 0.314511,
           diabetes: 0.4799217, smoker: 0.4062049, egfr_lo: 0.3847744, egfr_hi: 0.0495174,
           bp_treated: 0.2133861, statin: -0.0678552, bp_treated * sbp_hi: -0.0451416,
           statin * c_nonhdl: 0.0788187, c_age * c_nonhdl: -0.0535985, c_age * c_hdl: 0.0291762,
           c_age * sbp_hi: -0.0961839, c_age * diabetes: -0.2001466, c_age * smoker: -0.0586472,
           c_age * egfr_lo: -0.1537791, sdi_4_6: 0.1413965, sdi_7_10: 0.228136, sdi_decile IS NULL: 0.1588908,
           ln_uacr: 0.1371824, uacr IS NULL: 0.0061613, c_hba1c * diabetes: 0.123192,
           c_hba1c * (1 - diabetes): 0.1410572, hba1c IS NULL: 0.005866}
      men_10:
        intercept: -3.969788
        terms:
          {c_age: 0.7128741, c_nonhdl: 0.1465201, c_hdl: -0.1125794, sbp_lo: -0.3387216, sbp_hi: 0.2980252,
           diabetes: 0.399583, smoker: 0.3379111, egfr_lo: 0.2582604, egfr_hi: 0.0147769,
           bp_treated: 0.1686621, statin: -0.1073619, bp_treated * sbp_hi: -0.0381038,
           statin * c_nonhdl: 0.1034169, c_age * c_nonhdl: -0.0228755, c_age * c_hdl: 0.0267453,
           c_age * sbp_hi: -0.0897449, c_age * diabetes: -0.1497464, c_age * smoker: -0.077206,
           c_age * egfr_lo: -0.1198368, sdi_4_6: 0.0651121, sdi_7_10: 0.2676683,
           sdi_decile IS NULL: 0.1388492, ln_uacr: 0.1375837, uacr IS NULL: 0.0652944,
           c_hba1c * diabetes: 0.101282, c_hba1c * (1 - diabetes): 0.1092726, hba1c IS NULL: -0.0112852}
      women_30:
        intercept: -2.314066
        terms:
          {c_age: 0.4386739, 'power(c_age, 2)': -0.0921956, c_nonhdl: 0.0977728, c_hdl: -0.1453525,
           sbp_lo: 0.0590925, sbp_hi: 0.2862862, diabetes: 0.3669136, smoker: 0.2354695, egfr_lo: 0.0354338,
           egfr_hi: 0.0573093, bp_treated: 0.1840085, statin: 0.0117504, bp_treated * sbp_hi: -0.0331945,
           statin * c_nonhdl: 0.0664311, c_age * c_nonhdl: -0.0492826, c_age * c_hdl: 0.0288888,
           c_age * sbp_hi: -0.0964709, c_age * diabetes: -0.2279648, c_age * smoker: -0.120405,
           c_age * egfr_lo: -0.1157635, sdi_4_6: 0.1107632, sdi_7_10: 0.1840367,
           sdi_decile IS NULL: 0.1308962, ln_uacr: 0.0810739, uacr IS NULL: -0.0147785,
           c_hba1c * diabetes: 0.0794709, c_hba1c * (1 - diabetes): 0.1002615, hba1c IS NULL: 0.017301}
      men_30:
        intercept: -1.985368
        terms:
          {c_age: 0.3743566, 'power(c_age, 2)': -0.0995499, c_nonhdl: 0.1544808, c_hdl: -0.1215297,
           sbp_lo: -0.1083968, sbp_hi: 0.2555179, diabetes: 0.2696998, smoker: 0.1628432, egfr_lo: -0.077507,
           egfr_hi: 0.0583407, bp_treated: 0.1120322, statin: -0.0025063, bp_treated * sbp_hi: -0.0256116,
           statin * c_nonhdl: 0.0886745, c_age * c_nonhdl: -0.0254507, c_age * c_hdl: 0.0244639,
           c_age * sbp_hi: -0.0869146, c_age * diabetes: -0.165745, c_age * smoker: -0.1244714,
           c_age * egfr_lo: -0.0624552, sdi_4_6: 0.015675, sdi_7_10: 0.1864231, sdi_decile IS NULL: 0.0845697,
           ln_uacr: 0.0560171, uacr IS NULL: 0.0252244, c_hba1c * diabetes: 0.0501422,
           c_hba1c * (1 - diabetes): 0.0722905, hba1c IS NULL: 0.0114945}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 54, sbp: 163, total_cholesterol: 214, hdl: 38, statin: 1, egfr: 84,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 9.5, uacr: 355, sdi_decile: 2}
        horizon: 30
        risk: 0.43
