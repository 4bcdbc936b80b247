# PREVENT with further predictors. Each may be missing: its terms are then 0, and its indicator is 1. The
# figures are from the package preventr 0.12.0. See the base model's file, and docs/models.md for the terms of use.
format_version: 1
id: prevent2024.hf
citation: Khan SS, Matsushita K, Sang Y, et al. Circulation 2024. doi:10.1161/CIRCULATIONAHA.123.067626
outcome: Heart failure
risk_type: crude
family: logistic
ages: [30, 80]
horizons: [10, 30]
ages_by_horizon: {30: [30, 60]}
inputs:
  sbp: {unit: mmHg, range: [90, 200]}
  bmi: {unit: kg/m2, range: [18.5, 39.9]}
  egfr: {unit: mL/min/1.73m2, range: [15, 140]}
  bp_treated: {}
  smoker: {}
  diabetes: {}
derived:
  c_age: (age - 55) / 10
  sbp_lo: (least(sbp, 110) - 110) / 20
  sbp_hi: (greatest(sbp, 110) - 130) / 20
  bmi_lo: (least(bmi, 30) - 25) / 5
  bmi_hi: (greatest(bmi, 30) - 30) / 5
  egfr_lo: (60 - least(egfr, 60)) / 15
  egfr_hi: (90 - greatest(egfr, 60)) / 15
strata:
  women_10: {where: sex = 'female', horizon: 10}
  men_10: {where: sex = 'male', horizon: 10}
  women_30: {where: sex = 'female', horizon: 30}
  men_30: {where: sex = 'male', horizon: 30}
