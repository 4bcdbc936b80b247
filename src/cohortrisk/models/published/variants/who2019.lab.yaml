# The laboratory-based model, for people without CVD. Each cause has its own Cox model, which is
# recalibrated to a region's rates of 2017 from the Global Burden of Disease study. The figures are those
# of the working group's Stata program whocvdrisk. See docs/models.md for the terms of use.
format_version: 1
id: who2019.lab
citation: WHO CVD Risk Chart Working Group. Lancet Glob Health 2019;7:e1332-e1345
outcome: >-
  Fatal or non-fatal cardiovascular disease: myocardial infarction, CHD death or stroke
risk_type: net
family: cox
ages: [40, 75]
horizons: [10]
inputs:
  sbp: {unit: mmHg}
  total_cholesterol: {unit: mmol/L}
  smoker: {}
  diabetes: {}
derived:
  c_age: age - 60
  c_sbp: sbp - 120
  c_tc: total_cholesterol - 6
causes: independent
strata:
  women_chd:
    where: sex = 'female'
    cause: chd
    baseline_survival: 0.9894159
    mean_lp: 0
    terms:
      c_age: 0.1020713
      c_tc: 0.2050377
      c_sbp: 0.015823
      diabetes: 1.070358
      smoker: 1.053223
      c_age * c_tc: -0.0051932
      c_age * c_sbp: -0.0001378
      c_age * diabetes: -0.0234174
      c_age * smoker: -0.0332666
  women_stroke:
    where: sex = 'female'
    cause: stroke
    baseline_survival: 0.9890569
    mean_lp: 0
    terms:
      c_age: 0.1056632
      c_tc: 0.0257782
      c_sbp: 0.0206278
      diabetes: 0.8581998
      smoker: 0.7443627
      c_age * c_tc: -0.0021387
      c_age * c_sbp: -0.0004897
      c_age * diabetes: -0.0209826
      c_age * smoker: -0.0200822
  men_chd:
    where: sex = 'male'
    cause: chd
    baseline_survival: 0.9540108
    mean_lp: 0
    terms:
      c_age: 0.0719227
      c_tc: 0.2284944
      c_sbp: 0.0132183
      diabetes: 0.6410114
      smoker: 0.5638109
      c_age * c_tc: -0.0045806
      c_age * c_sbp: -0.0001576
      c_age * diabetes: -0.0124966
      c_age * smoker: -0.0182545
  men_stroke:
    where: sex = 'male'
    cause: stroke
    baseline_survival: 0.9849257
    mean_lp: 0
    terms:
      c_age: 0.0986578
      c_tc: 0.029526
      c_sbp: 0.0222629
      diabetes: 0.6268712
      smoker: 0.4981217
      c_age * c_tc: 0.00142
      c_age * c_sbp: -0.0004147
      c_age * diabetes: -0.026302
      c_age * smoker: -0.0150561
