# The non-laboratory-based model, for people without CVD. Each cause has its own Cox model, which is
# recalibrated to a region's rates of 2017 from the Global Burden of Disease study. The figures are those
# of the working group's Stata program whocvdrisk. See docs/models.md for the terms of use.
format_version: 1
id: who2019.bmi
citation: WHO CVD Risk Chart Working Group. Lancet Glob Health 2019;7:e1332-e1345
outcome: >-
  Fatal or non-fatal cardiovascular disease: myocardial infarction, CHD death or stroke
risk_type: net
family: cox
ages: [40, 75]
horizons: [10]
inputs:
  sbp: {unit: mmHg}
  bmi: {unit: kg/m2}
  smoker: {}
derived:
  c_age: age - 60
  c_sbp: sbp - 120
  c_bmi: bmi - 25
causes: independent
strata:
  women_chd:
    where: sex = 'female'
    cause: chd
    baseline_survival: 0.9887124
    mean_lp: 0
    terms:
      c_age: 0.1049418
      c_bmi: 0.0257616
      c_sbp: 0.016726
      smoker: 1.093132
      c_age * c_bmi: -0.0006537
      c_age * c_sbp: -0.0001966
      c_age * smoker: -0.0343739
  women_stroke:
    where: sex = 'female'
    cause: stroke
    baseline_survival: 0.9885706
    mean_lp: 0
    terms:
      c_age: 0.1046105
      c_bmi: 0.0036406
      c_sbp: 0.0216741
      smoker: 0.7399405
      c_age * c_bmi: -0.0000129
      c_age * c_sbp: -0.0005311
      c_age * smoker: -0.0203997
  men_chd:
    where: sex = 'male'
    cause: chd
    baseline_survival: 0.9544258
    mean_lp: 0
    terms:
      c_age: 0.073593
      c_bmi: 0.0337219
      c_sbp: 0.0133937
      smoker: 0.5954767
      c_age * c_bmi: -0.0010432
      c_age * c_sbp: -0.0001837
      c_age * smoker: -0.0200831
  men_stroke:
    where: sex = 'male'
    cause: stroke
    baseline_survival: 0.984826
    mean_lp: 0
    terms:
      c_age: 0.097674
      c_bmi: 0.0159518
      c_sbp: 0.0227294
      smoker: 0.4999862
      c_age * c_bmi: -0.0003516
      c_age * c_sbp: -0.0004374
      c_age * smoker: -0.0153895
