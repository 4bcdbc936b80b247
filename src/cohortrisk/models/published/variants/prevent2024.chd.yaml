# PREVENT with further predictors. Each may be missing: its terms are then 0, and its indicator is 1. The
# figures are from the package preventr 0.12.0. See the base model's file, and docs/models.md for the terms of use.
format_version: 1
id: prevent2024.chd
citation: Khan SS, Matsushita K, Sang Y, et al. Circulation 2024. doi:10.1161/CIRCULATIONAHA.123.067626
outcome: Non-fatal myocardial infarction or fatal coronary heart disease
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
    title: PREVENT with HbA1c, coronary heart disease
    inputs:
      hba1c: {unit: "%", range: [4.5, 15], standard: true, optional: true}
    derived:
      c_hba1c: coalesce(hba1c - 5.3, 0)
    strata:
      women_10:
        intercept: -4.667457
        terms:
          {c_age: 0.7559415, c_nonhdl: 0.1663933, c_hdl: -0.1905004, sbp_lo: -0.0768509, sbp_hi: 0.339647,
           diabetes: 0.5632228, smoker: 0.5478, egfr_lo: 0.5105085, egfr_hi: 0.0381344, bp_treated: 0.2023093,
           statin: -0.0425927, bp_treated * sbp_hi: -0.0953791, statin * c_nonhdl: 0.0587372,
           c_age * c_nonhdl: -0.0607664, c_age * c_hdl: 0.0485765, c_age * sbp_hi: -0.0841698,
           c_age * diabetes: -0.1986967, c_age * smoker: -0.0807069, c_age * egfr_lo: -0.1610913,
           c_hba1c * diabetes: 0.1832739, c_hba1c * (1 - diabetes): 0.1755465, hba1c IS NULL: 0.0268381}
      men_10:
        intercept: -4.219654
        terms:
          {c_age: 0.7223642, c_nonhdl: 0.2443591, c_hdl: -0.1755236, sbp_lo: -0.3025745, sbp_hi: 0.3056892,
           diabetes: 0.4874841, smoker: 0.3942456, egfr_lo: 0.3748008, egfr_hi: 0.0250407,
           bp_treated: 0.1616182, statin: -0.0513733, bp_treated * sbp_hi: -0.059131,
           statin * c_nonhdl: 0.0710909, c_age * c_nonhdl: -0.0476587, c_age * c_hdl: 0.0502694,
           c_age * sbp_hi: -0.0838455, c_age * diabetes: -0.1630679, c_age * smoker: -0.1220691,
           c_age * egfr_lo: -0.0859505, c_hba1c * diabetes: 0.1251064, c_hba1c * (1 - diabetes): 0.1177006,
           hba1c IS NULL: 0.0285438}
      women_30:
        intercept: -2.802642
        terms:
          {c_age: 0.4853187, 'power(c_age, 2)': -0.0929654, c_nonhdl: 0.1733152, c_hdl: -0.1929452,
           sbp_lo: 0.0092228, sbp_hi: 0.298244, diabetes: 0.4210289, smoker: 0.3254237, egfr_lo: 0.1183472,
           egfr_hi: 0.0462805, bp_treated: 0.1565331, statin: 0.033512, bp_treated * sbp_hi: -0.0866143,
           statin * c_nonhdl: 0.0468497, c_age * c_nonhdl: -0.0564555, c_age * c_hdl: 0.0481034,
           c_age * sbp_hi: -0.0819801, c_age * diabetes: -0.2264933, c_age * smoker: -0.153584,
           c_age * egfr_lo: -0.1122738, c_hba1c * diabetes: 0.134395, c_hba1c * (1 - diabetes): 0.1270458,
           hba1c IS NULL: 0.0374905}
      men_30:
        intercept: -2.48433
        terms:
          {c_age: 0.3944508, 'power(c_age, 2)': -0.0956857, c_nonhdl: 0.2519365, c_hdl: -0.181881,
           sbp_lo: -0.0829203, sbp_hi: 0.2534596, diabetes: 0.3298202, smoker: 0.1773379, egfr_lo: -0.0059506,
           egfr_hi: 0.0625623, bp_treated: 0.0960268, statin: 0.0489115, bp_treated * sbp_hi: -0.050231,
           statin * c_nonhdl: 0.0573554, c_age * c_nonhdl: -0.0498819, c_age * c_hdl: 0.0479144,
           c_age * sbp_hi: -0.0796665, c_age * diabetes: -0.1822839, c_age * smoker: -0.1744951,
           c_age * egfr_lo: -0.0259456, c_hba1c * diabetes: 0.0695636, c_hba1c * (1 - diabetes): 0.0707541,
           hba1c IS NULL: 0.0491596}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 33, sbp: 107, total_cholesterol: 223, hdl: 69, statin: 1, egfr: 71,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 6.4}
        horizon: 30
        risk: 0.032
  uacr:
    title: PREVENT with albuminuria, coronary heart disease
    inputs:
      uacr: {unit: mg/g, range: [0.1, 25000], standard: true, optional: true}
    derived:
      ln_uacr: coalesce(ln(uacr), 0)
    strata:
      women_10:
        intercept: -4.989932
        terms:
          {c_age: 0.7614931, c_nonhdl: 0.1765755, c_hdl: -0.1996513, sbp_lo: -0.0760767, sbp_hi: 0.3374299,
           diabetes: 0.8515443, smoker: 0.5327847, egfr_lo: 0.4067587, egfr_hi: 0.0325967,
           bp_treated: 0.1879265, statin: -0.036242, bp_treated * sbp_hi: -0.0976864,
           statin * c_nonhdl: 0.0631608, c_age * c_nonhdl: -0.0644549, c_age * c_hdl: 0.0488099,
           c_age * sbp_hi: -0.0856819, c_age * diabetes: -0.2559883, c_age * smoker: -0.0825615,
           c_age * egfr_lo: -0.1357371, ln_uacr: 0.1588333, uacr IS NULL: 0.03215}
      men_10:
        intercept: -4.50564
        terms:
          {c_age: 0.7502946, c_nonhdl: 0.2509378, c_hdl: -0.1815561, sbp_lo: -0.3062719, sbp_hi: 0.2951241,
           diabetes: 0.6940439, smoker: 0.3853768, egfr_lo: 0.2541989, egfr_hi: 0.0141383,
           bp_treated: 0.1436559, statin: -0.051752, bp_treated * sbp_hi: -0.0668907,
           statin * c_nonhdl: 0.072524, c_age * c_nonhdl: -0.0501194, c_age * c_hdl: 0.0496393,
           c_age * sbp_hi: -0.0834809, c_age * diabetes: -0.2093613, c_age * smoker: -0.1194638,
           c_age * egfr_lo: -0.0585638, ln_uacr: 0.1440077, uacr IS NULL: 0.0691246}
      women_30:
        intercept: -2.958872
        terms:
          {c_age: 0.4898341, 'power(c_age, 2)': -0.0926865, c_nonhdl: 0.1833508, c_hdl: -0.201611,
           sbp_lo: 0.0091108, sbp_hi: 0.2981863, diabetes: 0.6378172, smoker: 0.3162011, egfr_lo: 0.0561023,
           egfr_hi: 0.0412012, bp_treated: 0.1482267, statin: 0.0374798, bp_treated * sbp_hi: -0.0857793,
           statin * c_nonhdl: 0.0509371, c_age * c_nonhdl: -0.0599687, c_age * c_hdl: 0.0481562,
           c_age * sbp_hi: -0.0829556, c_age * diabetes: -0.2759708, c_age * smoker: -0.1535672,
           c_age * egfr_lo: -0.0957183, ln_uacr: 0.0979522, uacr IS NULL: 0.0128614}
      men_30:
        intercept: -2.505263
        terms:
          {c_age: 0.420671, 'power(c_age, 2)': -0.0959158, c_nonhdl: 0.2588159, c_hdl: -0.1879718,
           sbp_lo: -0.0865129, sbp_hi: 0.2477111, diabetes: 0.4587997, smoker: 0.1677282, egfr_lo: -0.0654866,
           egfr_hi: 0.0537308, bp_treated: 0.0861796, statin: 0.0482722, bp_treated * sbp_hi: -0.0537927,
           statin * c_nonhdl: 0.0580566, c_age * c_nonhdl: -0.0520054, c_age * c_hdl: 0.047197,
           c_age * sbp_hi: -0.0783965, c_age * diabetes: -0.2085875, c_age * smoker: -0.1733514,
           c_age * egfr_lo: -0.0129715, ln_uacr: 0.0609433, uacr IS NULL: 0.0324875}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 34, sbp: 136, total_cholesterol: 286, hdl: 47, statin: 0, egfr: 74,
                 bp_treated: 1, smoker: 0, diabetes: 0, uacr: 74}
        horizon: 30
        risk: 0.097
  sdi:
    title: PREVENT with deprivation, coronary heart disease
    caveats:
      - The deprivation decile is that of the Social Deprivation Index of the United States. 10 is the most deprived.
    inputs:
      sdi_decile: {range: [1, 10], standard: true, optional: true}
    derived:
      sdi_4_6: coalesce(sdi_decile >= 4 AND sdi_decile < 7, false)
      sdi_7_10: coalesce(sdi_decile >= 7, false)
    strata:
      women_10:
        intercept: -4.754823
        terms:
          {c_age: 0.7583013, c_nonhdl: 0.1609442, c_hdl: -0.2079405, sbp_lo: -0.0275333, sbp_hi: 0.3427306,
           diabetes: 0.8984391, smoker: 0.4576379, egfr_lo: 0.5195616, egfr_hi: 0.0352758,
           bp_treated: 0.208945, statin: -0.0468689, bp_treated * sbp_hi: -0.0799794,
           statin * c_nonhdl: 0.1104907, c_age * c_nonhdl: -0.073155, c_age * c_hdl: 0.0466579,
           c_age * sbp_hi: -0.0893181, c_age * diabetes: -0.2583169, c_age * smoker: -0.0428336,
           c_age * egfr_lo: -0.1663626, sdi_4_6: 0.1729684, sdi_7_10: 0.2469497, sdi_decile IS NULL: 0.1678342}
      men_10:
        intercept: -4.254527
        terms:
          {c_age: 0.7373893, c_nonhdl: 0.2569383, c_hdl: -0.1900041, sbp_lo: -0.4378936, sbp_hi: 0.3091281,
           diabetes: 0.761924, smoker: 0.3312286, egfr_lo: 0.3577071, egfr_hi: 0.0122218,
           bp_treated: 0.1225093, statin: -0.0793738, bp_treated * sbp_hi: -0.0614155,
           statin * c_nonhdl: 0.0930825, c_age * c_nonhdl: -0.0543692, c_age * c_hdl: 0.0513455,
           c_age * sbp_hi: -0.0842996, c_age * diabetes: -0.2123504, c_age * smoker: -0.0917351,
           c_age * egfr_lo: -0.0781765, sdi_4_6: 0.0784806, sdi_7_10: 0.2464877, sdi_decile IS NULL: 0.1005084}
      women_30:
        intercept: -2.860998
        terms:
          {c_age: 0.4784682, 'power(c_age, 2)': -0.0949639, c_nonhdl: 0.1674501, c_hdl: -0.2114148,
           sbp_lo: 0.0615055, sbp_hi: 0.3002582, diabetes: 0.6732723, smoker: 0.2797966, egfr_lo: 0.1137308,
           egfr_hi: 0.042602, bp_treated: 0.1694184, statin: 0.0340437, bp_treated * sbp_hi: -0.0699033,
           statin * c_nonhdl: 0.0981533, c_age * c_nonhdl: -0.0686288, c_age * c_hdl: 0.0453879,
           c_age * sbp_hi: -0.0871571, c_age * diabetes: -0.2814693, c_age * smoker: -0.1043265,
           c_age * egfr_lo: -0.1106839, sdi_4_6: 0.1382642, sdi_7_10: 0.1991519, sdi_decile IS NULL: 0.1338539}
      men_30:
        intercept: -2.459219
        terms:
          {c_age: 0.3865174, 'power(c_age, 2)': -0.0992772, c_nonhdl: 0.2645934, c_hdl: -0.1979722,
           sbp_lo: -0.2006683, sbp_hi: 0.253011, diabetes: 0.5076949, smoker: 0.1515368, egfr_lo: -0.0358612,
           egfr_hi: 0.0544152, bp_treated: 0.0561007, statin: 0.0267945, bp_treated * sbp_hi: -0.0526596,
           statin * c_nonhdl: 0.0780779, c_age * c_nonhdl: -0.056841, c_age * c_hdl: 0.0482751,
           c_age * sbp_hi: -0.079012, c_age * diabetes: -0.2168168, c_age * smoker: -0.1342293,
           c_age * egfr_lo: -0.0099119, sdi_4_6: 0.025501, sdi_7_10: 0.1560926, sdi_decile IS NULL: 0.0400473}
    examples:
      - source: Computed by the package preventr
        person: {sex: female, age: 39, sbp: 128, total_cholesterol: 280, hdl: 66, statin: 1, egfr: 44,
                 bp_treated: 0, smoker: 0, diabetes: 0, sdi_decile: 1}
        horizon: 30
        risk: 0.043
  full:
    title: PREVENT full model, coronary heart disease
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
        intercept: -5.131505
        terms:
          {c_age: 0.7544208, c_nonhdl: 0.1403589, c_hdl: -0.1954699, sbp_lo: -0.0021814, sbp_hi: 0.3127753,
           diabetes: 0.523075, smoker: 0.4594228, egfr_lo: 0.4173237, egfr_hi: 0.0385169,
           bp_treated: 0.198164, statin: -0.0557405, bp_treated * sbp_hi: -0.0940465,
           statin * c_nonhdl: 0.0844888, c_age * c_nonhdl: -0.0630114, c_age * c_hdl: 0.0473455,
           c_age * sbp_hi: -0.0801956, c_age * diabetes: -0.2002523, c_age * smoker: -0.0484742,
           c_age * egfr_lo: -0.1455343, sdi_4_6: 0.1651771, sdi_7_10: 0.2276, sdi_decile IS NULL: 0.1602508,
           ln_uacr: 0.1406282, uacr IS NULL: 0.032372, c_hba1c * diabetes: 0.1656628,
           c_hba1c * (1 - diabetes): 0.1586376, hba1c IS NULL: 0.0266703}
      men_10:
        intercept: -4.629874
        terms:
          {c_age: 0.7335852, c_nonhdl: 0.2403104, c_hdl: -0.1822238, sbp_lo: -0.414886, sbp_hi: 0.2880084,
           diabetes: 0.4937277, smoker: 0.3326075, egfr_lo: 0.2586836, egfr_hi: 0.0124978,
           bp_treated: 0.1132755, statin: -0.0823542, bp_treated * sbp_hi: -0.0718794,
           statin * c_nonhdl: 0.0765924, c_age * c_nonhdl: -0.0489011, c_age * c_hdl: 0.0531464,
           c_age * sbp_hi: -0.0813293, c_age * diabetes: -0.1679294, c_age * smoker: -0.0927969,
           c_age * egfr_lo: -0.0677064, sdi_4_6: 0.0705264, sdi_7_10: 0.2306082, sdi_decile IS NULL: 0.094206,
           ln_uacr: 0.1354182, uacr IS NULL: 0.0759494, c_hba1c * diabetes: 0.116195,
           c_hba1c * (1 - diabetes): 0.0991112, hba1c IS NULL: 0.0213677}
      women_30:
        intercept: -3.099189
        terms:
          {c_age: 0.47488, 'power(c_age, 2)': -0.0950733, c_nonhdl: 0.1472475, c_hdl: -0.1993519,
           sbp_lo: 0.085684, sbp_hi: 0.2781393, diabetes: 0.3939798, smoker: 0.2832155, egfr_lo: 0.0585928,
           egfr_hi: 0.0452655, bp_treated: 0.1634427, statin: 0.0242915, bp_treated * sbp_hi: -0.0836302,
           statin * c_nonhdl: 0.0714966, c_age * c_nonhdl: -0.0586624, c_age * c_hdl: 0.0469044,
           c_age * sbp_hi: -0.0777709, c_age * diabetes: -0.2216709, c_age * smoker: -0.1092446,
           c_age * egfr_lo: -0.0992136, sdi_4_6: 0.1325148, sdi_7_10: 0.1837377,
           sdi_decile IS NULL: 0.1285162, ln_uacr: 0.0827556, uacr IS NULL: 0.0116095,
           c_hba1c * diabetes: 0.1200107, c_hba1c * (1 - diabetes): 0.1162423, hba1c IS NULL: 0.0378343}
      men_30:
        intercept: -2.643083
        terms:
          {c_age: 0.3858298, 'power(c_age, 2)': -0.0994131, c_nonhdl: 0.2479637, c_hdl: -0.1913328,
           sbp_lo: -0.1837089, sbp_hi: 0.2417551, diabetes: 0.3599971, smoker: 0.1581048, egfr_lo: -0.0707959,
           egfr_hi: 0.054403, bp_treated: 0.0539143, statin: 0.0214637, bp_treated * sbp_hi: -0.0603516,
           statin * c_nonhdl: 0.0616356, c_age * c_nonhdl: -0.0517511, c_age * c_hdl: 0.0506964,
           c_age * sbp_hi: -0.0754965, c_age * diabetes: -0.1773555, c_age * smoker: -0.1355626,
           c_age * egfr_lo: -0.007771, sdi_4_6: 0.0213662, sdi_7_10: 0.1468633, sdi_decile IS NULL: 0.0369637,
           ln_uacr: 0.0548478, uacr IS NULL: 0.0362993, c_hba1c * diabetes: 0.0656365,
           c_hba1c * (1 - diabetes): 0.0621508, hba1c IS NULL: 0.0457156}
    examples:
      - source: Computed by the package preventr
        person: {sex: male, age: 54, sbp: 163, total_cholesterol: 214, hdl: 38, statin: 1, egfr: 84,
                 bp_treated: 1, smoker: 0, diabetes: 1, hba1c: 9.5, uacr: 355, sdi_decile: 2}
        horizon: 30
        risk: 0.319
