# PREVENT with further predictors. Each may be missing: its terms are then 0, and its indicator is 1. The
# figures are from the package preventr 0.12.0. See the base model's file, and docs/models.md for the terms of use.
format_version: 1
id: prevent2024.stroke
citation: Khan SS, Matsushita K, Sang Y, et al. Circulation 2024. doi:10.1161/CIRCULATIONAHA.123.067626
outcome: Stroke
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
    title: PREVENT with HbA1c, stroke
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
    strata:
      women_10:
        intercept: -4.396448
        terms:
          {c_age: 0.6854957, c_nonhdl: 0.043261, c_hdl: -0.0983793, sbp_lo: -0.1017197, sbp_hi: 0.3565955,
           diabetes: 0.4609555, smoker: 0.4198301, egfr_lo: 0.4436518, egfr_hi: 0.0544989,
           bp_treated: 0.2493831, statin: -0.0859775, bp_treated * sbp_hi: -0.0114564,
           statin * c_nonhdl: 0.0689079, c_age * c_nonhdl: -0.036013, c_age * c_hdl: 0.0171809,
           c_age * sbp_hi: -0.115679, c_age * diabetes: -0.2025816, c_age * smoker: -0.1003882,
           c_age * egfr_lo: -0.1760082, c_hba1c * diabetes: 0.0929695, c_hba1c * (1 - diabetes): 0.1545054,
           hba1c IS NULL: -0.025509}
      men_10:
        intercept: -4.179346
        terms:
          {c_age: 0.7244468, c_nonhdl: 0.0134286, c_hdl: -0.0204357, sbp_lo: -0.2506963, sbp_hi: 0.3408562,
           diabetes: 0.35355, smoker: 0.3854904, egfr_lo: 0.3869787, egfr_hi: 0.0237663, bp_treated: 0.236159,
           statin: -0.1241976, bp_treated * sbp_hi: 0.0095878, statin * c_nonhdl: 0.1424174,
           c_age * c_nonhdl: 0.018922, c_age * c_hdl: -0.0093452, c_age * sbp_hi: -0.1143576,
           c_age * diabetes: -0.1559808, c_age * smoker: -0.0824194, c_age * egfr_lo: -0.1890904,
           c_hba1c * diabetes: 0.1076023, c_hba1c * (1 - diabetes): 0.1408596, hba1c IS NULL: -0.0470943}
      women_30:
        intercept: -2.618396
        terms:
          {c_age: 0.4296679, 'power(c_age, 2)': -0.0883118, c_nonhdl: 0.0487321, c_hdl: -0.1001406,
           sbp_lo: -0.0199947, sbp_hi: 0.3198382, diabetes: 0.3270964, smoker: 0.2039542, egfr_lo: 0.0699052,
           egfr_hi: 0.062555, bp_treated: 0.2080978, statin: -0.0142009, bp_treated * sbp_hi: -0.0029543,
           statin * c_nonhdl: 0.0574525, c_age * c_nonhdl: -0.0315382, c_age * c_hdl: 0.0166448,
           c_age * sbp_hi: -0.114502, c_age * diabetes: -0.2298924, c_age * smoker: -0.170899,
           c_age * egfr_lo: -0.1307433, c_hba1c * diabetes: 0.0457624, c_hba1c * (1 - diabetes): 0.1056467,
           hba1c IS NULL: -0.017081}
      men_30:
        intercept: -2.438154
        terms:
          {c_age: 0.397402, 'power(c_age, 2)': -0.0953425, c_nonhdl: 0.0180202, c_hdl: -0.0242534,
           sbp_lo: -0.0283414, sbp_hi: 0.2870641, diabetes: 0.1894407, smoker: 0.1632278, egfr_lo: -0.0027618,
           egfr_hi: 0.0605617, bp_treated: 0.1700368, statin: -0.0256155, bp_treated * sbp_hi: 0.0201099,
           statin * c_nonhdl: 0.1281684, c_age * c_nonhdl: 0.0185524, c_age * c_hdl: -0.0127335,
           c_age * sbp_hi: -0.1105848, c_age * diabetes: -0.1744077, c_age * smoker: -0.1333941,
           c_age * egfr_lo: -0.1254591, c_hba1c * diabetes: 0.0500544, c_hba1c * (1 - diabetes): 0.0917727,
           hba1c IS NULL: -0.0311993}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 33, sbp: 107, total_cholesterol: 223, hdl: 69, statin: 1, egfr: 71,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 6.4}
        horizon: 30
        risk: 0.032
  uacr:
    title: PREVENT with albuminuria, stroke
    inputs:
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
    derived:
      ln_uacr: coalesce(ln(uacr), 0)
    strata:
      women_10:
        intercept: -4.722218
        terms:
          {c_age: 0.6930839, c_nonhdl: 0.0497817, c_hdl: -0.1036238, sbp_lo: -0.1018981, sbp_hi: 0.3513877,
           diabetes: 0.7371897, smoker: 0.4124697, egfr_lo: 0.3574419, egfr_hi: 0.0505453,
           bp_treated: 0.2339584, statin: -0.0828306, bp_treated * sbp_hi: -0.0134372,
           statin * c_nonhdl: 0.073392, c_age * c_nonhdl: -0.0378598, c_age * c_hdl: 0.0169872,
           c_age * sbp_hi: -0.1157191, c_age * diabetes: -0.2469561, c_age * smoker: -0.1014342,
           c_age * egfr_lo: -0.155055, ln_uacr: 0.140267, uacr IS NULL: -0.0282752}
      men_10:
        intercept: -4.594023
        terms:
          {c_age: 0.7318016, c_nonhdl: 0.0213625, c_hdl: -0.025297, sbp_lo: -0.2574602, sbp_hi: 0.3284184,
           diabetes: 0.6166399, smoker: 0.3835512, egfr_lo: 0.2677033, egfr_hi: 0.0139698,
           bp_treated: 0.213571, statin: -0.1219907, bp_treated * sbp_hi: 0.0038137,
           statin * c_nonhdl: 0.1454254, c_age * c_nonhdl: 0.0165197, c_age * c_hdl: -0.010184,
           c_age * sbp_hi: -0.1131545, c_age * diabetes: -0.2081075, c_age * smoker: -0.0804025,
           c_age * egfr_lo: -0.1617206, ln_uacr: 0.1624239, uacr IS NULL: 0.0412377}
      women_30:
        intercept: -2.780053
        terms:
          {c_age: 0.4354844, 'power(c_age, 2)': -0.0881545, c_nonhdl: 0.0550003, c_hdl: -0.1048457,
           sbp_lo: -0.0207028, sbp_hi: 0.3165286, diabetes: 0.530582, smoker: 0.2019636, egfr_lo: 0.0218821,
           egfr_hi: 0.059055, bp_treated: 0.1982863, statin: -0.0133205, bp_treated * sbp_hi: -0.0017964,
           statin * c_nonhdl: 0.0614446, c_age * c_nonhdl: -0.0331901, c_age * c_hdl: 0.0162855,
           c_age * sbp_hi: -0.1139342, c_age * diabetes: -0.2664475, c_age * smoker: -0.1700553,
           c_age * egfr_lo: -0.1177106, ln_uacr: 0.0806194, uacr IS NULL: -0.0490149}
      men_30:
        intercept: -2.619781
        terms:
          {c_age: 0.4058962, 'power(c_age, 2)': -0.0942566, c_nonhdl: 0.0258703, c_hdl: -0.0290019,
           sbp_lo: -0.0374802, sbp_hi: 0.2801207, diabetes: 0.3729179, smoker: 0.1649756, egfr_lo: -0.0538202,
           egfr_hi: 0.0524689, bp_treated: 0.15643, statin: -0.0248041, bp_treated * sbp_hi: 0.0189905,
           statin * c_nonhdl: 0.1305961, c_age * c_nonhdl: 0.016562, c_age * c_hdl: -0.0136888,
           c_age * sbp_hi: -0.1080585, c_age * diabetes: -0.2046359, c_age * smoker: -0.1311197,
           c_age * egfr_lo: -0.1122139, ln_uacr: 0.0793756, uacr IS NULL: 0.0025522}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 34, sbp: 136, total_cholesterol: 286, hdl: 47, statin: 0, egfr: 74,
                 bp_treated: 1, smoker: 0, diabetes: 0, uacr: 74}
        horizon: 30
        risk: 0.039
  sdi:
    title: PREVENT with deprivation, stroke
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -4.520553
        terms:
          {c_age: 0.6883817, c_nonhdl: 0.0468715, c_hdl: -0.1034667, sbp_lo: -0.0975923, sbp_hi: 0.3471405,
           diabetes: 0.8069261, smoker: 0.3665732, egfr_lo: 0.452297, egfr_hi: 0.0599795,
           bp_treated: 0.2405852, statin: -0.0793314, bp_treated * sbp_hi: -0.0072051,
           statin * c_nonhdl: 0.0939351, c_age * c_nonhdl: -0.0462084, c_age * c_hdl: 0.0135179,
           c_age * sbp_hi: -0.1185197, c_age * diabetes: -0.2528965, c_age * smoker: -0.0683003,
           c_age * egfr_lo: -0.1805488, sdi_4_6: 0.1122838, sdi_7_10: 0.2267393, sdi_decile IS NULL: 0.148597}
      men_10:
        intercept: -4.37499
        terms:
          {c_age: 0.7163792, c_nonhdl: 0.0167351, c_hdl: -0.0265039, sbp_lo: -0.2920414, sbp_hi: 0.3400705,
           diabetes: 0.6577977, smoker: 0.3475259, egfr_lo: 0.381238, egfr_hi: 0.0221544,
           bp_treated: 0.2497899, statin: -0.1131643, bp_treated * sbp_hi: 0.0141991,
           statin * c_nonhdl: 0.1614911, c_age * c_nonhdl: 0.0216521, c_age * c_hdl: -0.0103641,
           c_age * sbp_hi: -0.1149054, c_age * diabetes: -0.1965854, c_age * smoker: -0.0603548,
           c_age * egfr_lo: -0.1894784, sdi_4_6: 0.0858942, sdi_7_10: 0.3361503, sdi_decile IS NULL: 0.1931235}
      women_30:
        intercept: -2.714965
        terms:
          {c_age: 0.4233798, 'power(c_age, 2)': -0.0903496, c_nonhdl: 0.0520837, c_hdl: -0.1062861,
           sbp_lo: -0.0125236, sbp_hi: 0.3097278, diabetes: 0.5894313, smoker: 0.1937933, egfr_lo: 0.06519,
           egfr_hi: 0.0674916, bp_treated: 0.2042876, statin: -0.0019616, bp_treated * sbp_hi: 0.0026075,
           statin * c_nonhdl: 0.0815854, c_age * c_nonhdl: -0.0414664, c_age * c_hdl: 0.0120676,
           c_age * sbp_hi: -0.1169076, c_age * diabetes: -0.2763132, c_age * smoker: -0.1284758,
           c_age * egfr_lo: -0.1284556, sdi_4_6: 0.0773125, sdi_7_10: 0.1750215, sdi_decile IS NULL: 0.115797}
      men_30:
        intercept: -2.609552
        terms:
          {c_age: 0.3727634, 'power(c_age, 2)': -0.0968343, c_nonhdl: 0.0212833, c_hdl: -0.0320627,
           sbp_lo: -0.0508137, sbp_hi: 0.2836198, diabetes: 0.3944883, smoker: 0.1687114, egfr_lo: -0.0124821,
           egfr_hi: 0.0633358, bp_treated: 0.186366, statin: -0.0084542, bp_treated * sbp_hi: 0.0248928,
           statin * c_nonhdl: 0.1459343, c_age * c_nonhdl: 0.0213704, c_age * c_hdl: -0.0146372,
           c_age * sbp_hi: -0.1097247, c_age * diabetes: -0.1980543, c_age * smoker: -0.1022135,
           c_age * egfr_lo: -0.120455, sdi_4_6: 0.0354645, sdi_7_10: 0.2451115, sdi_decile IS NULL: 0.135502}
    examples:
      - source: Computed by the package preventr
        person: {sex: female, age: 39, sbp: 128, total_cholesterol: 280, hdl: 66, statin: 1, egfr: 44,
                 bp_treated: 0, smoker: 0, diabetes: 0, sdi_decile: 1}
        horizon: 30
        risk: 0.047
  full:
    title: PREVENT full model, stroke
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
        intercept: -4.800802
        terms:
          {c_age: 0.6848394, c_nonhdl: 0.0327248, c_hdl: -0.0957615, sbp_lo: -0.07474, sbp_hi: 0.3237856,
           diabetes: 0.4441471, smoker: 0.3636951, egfr_lo: 0.3629529, egfr_hi: 0.0603154,
           bp_treated: 0.225342, statin: -0.0885632, bp_treated * sbp_hi: -0.0161592,
           statin * c_nonhdl: 0.0727068, c_age * c_nonhdl: -0.0389022, c_age * c_hdl: 0.0141743,
           c_age * sbp_hi: -0.1121459, c_age * diabetes: -0.2089706, c_age * smoker: -0.0703397,
           c_age * egfr_lo: -0.1605001, sdi_4_6: 0.1064527, sdi_7_10: 0.2095741, sdi_decile IS NULL: 0.140274,
           ln_uacr: 0.1285363, uacr IS NULL: -0.0243528, c_hba1c * diabetes: 0.089734,
           c_hba1c * (1 - diabetes): 0.135479, hba1c IS NULL: -0.0158448}
      men_10:
        intercept: -4.683048
        terms:
          {c_age: 0.7182761, c_nonhdl: 0.0008864, c_hdl: -0.0220683, sbp_lo: -0.2719759, sbp_hi: 0.319957,
           diabetes: 0.2728292, smoker: 0.3426763, egfr_lo: 0.2907134, egfr_hi: 0.0186548,
           bp_treated: 0.240036, statin: -0.1218938, bp_treated * sbp_hi: 0.0042588,
           statin * c_nonhdl: 0.1412729, c_age * c_nonhdl: 0.0275883, c_age * c_hdl: -0.0079987,
           c_age * sbp_hi: -0.1121897, c_age * diabetes: -0.1446989, c_age * smoker: -0.0580327,
           c_age * egfr_lo: -0.1820914, sdi_4_6: 0.0797728, sdi_7_10: 0.3204988,
           sdi_decile IS NULL: 0.1892707, ln_uacr: 0.1404936, uacr IS NULL: 0.0536898,
           c_hba1c * diabetes: 0.0868309, c_hba1c * (1 - diabetes): 0.1187536, hba1c IS NULL: -0.060318}
      women_30:
        intercept: -2.858449
        terms:
          {c_age: 0.4203891, 'power(c_age, 2)': -0.0903905, c_nonhdl: 0.0383085, c_hdl: -0.0989622,
           sbp_lo: 0.0088016, sbp_hi: 0.2940083, diabetes: 0.323036, smoker: 0.1925302, egfr_lo: 0.0206737,
           egfr_hi: 0.0672637, bp_treated: 0.1935897, statin: -0.0118966, bp_treated * sbp_hi: -0.0056774,
           statin * c_nonhdl: 0.0598872, c_age * c_nonhdl: -0.0343871, c_age * c_hdl: 0.013539,
           c_age * sbp_hi: -0.1102987, c_age * diabetes: -0.2305906, c_age * smoker: -0.1298535,
           c_age * egfr_lo: -0.1172069, sdi_4_6: 0.0734163, sdi_7_10: 0.1614884,
           sdi_decile IS NULL: 0.1096146, ln_uacr: 0.0726809, uacr IS NULL: -0.0463426,
           c_hba1c * diabetes: 0.0451134, c_hba1c * (1 - diabetes): 0.0924872, hba1c IS NULL: -0.0068354}
      men_30:
        intercept: -2.713952
        terms:
          {c_age: 0.3762751, 'power(c_age, 2)': -0.0974722, c_nonhdl: 0.005415, c_hdl: -0.0287694,
           sbp_lo: -0.036424, sbp_hi: 0.2733756, diabetes: 0.1287781, smoker: 0.1683627, egfr_lo: -0.0386502,
           egfr_hi: 0.0596336, bp_treated: 0.1833799, statin: -0.0188846, bp_treated * sbp_hi: 0.0181289,
           statin * c_nonhdl: 0.1258208, c_age * c_nonhdl: 0.0267826, c_age * c_hdl: -0.0116181,
           c_age * sbp_hi: -0.1063796, c_age * diabetes: -0.1519443, c_age * smoker: -0.1002027,
           c_age * egfr_lo: -0.1214285, sdi_4_6: 0.0329762, sdi_7_10: 0.2360916,
           sdi_decile IS NULL: 0.1347158, ln_uacr: 0.0599546, uacr IS NULL: 0.0124922,
           c_hba1c * diabetes: 0.0353323, c_hba1c * (1 - diabetes): 0.0804095, hba1c IS NULL: -0.0410015}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 54, sbp: 163, total_cholesterol: 214, hdl: 38, statin: 1, egfr: 84,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 9.5, uacr: 355, sdi_decile: 2}
        horizon: 30
        risk: 0.222
