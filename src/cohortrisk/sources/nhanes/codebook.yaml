# NHANES 1999-2010: its files, its codes, and how each measure follows from them.
# Variable names and codes are those of the National Center for Health Statistics (NCHS).

cycles: [1999-2000, 2001-2002, 2003-2004, 2005-2006, 2007-2008, 2009-2010]

# `files` has a name for each cycle, or null where the component does not exist.
# A variable's `missing` codes mean refused or unknown. Any other value outside `valid` is an error.
components:
  demographics:
    files: [DEMO, DEMO_B, DEMO_C, DEMO_D, DEMO_E, DEMO_F]
    variables:
      RIDSTATR: {valid: [1, 2]}
      RIAGENDR: {valid: [1, 2]}
      RIDAGEYR: {valid: [0, 85]}
      RIDRETH1: {valid: [1, 5]}
      SDMVSTRA: {}
      SDMVPSU: {}
      WTMEC2YR: {}
      WTMEC4YR: {optional: true}
  mortality:
    files:
      - NHANES_1999_2000_MORT_2019_PUBLIC
      - NHANES_2001_2002_MORT_2019_PUBLIC
      - NHANES_2003_2004_MORT_2019_PUBLIC
      - NHANES_2005_2006_MORT_2019_PUBLIC
      - NHANES_2007_2008_MORT_2019_PUBLIC
      - NHANES_2009_2010_MORT_2019_PUBLIC
    lists_everyone: true
    layout:  # First and last character, from 1.
      SEQN: [1, 6]
      MORTSTAT: [16, 16]
      UCOD_LEADING: [17, 19]
      PERMTH_EXM: [46, 48]
    variables:
      MORTSTAT: {valid: [0, 1]}
      UCOD_LEADING: {valid: [1, 10]}
      PERMTH_EXM: {valid: [0, 260]}
  body:
    files: [BMX, BMX_B, BMX_C, BMX_D, BMX_E, BMX_F]
    variables: {BMXBMI: {}, BMXWT: {optional: true}, BMXHT: {optional: true}}
  pressure:
    files: [BPX, BPX_B, BPX_C, BPX_D, BPX_E, BPX_F]
    variables:
      BPXSY1: &reading {missing: [0]}  # A diastolic of 0: the sounds never ceased.
      BPXSY2: *reading
      BPXSY3: *reading
      BPXSY4: *reading
      BPXDI1: *reading
      BPXDI2: *reading
      BPXDI3: *reading
      BPXDI4: *reading
  treatment:
    files: [BPQ, BPQ_B, BPQ_C, BPQ_D, BPQ_E, BPQ_F]
    variables:
      BPQ020: &yes_no {valid: [1, 2], missing: [7, 9]}
      BPQ040A: *yes_no
      BPQ050A: *yes_no
      BPQ060: *yes_no
      BPQ080: *yes_no
      BPQ090D: *yes_no
      BPQ100D: *yes_no
  cholesterol:
    files: [LAB13, L13_B, L13_C, TCHOL_D, TCHOL_E, TCHOL_F]
    variables: {LBXTC: {}}
  hdl:
    files: [LAB13, L13_B, L13_C, HDL_D, HDL_E, HDL_F]
    variables: {LBDHDD: {also: [LBDHDL, LBXHDD]}}
  ldl:
    files: [LAB13AM, L13AM_B, L13AM_C, TRIGLY_D, TRIGLY_E, TRIGLY_F]
    variables: {LBDLDL: {}, LDL_WEIGHT: {also: [WTSAF2YR]}}
  glucose:
    files: [LAB10AM, L10AM_B, L10AM_C, GLU_D, GLU_E, GLU_F]
    variables: {LBXGLU: {}, GLUCOSE_WEIGHT: {also: [WTSAF2YR]}}
  hba1c:
    files: [LAB10, L10_B, L10_C, GHB_D, GHB_E, GHB_F]
    variables: {LBXGH: {}}
  biochemistry:
    files: [LAB18, L40_B, L40_C, BIOPRO_D, BIOPRO_E, BIOPRO_F]
    variables: {LBXSCR: {also: [LBDSCR]}}
  diabetes:
    files: [DIQ, DIQ_B, DIQ_C, DIQ_D, DIQ_E, DIQ_F]
    variables:
      DIQ010: &three_answers {valid: [1, 3], missing: [7, 9]}
  conditions:
    files: [MCQ, MCQ_B, MCQ_C, MCQ_D, MCQ_E, MCQ_F]
    variables:
      MCQ160B: *yes_no
      MCQ160C: *yes_no
      MCQ160D: *yes_no
      MCQ160E: *yes_no
      MCQ160F: *yes_no
      MCQ250G: *yes_no
      MCQ260GA: {valid: [1, 99]}  # Mother. 77 or 99 here stands for the whole list of relatives.
      MCQ260GB: {valid: [2, 2]}  # Father
      MCQ260GG: {valid: [7, 7]}  # Brother
      MCQ260GH: {valid: [8, 8]}  # Sister
      MCQ300A: *yes_no
  smoking:
    files: [SMQ, SMQ_B, SMQ_C, SMQ_D, SMQ_E, SMQ_F]
    variables:
      SMQ020: *yes_no
      SMQ040: *three_answers
      SMD641: {also: [SMD080], valid: [0, 30], missing: [77, 99]}
      SMD650: {also: [SMD090], valid: [0, 95], missing: [777, 999]}
  alcohol:
    files: [ALQ, ALQ_B, ALQ_C, ALQ_D, ALQ_E, ALQ_F]
    variables:
      ALQ110: *yes_no
      ALQ120Q: &days_a_year {valid: [0, 366], missing: [777, 999, 7777, 9999]}
      ALQ120U: *three_answers
      ALQ130: {valid: [0, 95], missing: [77, 99, 777, 999]}
      ALQ140Q: *days_a_year
      ALQ140U: *three_answers
  activity:
    files: [PAQ, PAQ_B, PAQ_C, PAQ_D, PAQ_E, PAQ_F]
    variables:
      PAD020: *three_answers
      PAQ050Q: &amount {valid: [0, 1440], missing: [7777, 9999, 77777, 99999]}
      PAQ050U: *three_answers
      PAD080: *amount
      PAQ100: *three_answers
      PAD120: *amount
      PAD160: *amount
      PAD200: *three_answers
      PAD320: *three_answers
      PAQ605: *yes_no
      PAQ610: &days_a_week {valid: [0, 7], missing: [77, 99]}
      PAD615: *amount
      PAQ620: *yes_no
      PAQ625: *days_a_week
      PAD630: *amount
      PAQ635: *yes_no
      PAQ640: *days_a_week
      PAD645: *amount
      PAQ650: *yes_no
      PAQ655: *days_a_week
      PAD660: *amount
      PAQ665: *yes_no
      PAQ670: *days_a_week
      PAD675: *amount
  leisure_activities:  # A row for each activity of a person. A sum is unknown if any of its terms is.
    files: [PAQIAF, PAQIAF_B, PAQIAF_C, PAQIAF_D, null, null]
    variables: {PADLEVEL: {valid: [1, 2]}, PADTIMES: *amount, PADDURAT: *amount, PADMETS: {}}
    sums:
      LISTED_MODERATE: CASE WHEN PADLEVEL = 1 THEN PADTIMES * PADDURAT ELSE 0 END
      LISTED_VIGOROUS: CASE WHEN PADLEVEL = 2 THEN PADTIMES * PADDURAT ELSE 0 END
      LISTED_MET: PADTIMES * PADDURAT * PADMETS
  nutrients:
    files: [DRXTOT, DRXTOT_B, DR1TOT_C, DR1TOT_D, DR1TOT_E, DR1TOT_F]
    variables:
      DR1DRSTZ: {also: [DRDDRSTS, DRDDRSTZ], valid: [1, 5]}
      DR1TP205: {also: [DRXTP205]}
      DR1TP226: {also: [DRXTP226]}
  food_groups:  # From the US Department of Agriculture, in cup and ounce equivalents.
    files: [null, null, pyr_tot_d1, fped_dr1tot_0506, fped_dr1tot_0708, fped_dr1tot_0910]
    variables:
      FOOD_STATUS: {also: [DR1DRSTZ], valid: [1, 5]}
      F_CITMLB: {also: [DR1T_F_CITMLB]}
      F_OTHER: {also: [DR1T_F_OTHER]}
      V_TOTAL: {also: [DR1T_V_TOTAL]}
      V_POTATO: {also: [DR1T_V_STARCHY_POTATO]}
      V_STARCY: {also: [DR1T_V_STARCHY_OTHER]}
      LEGUMES: {also: [DR1T_V_LEGUMES]}
      M_NUTSD: {also: [DR1T_PF_NUTSDS]}