variants:
  hba1c:
    title: PREVENT with HbA1c, heart failure
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
    strata:
      women_10:
        intercept: -4.288225
        terms:
          {c_age: 0.8997391, sbp_lo: -0.4422749, sbp_hi: 0.3378691, diabetes: 0.681284, smoker: 0.5886005,
           bmi_lo: -0.0148657, bmi_hi: 0.2958374, egfr_lo: 0.73447, egfr_hi: 0.05926, bp_treated: 0.3543475,
           bp_treated * sbp_hi: -0.1002139, c_age * sbp_hi: -0.0878765, c_age * diabetes: -0.303684,
           c_age * smoker: -0.1178943, c_age * bmi_hi: -0.008345, c_age * egfr_lo: -0.1912183,
           c_hba1c * diabetes: 0.1856442, c_hba1c * (1 - diabetes): 0.1833083, hba1c IS NULL: -0.0143112}
      men_10:
        intercept: -3.961954
        terms:
          {c_age: 0.911787, sbp_lo: -0.6568071, sbp_hi: 0.3524645, diabetes: 0.5849752, smoker: 0.5014014,
           bmi_lo: -0.0512352, bmi_hi: 0.365294, egfr_lo: 0.6892219, egfr_hi: 0.0292377,
           bp_treated: 0.3038296, bp_treated * sbp_hi: -0.0515032, c_age * sbp_hi: -0.1262343,
           c_age * diabetes: -0.2449514, c_age * smoker: -0.1392217, c_age * bmi_hi: 0.0009592,
           c_age * egfr_lo: -0.1917105, c_hba1c * diabetes: 0.1652857, c_hba1c * (1 - diabetes): 0.1505859,
           hba1c IS NULL: -0.0113444}
      women_30:
        intercept: -2.193553
        terms:
          {c_age: 0.6210856, 'power(c_age, 2)': -0.1000972, sbp_lo: -0.3773697, sbp_hi: 0.295316,
           diabetes: 0.5681692, smoker: 0.3449139, bmi_lo: 0.0540094, bmi_hi: 0.249767, egfr_lo: 0.2875781,
           egfr_hi: 0.0692013, bp_treated: 0.3334936, bp_treated * sbp_hi: -0.0922339,
           c_age * sbp_hi: -0.0907885, c_age * diabetes: -0.3554646, c_age * smoker: -0.2008846,
           c_age * bmi_hi: -0.0079611, c_age * egfr_lo: -0.156803, c_hba1c * diabetes: 0.1448336,
           c_hba1c * (1 - diabetes): 0.1277838, hba1c IS NULL: -0.0022589}
      men_30:
        intercept: -1.974999
        terms:
          {c_age: 0.5703729, 'power(c_age, 2)': -0.1084544, sbp_lo: -0.4471767, sbp_hi: 0.2910152,
           diabetes: 0.4507242, smoker: 0.259585, bmi_lo: 0.0850676, bmi_hi: 0.2637222, egfr_lo: 0.2454706,
           egfr_hi: 0.0675649, bp_treated: 0.2611991, bp_treated * sbp_hi: -0.0408908,
           c_age * sbp_hi: -0.1241051, c_age * diabetes: -0.2849461, c_age * smoker: -0.2032308,
           c_age * bmi_hi: -0.0239714, c_age * egfr_lo: -0.138301, c_hba1c * diabetes: 0.1101184,
           c_hba1c * (1 - diabetes): 0.0949198, hba1c IS NULL: 0.0084192}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 33, sbp: 107, bmi: 21, egfr: 71, bp_treated: 1, smoker: 0, diabetes: 1,
                 hba1c: 6.4}
        horizon: 30
        risk: 0.061
  uacr:
    title: PREVENT with albuminuria, heart failure
    inputs:
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
    derived:
      ln_uacr: coalesce(ln(uacr), 0)
    strata:
      women_10:
        intercept: -4.841506
        terms:
          {c_age: 0.9145975, sbp_lo: -0.4441346, sbp_hi: 0.3260323, diabetes: 0.9611365, smoker: 0.5755787,
           bmi_lo: 0.0008831, bmi_hi: 0.2988964, egfr_lo: 0.5915291, egfr_hi: 0.0556823,
           bp_treated: 0.3314097, bp_treated * sbp_hi: -0.1078596, c_age * sbp_hi: -0.0875231,
           c_age * diabetes: -0.356859, c_age * smoker: -0.1220248, c_age * bmi_hi: -0.0053637,
           c_age * egfr_lo: -0.1610389, ln_uacr: 0.2197281, uacr IS NULL: 0.0326667}
      men_10:
        intercept: -4.556907
        terms:
          {c_age: 0.9111795, sbp_lo: -0.6693649, sbp_hi: 0.3290082, diabetes: 0.8377655, smoker: 0.4978917,
           bmi_lo: -0.042749, bmi_hi: 0.3624165, egfr_lo: 0.5075796, egfr_hi: 0.0137716,
           bp_treated: 0.2739963, bp_treated * sbp_hi: -0.0645712, c_age * sbp_hi: -0.1230039,
           c_age * diabetes: -0.3013297, c_age * smoker: -0.1410318, c_age * bmi_hi: 0.0021531,
           c_age * egfr_lo: -0.1548018, ln_uacr: 0.2306299, uacr IS NULL: 0.1472194}
      women_30:
        intercept: -2.538952
        terms:
          {c_age: 0.6319513, 'power(c_age, 2)': -0.1009284, sbp_lo: -0.3787175, sbp_hi: 0.2863393,
           diabetes: 0.7631221, smoker: 0.3355843, bmi_lo: 0.0677084, bmi_hi: 0.2517238, egfr_lo: 0.1940067,
           egfr_hi: 0.0664006, bp_treated: 0.3171436, bp_treated * sbp_hi: -0.0970661,
           c_age * sbp_hi: -0.0896239, c_age * diabetes: -0.400743, c_age * smoker: -0.2042041,
           c_age * bmi_hi: -0.0054699, c_age * egfr_lo: -0.13602, ln_uacr: 0.1486028, uacr IS NULL: 0.011608}
      men_30:
        intercept: -2.314872
        terms:
          {c_age: 0.5750236, 'power(c_age, 2)': -0.1062268, sbp_lo: -0.4633994, sbp_hi: 0.2742874,
           diabetes: 0.612208, smoker: 0.2614987, bmi_lo: 0.0895459, bmi_hi: 0.2632424, egfr_lo: 0.1430472,
           egfr_hi: 0.0535184, bp_treated: 0.2417468, bp_treated * sbp_hi: -0.0498574,
           c_age * sbp_hi: -0.1193827, c_age * diabetes: -0.316651, c_age * smoker: -0.2046122,
           c_age * bmi_hi: -0.0216878, c_age * egfr_lo: -0.1165637, ln_uacr: 0.1366452,
           uacr IS NULL: 0.1078355}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 34, sbp: 136, bmi: 38, egfr: 74, bp_treated: 1, smoker: 0, diabetes: 0,
                 uacr: 74}
        horizon: 30
        risk: 0.085
  sdi:
    title: PREVENT with deprivation, heart failure
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -4.409382
        terms:
          {c_age: 0.8819156, sbp_lo: -0.4495491, sbp_hi: 0.3457405, diabetes: 1.02632, smoker: 0.5371646,
           bmi_lo: -0.0168447, bmi_hi: 0.2805126, egfr_lo: 0.7315223, egfr_hi: 0.0651679,
           bp_treated: 0.3491487, bp_treated * sbp_hi: -0.0890335, c_age * sbp_hi: -0.0971028,
           c_age * diabetes: -0.3528078, c_age * smoker: -0.106216, c_age * bmi_hi: 0.0064998,
           c_age * egfr_lo: -0.1899413, sdi_4_6: 0.1343318, sdi_7_10: 0.2496522, sdi_decile IS NULL: 0.1915023}
      men_10:
        intercept: -4.058977
        terms:
          {c_age: 0.894179, sbp_lo: -0.7067398, sbp_hi: 0.350241, diabetes: 0.9252453, smoker: 0.4364765,
           bmi_lo: -0.0866297, bmi_hi: 0.3706765, egfr_lo: 0.6696768, egfr_hi: 0.0237374,
           bp_treated: 0.2688352, bp_treated * sbp_hi: -0.0434892, c_age * sbp_hi: -0.1297155,
           c_age * diabetes: -0.299086, c_age * smoker: -0.1079522, c_age * bmi_hi: 0.0130483,
           c_age * egfr_lo: -0.1797791, sdi_4_6: 0.1235632, sdi_7_10: 0.3592212, sdi_decile IS NULL: 0.17924}
      women_30:
        intercept: -2.317899
        terms:
          {c_age: 0.5919097, 'power(c_age, 2)': -0.1023133, sbp_lo: -0.3864727, sbp_hi: 0.301876,
           diabetes: 0.8162909, smoker: 0.3449647, bmi_lo: 0.0574975, bmi_hi: 0.2367826, egfr_lo: 0.2790347,
           egfr_hi: 0.0742645, bp_treated: 0.3352935, bp_treated * sbp_hi: -0.0772532,
           c_age * sbp_hi: -0.0995144, c_age * diabetes: -0.4000423, c_age * smoker: -0.1770335,
           c_age * bmi_hi: 0.0083046, c_age * egfr_lo: -0.149585, sdi_4_6: 0.0960646, sdi_7_10: 0.1987543,
           sdi_decile IS NULL: 0.1562214}
      men_30:
        intercept: -2.060187
        terms:
          {c_age: 0.5387527, 'power(c_age, 2)': -0.1090333, sbp_lo: -0.4829094, sbp_hi: 0.2843569,
           diabetes: 0.6827667, smoker: 0.2406677, bmi_lo: 0.0618028, bmi_hi: 0.2705615, egfr_lo: 0.2255837,
           egfr_hi: 0.0653632, bp_treated: 0.2263243, bp_treated * sbp_hi: -0.0316851,
           c_age * sbp_hi: -0.1258716, c_age * diabetes: -0.3243709, c_age * smoker: -0.1596172,
           c_age * bmi_hi: -0.0103092, c_age * egfr_lo: -0.1204785, sdi_4_6: 0.0680528, sdi_7_10: 0.2619865,
           sdi_decile IS NULL: 0.1151424}
    examples:
      - source: Computed by the package preventr
        person: {sex: female, age: 39, sbp: 128, bmi: 23, egfr: 44, bp_treated: 0, smoker: 0, diabetes: 0,
                 sdi_decile: 1}
        horizon: 30
        risk: 0.052
  full:
    title: PREVENT full model, heart failure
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
        intercept: -4.896524
        terms:
          {c_age: 0.884209, sbp_lo: -0.421474, sbp_hi: 0.3002919, diabetes: 0.6170359, smoker: 0.5380269,
           bmi_lo: -0.0191335, bmi_hi: 0.2764302, egfr_lo: 0.5975847, egfr_hi: 0.0654197,
           bp_treated: 0.3313614, bp_treated * sbp_hi: -0.1002304, c_age * sbp_hi: -0.0845363,
           c_age * diabetes: -0.2989062, c_age * smoker: -0.1111354, c_age * bmi_hi: 0.0008104,
           c_age * egfr_lo: -0.1666635, sdi_4_6: 0.1213034, sdi_7_10: 0.2314147,
           sdi_decile IS NULL: 0.1819138, ln_uacr: 0.1948135, uacr IS NULL: 0.0395368,
           c_hba1c * diabetes: 0.176668, c_hba1c * (1 - diabetes): 0.1614911, hba1c IS NULL: -0.0010583}
      men_10:
        intercept: -4.663513
        terms:
          {c_age: 0.9095703, sbp_lo: -0.6765184, sbp_hi: 0.3111651, diabetes: 0.5535052, smoker: 0.4326811,
           bmi_lo: -0.0854286, bmi_hi: 0.3551736, egfr_lo: 0.5102245, egfr_hi: 0.015472,
           bp_treated: 0.2570964, bp_treated * sbp_hi: -0.0591177, c_age * sbp_hi: -0.1219056,
           c_age * diabetes: -0.2437577, c_age * smoker: -0.105363, c_age * bmi_hi: 0.0037907,
           c_age * egfr_lo: -0.1660207, sdi_4_6: 0.1106372, sdi_7_10: 0.3371204,
           sdi_decile IS NULL: 0.1694628, ln_uacr: 0.2164607, uacr IS NULL: 0.1702805,
           c_hba1c * diabetes: 0.148297, c_hba1c * (1 - diabetes): 0.1234088, hba1c IS NULL: -0.0234637}
      women_30:
        intercept: -2.642208
        terms:
          {c_age: 0.5927507, 'power(c_age, 2)': -0.1028754, sbp_lo: -0.3593781, sbp_hi: 0.2628556,
           diabetes: 0.5113472, smoker: 0.347344, bmi_lo: 0.0564656, bmi_hi: 0.2363857, egfr_lo: 0.1971295,
           egfr_hi: 0.0735227, bp_treated: 0.3219386, bp_treated * sbp_hi: -0.0880321,
           c_age * sbp_hi: -0.0863132, c_age * diabetes: -0.3425359, c_age * smoker: -0.181405,
           c_age * bmi_hi: 0.0031285, c_age * egfr_lo: -0.1356989, sdi_4_6: 0.0847634, sdi_7_10: 0.18397,
           sdi_decile IS NULL: 0.1485802, ln_uacr: 0.1273306, uacr IS NULL: 0.0167008,
           c_hba1c * diabetes: 0.1378342, c_hba1c * (1 - diabetes): 0.1138832, hba1c IS NULL: 0.0138979}
      men_30:
        intercept: -2.425439
        terms:
          {c_age: 0.5478829, 'power(c_age, 2)': -0.1111928, sbp_lo: -0.4547346, sbp_hi: 0.2527602,
           diabetes: 0.4385384, smoker: 0.2397952, bmi_lo: 0.0640931, bmi_hi: 0.2643081, egfr_lo: 0.1354588,
           egfr_hi: 0.0570689, bp_treated: 0.220666, bp_treated * sbp_hi: -0.0436769,
           c_age * sbp_hi: -0.1168376, c_age * diabetes: -0.2730055, c_age * smoker: -0.1573691,
           c_age * bmi_hi: -0.0174998, c_age * egfr_lo: -0.1128676, sdi_4_6: 0.057746, sdi_7_10: 0.2446441,
           sdi_decile IS NULL: 0.1076782, ln_uacr: 0.1233486, uacr IS NULL: 0.1274796,
           c_hba1c * diabetes: 0.0985062, c_hba1c * (1 - diabetes): 0.0804844, hba1c IS NULL: 0.0022806}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 54, sbp: 163, bmi: 25, egfr: 84, bp_treated: 1, smoker: 0, diabetes: 1,
                 hba1c: 9.5, uacr: 355, sdi_decile: 2}
        horizon: 30
        risk: 0.433
