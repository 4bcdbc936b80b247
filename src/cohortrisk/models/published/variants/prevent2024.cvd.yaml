# PREVENT with further predictors. Each may be missing: its terms are then 0, and its indicator is 1. The
# figures are from the package preventr 0.12.0. See the base model's file, and docs/models.md for the terms of use.
format_version: 1
id: prevent2024.cvd
citation: Khan SS, Matsushita K, Sang Y, et al. Circulation 2024. doi:10.1161/CIRCULATIONAHA.123.067626
outcome: >-
  Atherosclerotic cardiovascular disease (non-fatal myocardial infarction, fatal CHD or stroke) or heart
  failure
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
    title: PREVENT with HbA1c, total cardiovascular disease
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
    strata:
      women_10:
        intercept: -3.306162
        terms:
          {c_age: 0.7858178, c_nonhdl: 0.0194438, c_hdl: -0.1521964, sbp_lo: -0.2296681, sbp_hi: 0.3465777,
           diabetes: 0.5366241, smoker: 0.5411682, egfr_lo: 0.5931898, egfr_hi: 0.0472458,
           bp_treated: 0.3158567, statin: -0.1535174, bp_treated * sbp_hi: -0.0687752,
           statin * c_nonhdl: 0.1054746, c_age * c_nonhdl: -0.0761119, c_age * c_hdl: 0.0307469,
           c_age * sbp_hi: -0.0905966, c_age * diabetes: -0.2241857, c_age * smoker: -0.080186,
           c_age * egfr_lo: -0.1667286, c_hba1c * diabetes: 0.1338348, c_hba1c * (1 - diabetes): 0.1622409,
           hba1c IS NULL: -0.0142496}
      men_10:
        intercept: -3.040901
        terms:
          {c_age: 0.7699177, c_nonhdl: 0.0605093, c_hdl: -0.0888525, sbp_lo: -0.417713, sbp_hi: 0.3288657,
           diabetes: 0.4759471, smoker: 0.4385663, egfr_lo: 0.5334616, egfr_hi: 0.0206431,
           bp_treated: 0.2917524, statin: -0.1383313, bp_treated * sbp_hi: -0.0482622,
           statin * c_nonhdl: 0.1393796, c_age * c_nonhdl: -0.0463501, c_age * c_hdl: 0.0205926,
           c_age * sbp_hi: -0.1037717, c_age * diabetes: -0.1737697, c_age * smoker: -0.0915839,
           c_age * egfr_lo: -0.1637039, c_hba1c * diabetes: 0.13159, c_hba1c * (1 - diabetes): 0.1295185,
           hba1c IS NULL: -0.0128373}
      women_30:
        intercept: -1.341059
        terms:
          {c_age: 0.5343493, 'power(c_age, 2)': -0.0952314, c_nonhdl: 0.0298124, c_hdl: -0.1578451,
           sbp_lo: -0.1504488, sbp_hi: 0.3173368, diabetes: 0.4314738, smoker: 0.3209399, egfr_lo: 0.1771435,
           egfr_hi: 0.0582828, bp_treated: 0.2888947, statin: -0.0795886, bp_treated * sbp_hi: -0.0600438,
           statin * c_nonhdl: 0.0920598, c_age * c_nonhdl: -0.0696108, c_age * c_hdl: 0.0308807,
           c_age * sbp_hi: -0.0954051, c_age * diabetes: -0.2763408, c_age * smoker: -0.1623944,
           c_age * egfr_lo: -0.1430514, c_hba1c * diabetes: 0.0940543, c_hba1c * (1 - diabetes): 0.1116486,
           hba1c IS NULL: -0.0024798}
      men_30:
        intercept: -1.180767
        terms:
          {c_age: 0.4519873, 'power(c_age, 2)': -0.101624, c_nonhdl: 0.0700456, c_hdl: -0.0968005,
           sbp_lo: -0.1923527, sbp_hi: 0.2827043, diabetes: 0.3417152, smoker: 0.2105272, egfr_lo: 0.1113291,
           egfr_hi: 0.0640135, bp_treated: 0.2334248, statin: -0.0299421, bp_treated * sbp_hi: -0.0393204,
           statin * c_nonhdl: 0.1228854, c_age * c_nonhdl: -0.0463737, c_age * c_hdl: 0.0184599,
           c_age * sbp_hi: -0.1085744, c_age * diabetes: -0.2208049, c_age * smoker: -0.1577978,
           c_age * egfr_lo: -0.1179375, c_hba1c * diabetes: 0.0768169, c_hba1c * (1 - diabetes): 0.0777295,
           hba1c IS NULL: 0.0092204}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 33, sbp: 107, total_cholesterol: 223, hdl: 69, statin: 1, egfr: 71,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 6.4}
        horizon: 30
        risk: 0.119
  uacr:
    title: PREVENT with albuminuria, total cardiovascular disease
    inputs:
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
    derived:
      ln_uacr: coalesce(ln(uacr), 0)
    strata:
      women_10:
        intercept: -3.738341
        terms:
          {c_age: 0.7969249, c_nonhdl: 0.0256635, c_hdl: -0.1588107, sbp_lo: -0.2255701, sbp_hi: 0.3396649,
           diabetes: 0.8047515, smoker: 0.5285338, egfr_lo: 0.4803511, egfr_hi: 0.0434472,
           bp_treated: 0.2985207, statin: -0.1497787, bp_treated * sbp_hi: -0.0742889,
           statin * c_nonhdl: 0.106756, c_age * c_nonhdl: -0.0778126, c_age * c_hdl: 0.0306768,
           c_age * sbp_hi: -0.0907168, c_age * diabetes: -0.2705122, c_age * smoker: -0.0830564,
           c_age * egfr_lo: -0.1389249, ln_uacr: 0.1793037, uacr IS NULL: 0.0132073}
      men_10:
        intercept: -3.510705
        terms:
          {c_age: 0.7768655, c_nonhdl: 0.0659949, c_hdl: -0.0951111, sbp_lo: -0.420667, sbp_hi: 0.3120151,
           diabetes: 0.698521, smoker: 0.4314669, egfr_lo: 0.3841364, egfr_hi: 0.009384,
           bp_treated: 0.2676494, statin: -0.1390966, bp_treated * sbp_hi: -0.0579315,
           statin * c_nonhdl: 0.1383719, c_age * c_nonhdl: -0.0488332, c_age * c_hdl: 0.0200406,
           c_age * sbp_hi: -0.102454, c_age * diabetes: -0.2236355, c_age * smoker: -0.089485,
           c_age * egfr_lo: -0.1321848, ln_uacr: 0.1887974, uacr IS NULL: 0.0916979}
      women_30:
        intercept: -1.583738
        terms:
          {c_age: 0.5491768, 'power(c_age, 2)': -0.0937311, c_nonhdl: 0.0359847, c_hdl: -0.1642965,
           sbp_lo: -0.1483404, sbp_hi: 0.313353, diabetes: 0.6253766, smoker: 0.3147172, egfr_lo: 0.1094663,
           egfr_hi: 0.0550705, bp_treated: 0.2782433, statin: -0.0786239, bp_treated * sbp_hi: -0.0628947,
           statin * c_nonhdl: 0.093204, c_age * c_nonhdl: -0.0710685, c_age * c_hdl: 0.0306363,
           c_age * sbp_hi: -0.0951455, c_age * diabetes: -0.3168231, c_age * smoker: -0.1636391,
           c_age * egfr_lo: -0.1265483, ln_uacr: 0.1142251, uacr IS NULL: -0.0055863}
      men_30:
        intercept: -1.398727
        terms:
          {c_age: 0.464491, 'power(c_age, 2)': -0.0998895, c_nonhdl: 0.0757606, c_hdl: -0.1031778,
           sbp_lo: -0.1990714, sbp_hi: 0.2715816, diabetes: 0.4754637, smoker: 0.2069672, egfr_lo: 0.0331103,
           egfr_hi: 0.0540474, bp_treated: 0.2189911, statin: -0.0331044, bp_treated * sbp_hi: -0.04534,
           statin * c_nonhdl: 0.1214535, c_age * c_nonhdl: -0.0483995, c_age * c_hdl: 0.0178997,
           c_age * sbp_hi: -0.1059324, c_age * diabetes: -0.2492861, c_age * smoker: -0.1561543,
           c_age * egfr_lo: -0.1012429, ln_uacr: 0.1007571, uacr IS NULL: 0.0572456}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 34, sbp: 136, total_cholesterol: 286, hdl: 47, statin: 0, egfr: 74,
                 bp_treated: 1, smoker: 0, diabetes: 0, uacr: 74}
        horizon: 30
        risk: 0.189
  sdi:
    title: PREVENT with deprivation, total cardiovascular disease
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -3.461564
        terms:
          {c_age: 0.7754083, c_nonhdl: 0.0221756, c_hdl: -0.1650828, sbp_lo: -0.2180808, sbp_hi: 0.3381188,
           diabetes: 0.8624372, smoker: 0.4663953, egfr_lo: 0.5919004, egfr_hi: 0.0516821,
           bp_treated: 0.3182166, statin: -0.1460816, bp_treated * sbp_hi: -0.0574455,
           statin * c_nonhdl: 0.1302287, c_age * c_nonhdl: -0.083509, c_age * c_hdl: 0.0282181,
           c_age * sbp_hi: -0.0952647, c_age * diabetes: -0.2718966, c_age * smoker: -0.0641738,
           c_age * egfr_lo: -0.1717026, sdi_4_6: 0.1442776, sdi_7_10: 0.2421409, sdi_decile IS NULL: 0.1885076}
      men_10:
        intercept: -3.159572
        terms:
          {c_age: 0.7756377, c_nonhdl: 0.0715325, c_hdl: -0.0976775, sbp_lo: -0.5186614, sbp_hi: 0.3235653,
           diabetes: 0.7722496, smoker: 0.3761129, egfr_lo: 0.5180893, egfr_hi: 0.0118451,
           bp_treated: 0.2634094, statin: -0.1455263, bp_treated * sbp_hi: -0.0367013,
           statin * c_nonhdl: 0.1617785, c_age * c_nonhdl: -0.0507669, c_age * c_hdl: 0.0178356,
           c_age * sbp_hi: -0.1059337, c_age * diabetes: -0.2236755, c_age * smoker: -0.0723216,
           c_age * egfr_lo: -0.1548205, sdi_4_6: 0.0889119, sdi_7_10: 0.291897, sdi_decile IS NULL: 0.1508151}
      women_30:
        intercept: -1.493211
        terms:
          {c_age: 0.5124233, 'power(c_age, 2)': -0.0978159, c_nonhdl: 0.0322131, c_hdl: -0.1717884,
           sbp_lo: -0.1364536, sbp_hi: 0.3074443, diabetes: 0.6709275, smoker: 0.2897728, egfr_lo: 0.1670658,
           egfr_hi: 0.0618439, bp_treated: 0.2969806, statin: -0.0665514, bp_treated * sbp_hi: -0.0458917,
           statin * c_nonhdl: 0.1168505, c_age * c_nonhdl: -0.0770419, c_age * c_hdl: 0.027634,
           c_age * sbp_hi: -0.0992045, c_age * diabetes: -0.3208137, c_age * smoker: -0.134847,
           c_age * egfr_lo: -0.1399842, sdi_4_6: 0.1129725, sdi_7_10: 0.1975843, sdi_decile IS NULL: 0.1627381}
      men_30:
        intercept: -1.251031
        terms:
          {c_age: 0.437377, 'power(c_age, 2)': -0.104443, c_nonhdl: 0.0812573, c_hdl: -0.1069199,
           sbp_lo: -0.2786727, sbp_hi: 0.2729256, diabetes: 0.5279006, smoker: 0.1878949, egfr_lo: 0.0866569,
           egfr_hi: 0.0594948, bp_treated: 0.2028246, statin: -0.0308404, bp_treated * sbp_hi: -0.0283679,
           statin * c_nonhdl: 0.1439353, c_age * c_nonhdl: -0.0510854, c_age * c_hdl: 0.0150236,
           c_age * sbp_hi: -0.1095448, c_age * diabetes: -0.2561109, c_age * smoker: -0.1282945,
           c_age * egfr_lo: -0.1011023, sdi_4_6: 0.0314626, sdi_7_10: 0.2003953, sdi_decile IS NULL: 0.0927451}
    examples:
      - source: Computed by the package preventr
        person: {sex: female, age: 39, sbp: 128, total_cholesterol: 280, hdl: 66, statin: 1, egfr: 44,
                 bp_treated: 0, smoker: 0, diabetes: 0, sdi_decile: 1}
        horizon: 30
        risk: 0.133
  full:
    title: PREVENT full model, total cardiovascular disease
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
        intercept: -3.860385
        terms:
          {c_age: 0.7716794, c_nonhdl: 0.0062109, c_hdl: -0.1547756, sbp_lo: -0.1933123, sbp_hi: 0.3071217,
           diabetes: 0.496753, smoker: 0.466605, egfr_lo: 0.4780697, egfr_hi: 0.0529077,
           bp_treated: 0.3034892, statin: -0.1556524, bp_treated * sbp_hi: -0.0667026,
           statin * c_nonhdl: 0.1061825, c_age * c_nonhdl: -0.0742271, c_age * c_hdl: 0.0288245,
           c_age * sbp_hi: -0.0875188, c_age * diabetes: -0.2267102, c_age * smoker: -0.0676125,
           c_age * egfr_lo: -0.1493231, sdi_4_6: 0.1361989, sdi_7_10: 0.2261596,
           sdi_decile IS NULL: 0.1804508, ln_uacr: 0.1645922, uacr IS NULL: 0.0198413,
           c_hba1c * diabetes: 0.1298513, c_hba1c * (1 - diabetes): 0.1412555, hba1c IS NULL: -0.0031658}
      men_10:
        intercept: -3.631387
        terms:
          {c_age: 0.7847578, c_nonhdl: 0.0534485, c_hdl: -0.0911282, sbp_lo: -0.4921973, sbp_hi: 0.2972415,
           diabetes: 0.4527054, smoker: 0.3726641, egfr_lo: 0.3886854, egfr_hi: 0.0081661,
           bp_treated: 0.2508052, statin: -0.1538484, bp_treated * sbp_hi: -0.0474695,
           statin * c_nonhdl: 0.1415382, c_age * c_nonhdl: -0.0436455, c_age * c_hdl: 0.0199549,
           c_age * sbp_hi: -0.1022686, c_age * diabetes: -0.1762507, c_age * smoker: -0.0715873,
           c_age * egfr_lo: -0.1428668, sdi_4_6: 0.0802431, sdi_7_10: 0.275073, sdi_decile IS NULL: 0.144759,
           ln_uacr: 0.1772853, uacr IS NULL: 0.1095674, c_hba1c * diabetes: 0.1165698,
           c_hba1c * (1 - diabetes): 0.1048297, hba1c IS NULL: -0.0230072}
      women_30:
        intercept: -1.748475
        terms:
          {c_age: 0.5073749, 'power(c_age, 2)': -0.0981751, c_nonhdl: 0.0162303, c_hdl: -0.1617147,
           sbp_lo: -0.1111241, sbp_hi: 0.282946, diabetes: 0.4004069, smoker: 0.2918701, egfr_lo: 0.1017102,
           egfr_hi: 0.0622643, bp_treated: 0.2872416, statin: -0.0768135, bp_treated * sbp_hi: -0.0557282,
           statin * c_nonhdl: 0.0917585, c_age * c_nonhdl: -0.0679131, c_age * c_hdl: 0.029076,
           c_age * sbp_hi: -0.0907755, c_age * diabetes: -0.2702118, c_age * smoker: -0.1373216,
           c_age * egfr_lo: -0.1255864, sdi_4_6: 0.1067741, sdi_7_10: 0.1853138,
           sdi_decile IS NULL: 0.1567115, ln_uacr: 0.1028065, uacr IS NULL: -0.0006181,
           c_hba1c * diabetes: 0.0925285, c_hba1c * (1 - diabetes): 0.0975598, hba1c IS NULL: 0.0101713}
      men_30:
        intercept: -1.504558
        terms:
          {c_age: 0.4427595, 'power(c_age, 2)': -0.1064108, c_nonhdl: 0.0629381, c_hdl: -0.1015427,
           sbp_lo: -0.2542326, sbp_hi: 0.2549679, diabetes: 0.333835, smoker: 0.1873833, egfr_lo: 0.0246102,
           egfr_hi: 0.0552014, bp_treated: 0.1979729, statin: -0.0407714, bp_treated * sbp_hi: -0.0365522,
           statin * c_nonhdl: 0.1232822, c_age * c_nonhdl: -0.0441334, c_age * c_hdl: 0.0177865,
           c_age * sbp_hi: -0.1046657, c_age * diabetes: -0.2116113, c_age * smoker: -0.1277905,
           c_age * egfr_lo: -0.0955922, sdi_4_6: 0.0256704, sdi_7_10: 0.1887637, sdi_decile IS NULL: 0.089241,
           ln_uacr: 0.0894596, uacr IS NULL: 0.0710124, c_hba1c * diabetes: 0.0676202,
           c_hba1c * (1 - diabetes): 0.063409, hba1c IS NULL: 0.0038783}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 54, sbp: 163, total_cholesterol: 214, hdl: 38, statin: 1, egfr: 84,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 9.5, uacr: 355, sdi_decile: 2}
        horizon: 30
        risk: 0.618