# Who is left out, in order, with the condition for staying.
eligible:
  Under 20, the youngest age at which every question is asked: RIDAGEYR >= 20
  Interviewed but not examined: RIDSTATR = 2

# SQL over the variables and the columns above it. A mapping gives the expression in use from each cycle
# onwards. A name that starts with _ is a working column. Conditions become 0 and 1. As SQL's AND and OR give
# null only where the answer is open, they express the skip patterns.
columns:
  sex: CASE RIAGENDR WHEN 1 THEN 'male' WHEN 2 THEN 'female' END
  age: RIDAGEYR
  age_top_coded: {1999-2000: RIDAGEYR = 85, 2007-2008: RIDAGEYR = 80}
  stratum: CAST(SDMVSTRA AS BIGINT)
  cluster: CAST(SDMVSTRA * 10 + SDMVPSU AS BIGINT)  # NCHS numbers the units afresh in each stratum.
  race: CASE WHEN RIDRETH1 = 3 THEN 'white' WHEN RIDRETH1 = 4 THEN 'black' WHEN RIDRETH1 > 0 THEN 'other' END

  # Whole months from the exam. A death in month 0 is put at half a month, so that it follows the exam.
  follow_up_months: CASE WHEN PERMTH_EXM = 0 THEN 0.5 ELSE PERMTH_EXM END
  death: MORTSTAT = 1
  cause: >-
    CASE WHEN UCOD_LEADING = 1 THEN 'heart' WHEN UCOD_LEADING = 2 THEN 'cancer'
    WHEN UCOD_LEADING = 5 THEN 'stroke' WHEN UCOD_LEADING > 0 THEN 'other'
    WHEN MORTSTAT = 1 THEN 'unknown' WHEN MORTSTAT = 0 THEN 'alive' END

  bmi: BMXBMI
  weight_kg: BMXWT
  height_cm: BMXHT
  sbp: >-
    (COALESCE(BPXSY1, 0) + COALESCE(BPXSY2, 0) + COALESCE(BPXSY3, 0) + COALESCE(BPXSY4, 0)) / NULLIF(
    COALESCE(SIGN(BPXSY1), 0) + COALESCE(SIGN(BPXSY2), 0) + COALESCE(SIGN(BPXSY3), 0) + COALESCE(SIGN(BPXSY4), 0), 0)
  dbp: >-
    (COALESCE(BPXDI1, 0) + COALESCE(BPXDI2, 0) + COALESCE(BPXDI3, 0) + COALESCE(BPXDI4, 0)) / NULLIF(
    COALESCE(SIGN(BPXDI1), 0) + COALESCE(SIGN(BPXDI2), 0) + COALESCE(SIGN(BPXDI3), 0) + COALESCE(SIGN(BPXDI4), 0), 0)
  bp_treated: BPQ020 = 1 AND BPQ040A = 1 AND BPQ050A = 1
  total_cholesterol: LBXTC
  hdl: LBDHDD
  lipid_treated: BPQ060 = 1 AND BPQ080 = 1 AND BPQ090D = 1 AND BPQ100D = 1
  # Only those who fasted have a fasting weight above 0.
  ldl: CASE WHEN LDL_WEIGHT > 0 THEN LBDLDL END
  glucose: CASE WHEN GLUCOSE_WEIGHT > 0 THEN LBXGLU END
  hba1c: LBXGH
  diabetes: DIQ010 = 1  # 3 is borderline.

  # NCHS's corrections to standard creatinine, then the CKD-EPI equation of 2021 (N Engl J Med 385:1737).
  creatinine:
    1999-2000: 1.013 * LBXSCR + 0.147
    2001-2002: LBXSCR
    2005-2006: 0.978 * LBXSCR - 0.016
    2007-2008: LBXSCR
  _ratio: creatinine / CASE sex WHEN 'female' THEN 0.7 ELSE 0.9 END
  egfr: >-
    142 * POWER(_ratio, CASE WHEN _ratio > 1 THEN -1.2 WHEN sex = 'female' THEN -0.241 ELSE -0.302 END)
    * POWER(0.9938, age) * CASE sex WHEN 'female' THEN 1.012 ELSE 1 END

  prior_chd: MCQ160C = 1 OR MCQ160D = 1 OR MCQ160E = 1
  prior_stroke: MCQ160F = 1
  prior_cvd: prior_chd = 1 OR prior_stroke = 1 OR MCQ160B = 1
  family_history:  # A heart attack or angina before 50. Until 2004 the question took in grandparents too.
    1999-2000: >-
      CASE WHEN MCQ250G = 2 THEN FALSE WHEN MCQ250G = 1 AND COALESCE(MCQ260GA, 1) = 1
      THEN COALESCE(MCQ260GA, MCQ260GB, MCQ260GG, MCQ260GH) IS NOT NULL END
    2005-2006: MCQ300A = 1

  smoker: SMQ020 = 1 AND SMQ040 <= 2
  former_smoker: SMQ020 = 1 AND SMQ040 = 3
  cigarettes: CASE WHEN smoker = 0 OR SMD641 = 0 THEN 0 ELSE SMD650 * SMD641 / 30 END

  # Days in the past year. Someone who has not had 12 drinks in their life is asked no more.
  _drinking_days: >-
    CASE WHEN ALQ110 = 2 OR ALQ120Q = 0 THEN 0
    ELSE ALQ120Q * CASE ALQ120U WHEN 1 THEN 365.0 / 7 WHEN 2 THEN 12 WHEN 3 THEN 1 END END
  _heavy_days: >-
    CASE WHEN _drinking_days = 0 OR ALQ140Q = 0 THEN 0
    ELSE ALQ140Q * CASE ALQ140U WHEN 1 THEN 365.0 / 7 WHEN 2 THEN 12 WHEN 3 THEN 1 END END
  alcohol: CASE WHEN _drinking_days = 0 THEN 0 ELSE 14 * ALQ130 * _drinking_days / 365 END  # 14 g a drink
  # Monthly or more. The question is on five drinks, so a woman's four are found from her usual number.
  binge_drinking: _heavy_days >= 12 OR (sex = 'female' AND ALQ130 >= 4 AND _drinking_days >= 12)
  regular_alcohol: _drinking_days >= 156  # 3 days in each of 52 weeks

  # Minutes a week, with the MET scores that NCHS suggests. Until 2006 the questions cover 30 days, and ask
  # about tasks in the home and yard but not the time at work. The answer 3 is "unable to".
  _moderate_leisure:
    1999-2000: CASE WHEN PAD320 > 1 THEN 0 WHEN PAD320 = 1 THEN LISTED_MODERATE * 7 / 30 END
    2007-2008: CASE WHEN PAQ665 = 2 THEN 0 ELSE PAQ670 * PAD675 END
  _vigorous_leisure:
    1999-2000: CASE WHEN PAD200 > 1 THEN 0 WHEN PAD200 = 1 THEN LISTED_VIGOROUS * 7 / 30 END
    2007-2008: CASE WHEN PAQ650 = 2 THEN 0 ELSE PAQ655 * PAD660 END
  _travel:
    1999-2000: >-
      CASE WHEN PAD020 > 1 THEN 0
      ELSE PAD080 * PAQ050Q * CASE PAQ050U WHEN 1 THEN 7 WHEN 2 THEN 1 WHEN 3 THEN 7.0 / 30 END END
    2007-2008: CASE WHEN PAQ635 = 2 THEN 0 ELSE PAQ640 * PAD645 END
  _moderate_work:
    1999-2000: CASE WHEN PAQ100 > 1 THEN 0 ELSE PAD120 * PAD160 * 7 / 30 END
    2007-2008: CASE WHEN PAQ620 = 2 THEN 0 ELSE PAQ625 * PAD630 END
  _moderate: _moderate_leisure + _moderate_work + _travel
  _vigorous:
    1999-2000: _vigorous_leisure
    2007-2008: _vigorous_leisure + CASE WHEN PAQ605 = 2 THEN 0 ELSE PAQ610 * PAD615 END
  _met_minutes:
    1999-2000: >-
      CASE WHEN _moderate_leisure + _vigorous_leisure = 0 THEN 0 ELSE LISTED_MET * 7 / 30 END
      + 4 * _travel + 4.5 * _moderate_work
    2007-2008: 4 * _moderate + 8 * _vigorous
  activity: >-
    CASE WHEN _moderate + _vigorous + _met_minutes IS NULL THEN NULL
    WHEN _vigorous >= 60 AND _met_minutes >= 1600 THEN 'high'
    WHEN (_moderate >= 150 OR _vigorous >= 60) AND _met_minutes >= 600 THEN 'moderate'
    WHEN _met_minutes > 0 THEN 'low' ELSE 'inactive' END
  regular_exercise: _moderate_leisure + _vigorous_leisure >= 240

  # One day's recall, where its status is 1 (reliable).
  omega3: CASE WHEN DR1DRSTZ = 1 THEN DR1TP205 + DR1TP226 END
  _fruit_cups:  # Without juice. 2003-2004 does not part them, so it takes the share of 2005-2006.
    2003-2004: CASE WHEN FOOD_STATUS = 1 THEN 0.64 * (F_CITMLB + F_OTHER) END
    2005-2006: CASE WHEN FOOD_STATUS = 1 THEN F_CITMLB + F_OTHER END
  _vegetable_cups:  # With legumes, and without starchy vegetables. Rounded parts can pass their total.
    2003-2004: CASE WHEN FOOD_STATUS = 1 THEN ABS(V_TOTAL - V_POTATO - V_STARCY) + LEGUMES END
  # The grams in an equivalent give adults of 25 or more in 2009-2010 the means that Micha et al. report for
  # 2009-2012 (JAMA 2017;317:912, Table 1): 115, 182.5 and 11.7 g a day.
  fruit: {2003-2004: 150 * _fruit_cups}
  vegetables: {2003-2004: 143 * _vegetable_cups}
  nuts:
    2003-2004: CASE WHEN FOOD_STATUS = 1 THEN 16.9 * M_NUTSD END
  daily_fruit_vegetables:  # Half a cup is a serving.
    2003-2004: CASE WHEN _fruit_cups + _vegetable_cups >= 0 THEN _fruit_cups >= 0.5 AND _vegetable_cups >= 0.5 END

# Counted in the checks.
remarks:
  - subject: age
    where: age_top_coded = 1
    message: Ages are top-coded at 85, and at 80 from 2007. These people enter at that age and may be older.
  - subject: death
    where: follow_up_months = 0.5
    message: Follow-up is in whole months, and was 0 for these people. It is taken as half a month.
  - subject: death
    where: death IS NULL
    message: These people are not linked to death records, so they have no follow-up.
  - subject: death
    where: cause = 'unknown'
    message: These people died of an unrecorded cause. They count as deaths, but not as deaths of any one cause.