variants:
  andean_latin_america:
    title: WHO 2019, non-laboratory-based, Andean Latin America
    strata:
      women_chd: {recalibration: {intercept: -0.928805, slope: 0.709392}}
      women_stroke: {recalibration: {intercept: -1.505947, slope: 0.532172}}
      men_chd: {recalibration: {intercept: -0.687113, slope: 1.004125}}
      men_stroke: {recalibration: {intercept: -1.420398, slope: 0.57102}}
  australasia:
    title: WHO 2019, non-laboratory-based, Australasia
    strata:
      women_chd: {recalibration: {intercept: -0.081835, slope: 0.856311}}
      women_stroke: {recalibration: {intercept: -0.48613, slope: 0.8438}}
      men_chd: {recalibration: {intercept: -0.237306, slope: 0.836265}}
      men_stroke: {recalibration: {intercept: -0.761701, slope: 0.794993}}
  caribbean:
    title: WHO 2019, non-laboratory-based, Caribbean
    strata:
      women_chd: {recalibration: {intercept: -0.462322, slope: 0.736141}}
      women_stroke: {recalibration: {intercept: -1.039035, slope: 0.594065}}
      men_chd: {recalibration: {intercept: -0.294526, slope: 1.053252}}
      men_stroke: {recalibration: {intercept: -0.989076, slope: 0.635917}}
  central_asia:
    title: WHO 2019, non-laboratory-based, Central Asia
    strata:
      women_chd: {recalibration: {intercept: 1.695773, slope: 1.233777}}
      women_stroke: {recalibration: {intercept: -0.394103, slope: 0.676784}}
      men_chd: {recalibration: {intercept: 1.714561, slope: 1.624385}}
      men_stroke: {recalibration: {intercept: -0.620495, slope: 0.647014}}
  central_europe:
    title: WHO 2019, non-laboratory-based, Central Europe
    strata:
      women_chd: {recalibration: {intercept: 1.038832, slope: 1.136725}}
      women_stroke: {recalibration: {intercept: 0.285512, slope: 0.900626}}
      men_chd: {recalibration: {intercept: 0.374265, slope: 1.199091}}
      men_stroke: {recalibration: {intercept: -0.140919, slope: 0.789847}}
  central_latin_america:
    title: WHO 2019, non-laboratory-based, Central Latin America
    strata:
      women_chd: {recalibration: {intercept: -0.569964, slope: 0.749084}}
      women_stroke: {recalibration: {intercept: -1.382769, slope: 0.558542}}
      men_chd: {recalibration: {intercept: -0.401545, slope: 1.051662}}
      men_stroke: {recalibration: {intercept: -1.343821, slope: 0.604305}}
  central_sub_saharan_africa:
    title: WHO 2019, non-laboratory-based, Central Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.081747, slope: 0.791993}}
      women_stroke: {recalibration: {intercept: -0.669153, slope: 0.67091}}
      men_chd: {recalibration: {intercept: -0.405643, slope: 0.953895}}
      men_stroke: {recalibration: {intercept: -0.849724, slope: 0.661088}}
  east_asia:
    title: WHO 2019, non-laboratory-based, East Asia
    strata:
      women_chd: {recalibration: {intercept: -0.393438, slope: 0.80691}}
      women_stroke: {recalibration: {intercept: -0.1744, slope: 0.610918}}
      men_chd: {recalibration: {intercept: -0.359247, slope: 1.181082}}
      men_stroke: {recalibration: {intercept: 0.08922, slope: 0.695052}}
  eastern_europe:
    title: WHO 2019, non-laboratory-based, Eastern Europe
    strata:
      women_chd: {recalibration: {intercept: 0.771517, slope: 0.920594}}
      women_stroke: {recalibration: {intercept: -0.117451, slope: 0.704887}}
      men_chd: {recalibration: {intercept: 0.047214, slope: 0.86939}}
      men_stroke: {recalibration: {intercept: -0.442326, slope: 0.651318}}
  eastern_sub_saharan_africa:
    title: WHO 2019, non-laboratory-based, Eastern Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.884138, slope: 0.656096}}
      women_stroke: {recalibration: {intercept: -0.845643, slope: 0.661849}}
      men_chd: {recalibration: {intercept: -0.501182, slope: 0.934285}}
      men_stroke: {recalibration: {intercept: -0.846603, slope: 0.670287}}
  high_income_asia_pacific:
    title: WHO 2019, non-laboratory-based, High-income Asia Pacific
    strata:
      women_chd: {recalibration: {intercept: -0.203827, slope: 0.864368}}
      women_stroke: {recalibration: {intercept: -1.021286, slope: 0.596486}}
      men_chd: {recalibration: {intercept: -0.641988, slope: 0.872386}}
      men_stroke: {recalibration: {intercept: -1.255566, slope: 0.486169}}
  high_income_north_america:
    title: WHO 2019, non-laboratory-based, High-income North America
    strata:
      women_chd: {recalibration: {intercept: -0.137693, slope: 0.735211}}
      women_stroke: {recalibration: {intercept: -0.504832, slope: 0.734631}}
      men_chd: {recalibration: {intercept: -0.208108, slope: 0.812129}}
      men_stroke: {recalibration: {intercept: -0.723585, slope: 0.698882}}
  north_africa_and_middle_east:
    title: WHO 2019, non-laboratory-based, North Africa and Middle East
    strata:
      women_chd: {recalibration: {intercept: -0.116773, slope: 0.599383}}
      women_stroke: {recalibration: {intercept: -0.495904, slope: 0.58103}}
      men_chd: {recalibration: {intercept: 0.278859, slope: 0.953992}}
      men_stroke: {recalibration: {intercept: -0.406166, slope: 0.670761}}
  oceania:
    title: WHO 2019, non-laboratory-based, Oceania
    strata:
      women_chd: {recalibration: {intercept: -0.759637, slope: 0.690198}}
      women_stroke: {recalibration: {intercept: -0.672437, slope: 0.555275}}
      men_chd: {recalibration: {intercept: -0.728703, slope: 0.894009}}
      men_stroke: {recalibration: {intercept: -0.670091, slope: 0.580422}}
  south_asia:
    title: WHO 2019, non-laboratory-based, South Asia
    strata:
      women_chd: {recalibration: {intercept: -0.429953, slope: 0.697667}}
      women_stroke: {recalibration: {intercept: -1.056442, slope: 0.579531}}
      men_chd: {recalibration: {intercept: -0.208116, slope: 0.988458}}
      men_stroke: {recalibration: {intercept: -1.365513, slope: 0.528911}}
  southeast_asia:
    title: WHO 2019, non-laboratory-based, Southeast Asia
    strata:
      women_chd: {recalibration: {intercept: -0.405802, slope: 0.814679}}
      women_stroke: {recalibration: {intercept: -0.714891, slope: 0.609435}}
      men_chd: {recalibration: {intercept: -0.15274, slope: 1.161634}}
      men_stroke: {recalibration: {intercept: -0.651293, slope: 0.644235}}
  southern_latin_america:
    title: WHO 2019, non-laboratory-based, Southern Latin America
    strata:
      women_chd: {recalibration: {intercept: 0.042077, slope: 0.953401}}
      women_stroke: {recalibration: {intercept: -0.898533, slope: 0.692024}}
      men_chd: {recalibration: {intercept: -0.260237, slope: 0.92012}}
      men_stroke: {recalibration: {intercept: -1.058599, slope: 0.64219}}
  southern_sub_saharan_africa:
    title: WHO 2019, non-laboratory-based, Southern Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.711299, slope: 0.677046}}
      women_stroke: {recalibration: {intercept: -0.766372, slope: 0.650256}}
      men_chd: {recalibration: {intercept: -0.399459, slope: 0.999433}}
      men_stroke: {recalibration: {intercept: -0.98582, slope: 0.651244}}
  tropical_latin_america:
    title: WHO 2019, non-laboratory-based, Tropical Latin America
    strata:
      women_chd: {recalibration: {intercept: -1.06688, slope: 0.712387}}
      women_stroke: {recalibration: {intercept: -1.365732, slope: 0.524006}}
      men_chd: {recalibration: {intercept: -0.852438, slope: 0.941461}}
      men_stroke: {recalibration: {intercept: -1.054226, slope: 0.595547}}
  western_europe:
    title: WHO 2019, non-laboratory-based, Western Europe
    strata:
      women_chd: {recalibration: {intercept: 0.491815, slope: 0.999124}}
      women_stroke: {recalibration: {intercept: -0.496581, slope: 0.821287}}
      men_chd: {recalibration: {intercept: 0.074075, slope: 1.011329}}
      men_stroke: {recalibration: {intercept: -0.753286, slope: 0.74309}}
  western_sub_saharan_africa:
    title: WHO 2019, non-laboratory-based, Western Sub-Saharan Africa
    strata:
      women_chd: {recalibration: {intercept: -0.501974, slope: 0.759124}}
      women_stroke: {recalibration: {intercept: -0.718201, slope: 0.663613}}
      men_chd: {recalibration: {intercept: -0.363872, slope: 1.036479}}
      men_stroke: {recalibration: {intercept: -0.969233, slope: 0.651273}}