variants:
  andean_latin_america:
    title: WHO 2019, laboratory-based, Andean Latin America
    strata:
      women_chd: {recalibration: {intercept: -0.956228, slope: 0.668832}}
      women_stroke: {recalibration: {intercept: -1.578369, slope: 0.518482}}
      men_chd: {recalibration: {intercept: -0.704151, slope: 0.916193}}
      men_stroke: {recalibration: {intercept: -1.38208, slope: 0.583282}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 72.5, sbp: 170, total_cholesterol: 6.5, smoker: 1, diabetes: 0}
        risk: 0.17
        tolerance: 0.005
  australasia:
    title: WHO 2019, laboratory-based, Australasia
    strata:
      women_chd: {recalibration: {intercept: -0.109731, slope: 0.822741}}
      women_stroke: {recalibration: {intercept: -0.572704, slope: 0.830556}}
      men_chd: {recalibration: {intercept: -0.266234, slope: 0.761975}}
      men_stroke: {recalibration: {intercept: -0.73359, slope: 0.798137}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 72.5, sbp: 130, total_cholesterol: 3.5, smoker: 1, diabetes: 1}
        risk: 0.26
        tolerance: 0.005
  caribbean:
    title: WHO 2019, laboratory-based, Caribbean
    strata:
      women_chd: {recalibration: {intercept: -0.48618, slope: 0.699319}}
      women_stroke: {recalibration: {intercept: -1.1154, slope: 0.584766}}
      men_chd: {recalibration: {intercept: -0.323423, slope: 0.955704}}
      men_stroke: {recalibration: {intercept: -0.924127, slope: 0.662897}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 72.5, sbp: 190, total_cholesterol: 4.5, smoker: 1, diabetes: 0}
        risk: 0.3
        tolerance: 0.005
  central_asia:
    title: WHO 2019, laboratory-based, Central Asia
    strata:
      women_chd: {recalibration: {intercept: 1.732136, slope: 1.18894}}
      women_stroke: {recalibration: {intercept: -0.477297, slope: 0.668167}}
      men_chd: {recalibration: {intercept: 1.744846, slope: 1.471273}}
      men_stroke: {recalibration: {intercept: -0.539188, slope: 0.675744}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 57.5, sbp: 190, total_cholesterol: 6.5, smoker: 1, diabetes: 1}
        risk: 0.83
        tolerance: 0.005
  central_europe:
    title: WHO 2019, laboratory-based, Central Europe
    strata:
      women_chd: {recalibration: {intercept: 1.026652, slope: 1.089334}}
      women_stroke: {recalibration: {intercept: 0.186559, slope: 0.88351}}
      men_chd: {recalibration: {intercept: 0.361827, slope: 1.081395}}
      men_stroke: {recalibration: {intercept: -0.093003, slope: 0.798396}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 47.5, sbp: 190, total_cholesterol: 6.5, smoker: 1, diabetes: 1}
        risk: 0.51
        tolerance: 0.005
  central_latin_america:
    title: WHO 2019, laboratory-based, Central Latin America
    strata:
      women_chd: {recalibration: {intercept: -0.614374, slope: 0.707033}}
      women_stroke: {recalibration: {intercept: -1.46049, slope: 0.546575}}
      men_chd: {recalibration: {intercept: -0.440571, slope: 0.947417}}
      men_stroke: {recalibration: {intercept: -1.299056, slope: 0.619826}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 62.5, sbp: 150, total_cholesterol: 6.5, smoker: 1, diabetes: 0}
        risk: 0.12
        tolerance: 0.005
  central_sub_saharan_africa:
    title: WHO 2019, laboratory-based, Central Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.110244, slope: 0.751098}}
      women_stroke: {recalibration: {intercept: -0.774074, slope: 0.650372}}
      men_chd: {recalibration: {intercept: -0.375942, slope: 0.899162}}
      men_stroke: {recalibration: {intercept: -0.793862, slope: 0.686617}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 72.5, sbp: 150, total_cholesterol: 6.5, smoker: 1, diabetes: 0}
        risk: 0.25
        tolerance: 0.005
  east_asia:
    title: WHO 2019, laboratory-based, East Asia
    strata:
      women_chd: {recalibration: {intercept: -0.421004, slope: 0.773638}}
      women_stroke: {recalibration: {intercept: -0.259767, slope: 0.596766}}
      men_chd: {recalibration: {intercept: -0.362504, slope: 1.08124}}
      men_stroke: {recalibration: {intercept: 0.138899, slope: 0.712616}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 57.5, sbp: 170, total_cholesterol: 6.5, smoker: 1, diabetes: 1}
        risk: 0.35
        tolerance: 0.005
  eastern_europe:
    title: WHO 2019, laboratory-based, Eastern Europe
    strata:
      women_chd: {recalibration: {intercept: 0.772316, slope: 0.886841}}
      women_stroke: {recalibration: {intercept: -0.195745, slope: 0.690694}}
      men_chd: {recalibration: {intercept: 0.038105, slope: 0.790443}}
      men_stroke: {recalibration: {intercept: -0.400796, slope: 0.661866}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 67.5, sbp: 190, total_cholesterol: 3.5, smoker: 0, diabetes: 1}
        risk: 0.39
        tolerance: 0.005
  eastern_sub_saharan_africa:
    title: WHO 2019, laboratory-based, Eastern Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.910752, slope: 0.615794}}
      women_stroke: {recalibration: {intercept: -0.960362, slope: 0.633717}}
      men_chd: {recalibration: {intercept: -0.457523, slope: 0.878693}}
      men_stroke: {recalibration: {intercept: -0.791882, slope: 0.693194}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 42.5, sbp: 170, total_cholesterol: 7.5, smoker: 1, diabetes: 1}
        risk: 0.24
        tolerance: 0.005
  high_income_asia_pacific:
    title: WHO 2019, laboratory-based, High-income Asia Pacific
    strata:
      women_chd: {recalibration: {intercept: -0.200948, slope: 0.862272}}
      women_stroke: {recalibration: {intercept: -1.102772, slope: 0.586676}}
      men_chd: {recalibration: {intercept: -0.645027, slope: 0.834566}}
      men_stroke: {recalibration: {intercept: -1.245585, slope: 0.493417}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 62.5, sbp: 190, total_cholesterol: 6.5, smoker: 1, diabetes: 1}
        risk: 0.37
        tolerance: 0.005
  high_income_north_america:
    title: WHO 2019, laboratory-based, High-income North America
    strata:
      women_chd: {recalibration: {intercept: -0.158155, slope: 0.708924}}
      women_stroke: {recalibration: {intercept: -0.580827, slope: 0.72191}}
      men_chd: {recalibration: {intercept: -0.225242, slope: 0.753456}}
      men_stroke: {recalibration: {intercept: -0.708959, slope: 0.699448}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 57.5, sbp: 190, total_cholesterol: 6.5, smoker: 0, diabetes: 1}
        risk: 0.23
        tolerance: 0.005
  north_africa_and_middle_east:
    title: WHO 2019, laboratory-based, North Africa and Middle East
    strata:
      women_chd: {recalibration: {intercept: -0.145079, slope: 0.579259}}
      women_stroke: {recalibration: {intercept: -0.559112, slope: 0.583648}}
      men_chd: {recalibration: {intercept: 0.241589, slope: 0.87563}}
      men_stroke: {recalibration: {intercept: -0.330098, slope: 0.705291}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 72.5, sbp: 170, total_cholesterol: 3.5, smoker: 0, diabetes: 1}
        risk: 0.36
        tolerance: 0.005
  oceania:
    title: WHO 2019, laboratory-based, Oceania
    strata:
      women_chd: {recalibration: {intercept: -0.781308, slope: 0.675226}}
      women_stroke: {recalibration: {intercept: -0.724289, slope: 0.56931}}
      men_chd: {recalibration: {intercept: -0.799092, slope: 0.808113}}
      men_stroke: {recalibration: {intercept: -0.585491, slope: 0.623521}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 47.5, sbp: 190, total_cholesterol: 7.5, smoker: 1, diabetes: 1}
        risk: 0.33
        tolerance: 0.005
  south_asia:
    title: WHO 2019, laboratory-based, South Asia
    strata:
      women_chd: {recalibration: {intercept: -0.452344, slope: 0.674984}}
      women_stroke: {recalibration: {intercept: -1.153746, slope: 0.567006}}
      men_chd: {recalibration: {intercept: -0.183093, slope: 0.937562}}
      men_stroke: {recalibration: {intercept: -1.309626, slope: 0.556471}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 52.5, sbp: 190, total_cholesterol: 4.5, smoker: 1, diabetes: 1}
        risk: 0.26
        tolerance: 0.005
  southeast_asia:
    title: WHO 2019, laboratory-based, Southeast Asia
    strata:
      women_chd: {recalibration: {intercept: -0.444916, slope: 0.784497}}
      women_stroke: {recalibration: {intercept: -0.802251, slope: 0.595501}}
      men_chd: {recalibration: {intercept: -0.164317, slope: 1.092762}}
      men_stroke: {recalibration: {intercept: -0.614515, slope: 0.665658}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 62.5, sbp: 190, total_cholesterol: 4.5, smoker: 1, diabetes: 0}
        risk: 0.19
        tolerance: 0.005
  southern_latin_america:
    title: WHO 2019, laboratory-based, Southern Latin America
    strata:
      women_chd: {recalibration: {intercept: 0.01782, slope: 0.911128}}
      women_stroke: {recalibration: {intercept: -0.980857, slope: 0.681664}}
      men_chd: {recalibration: {intercept: -0.287224, slope: 0.833917}}
      men_stroke: {recalibration: {intercept: -1.013868, slope: 0.655572}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 67.5, sbp: 190, total_cholesterol: 5.5, smoker: 0, diabetes: 0}
        risk: 0.23
        tolerance: 0.005
  southern_sub_saharan_africa:
    title: WHO 2019, laboratory-based, Southern Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.733379, slope: 0.631113}}
      women_stroke: {recalibration: {intercept: -0.860969, slope: 0.630174}}
      men_chd: {recalibration: {intercept: -0.379288, slope: 0.928763}}
      men_stroke: {recalibration: {intercept: -0.920996, slope: 0.678505}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 52.5, sbp: 170, total_cholesterol: 6.5, smoker: 1, diabetes: 1}
        risk: 0.23
        tolerance: 0.005
  tropical_latin_america:
    title: WHO 2019, laboratory-based, Tropical Latin America
    strata:
      women_chd: {recalibration: {intercept: -1.104266, slope: 0.673942}}
      women_stroke: {recalibration: {intercept: -1.441056, slope: 0.509555}}
      men_chd: {recalibration: {intercept: -0.8862, slope: 0.852579}}
      men_stroke: {recalibration: {intercept: -1.020633, slope: 0.606602}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 72.5, sbp: 190, total_cholesterol: 7.5, smoker: 1, diabetes: 1}
        risk: 0.4
        tolerance: 0.005
  western_europe:
    title: WHO 2019, laboratory-based, Western Europe
    strata:
      women_chd: {recalibration: {intercept: 0.488265, slope: 0.979452}}
      women_stroke: {recalibration: {intercept: -0.573925, slope: 0.809178}}
      men_chd: {recalibration: {intercept: 0.053721, slope: 0.945277}}
      men_stroke: {recalibration: {intercept: -0.742137, slope: 0.741316}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: male, age: 72.5, sbp: 190, total_cholesterol: 7.5, smoker: 1, diabetes: 1}
        risk: 0.64
        tolerance: 0.005
  western_sub_saharan_africa:
    title: WHO 2019, laboratory-based, Western Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.529028, slope: 0.70575}}
      women_stroke: {recalibration: {intercept: -0.838192, slope: 0.635729}}
      men_chd: {recalibration: {intercept: -0.309574, slope: 0.949705}}
      men_stroke: {recalibration: {intercept: -0.89733, slope: 0.676141}}
    examples:
      - source: A cell of the chart, as the package whoishRisk transcribes it
        printed: true
        person: {sex: female, age: 72.5, sbp: 170, total_cholesterol: 7.5, smoker: 0, diabetes: 1}
        risk: 0.28
        tolerance: 0.005
