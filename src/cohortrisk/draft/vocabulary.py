"""The usual names of columns and codes. Patterns match a whole name, in lower case without separators."""

import re
from collections.abc import Mapping
from functools import lru_cache

from cohortrisk.column_names import words

_UNITS = r"mm ?hg|kpa|m(?:g|mol) ?(?:per )?d?l|mmol|kg ?m ?2|ml ?min(?: ?1 ?73 ?m? ?2?)?|cm|kg"
_FILLER = "at|of|the|in|to|is|has|on|for|serum|plasma|level|mean|avg|average|yn|flag|ind|baseline|base|bl"
_DATE = r"(date|data|fecha)(de|del|di|do|da|d)?|datum|dato"

# Such as patientid, subjno, seqn.
ID = (
    r"(pat(ient)?|person|subj(ect)?|participant|part|individual|indiv|member|study|rand|resp(ondent)?|"
    r"usubj|p|pt)(id|no|nr|num|number|code|key|identifier)|seqn|eid|mrn|lopnr|"
    r"patient|person|subject|participant",
    r"id|idno|idnr|idnum|idnumber|identifier|recordid|newid|uid|sid",
    r"case(id|no|nr|num|number)",
)
"""The surer names first."""
# Such as sex, gender, riagendr.
SEX = (
    r"(patient|ria|ra|p)?(sex|gender|gendr)(code|cd|birth)?|sex[eo]|geschlecht|geslacht|kj[oø]nn|k[oø]n|sesso"
)
SEX_FLAGS = {"male": r"male|man|men|sexmale|sexm", "female": r"female|woman|women|sexfemale|sexf"}
# Such as dob, birthdate, geburtsdatum.
BIRTH = (
    r"dob|dobth|birth|born|(date?|dt|day|time|d)(birth|bth)|(birth|brth|bth|bi?)(date?|dt|day|dtc)|"
    rf"geb(urts|oorte)?dat(um)?|({_DATE})(naiss(ance)?|nac(imiento)?|nasc(ita|imento))|"
    r"f[oø]d(else|sels)dat(um|o)?"
)
# Such as yob, birthyear.
BIRTH_YEAR = r"yob|(year|yr)birth|(birth|b)(year|yr)|geburtsjahr"
_EXAM = (
    r"(exam(ination)?|visit|vis|assessment|clinic|measure(ment|d)?|obs(ervation)?|test|lab|sample|screening)"
)
_ENTRY = (
    r"(ent(ry|er|ered)?|enrol+(ment|ed)?|recruit(ment|ed)?|inclusion|index|start|begin|attend(ance|ed)?|"
    r"init(ial)?|randomi[sz](ation|ed)|rand(?=dt)|admi(t|ssion)|first(survey|visit|exam)|"
    r"einschluss|aufnahme|entree|inclusie|inclusione|inclusao|inklusj?ons?|ingress?o|entrada|arruolamento)"
)
_CLOCK = rf"(date?|dt|{_DATE}|time|t|days?|weeks?|months?|years?|yrs?)"
# Such as age, examage, ageentry.
AGE = (
    rf"({_EXAM}|{_ENTRY})?(age|alter|edad|leeftijd|eta|idade|alder)(years?|yrs?)?({_EXAM}|{_ENTRY}|in|0)?(years?|yrs?|y)?|"
    r"ridageyr"
)
_ORIGIN = r"(from)?(dx|diag(nosis)?|onset|surgery|infection|transplant)"
# Such as entrydate, enroldt.
ENTRY = rf"(study)?({_CLOCK}({_ORIGIN})?|age)?{_ENTRY}({_CLOCK}{{1,2}}|age)?|(time|date?|age)in|t0|time0|doe"
"""The start of follow-up, or of one row's part of it."""
# Such as stop, tstop.
STOP = r"(time|t|age|date)?(stop|end|exit|out)(time|age|date|days?)?|t1|time1"
DURATION = r"(obs)?time|t|days|weeks|months|years|yrs|eventtime|timeevent|aval"
"""Follow-up, where it does not change within a person."""
# Such as visit, visitno.
VISIT_NUMBER = r"(visit|exam|wave|round|period)(no|nr|num|number)?"
VISIT_LABEL = r"redcapeventname"
# Such as site, centre.
SITE = r"(study)?(site|cent(er|re)|clinic|hospital|practice|prac|inst(itution)?|cohort|study)(id|no|nr|code)?"
TRANSFER_OUT = r"tod"
"""In general-practice records. Elsewhere it may be the time of death."""
# Such as examdate, visitdt.
EXAM_TIME = (
    rf"({_EXAM}|{_ENTRY}|study|event|effective)?{_CLOCK}{{1,2}}(since|from)?({_EXAM}|{_ENTRY}|first{_EXAM})?"
    rf"|{_ENTRY}|{ENTRY}"
)
# Such as lastcontact, censordate.
EXIT = (
    rf"(total|overall)?{_CLOCK}?(exit|ex(?=date)|end|stop|cens(or(ed|ing)?)?|last(contact|seen|fu|followup|alive|known(alive)?)|"
    rf"(end)?(fu|fup|follow(up)?)(end)?|studyend|end(study|obs(ervation)?)|surv(ival)?|person|dox|lenfol|"
    r"lstalv|moved|emigrat(ed|ion)|lost|ltfu|withdraw(n|al)|transfer(red)?(out)?|dereg(istration)?|out|last|"
    r"letzte[rn]?kontakt|dernier(es?)?(contact|nouvelles?)|ultim[oa]cont(act|att|at)o|laatstecontact|"
    r"s(ista|iste|idste|enaste)kontakt|suivi|seguimi?ento)"
    rf"{_CLOCK}{{0,2}}|permth(int|exm)|pyrs?|py|tte|duration|"
    r"age(exit|out|end|stop|censor(ing)?|last(contact|seen|fu)?)|(exit|end|last)age"
)
# Such as cause, causedeath.
CAUSE = r"(underlying)?cause(death)?|deathcause|cod"
# Such as status, event.
STATUS = (
    r"(f|fu|followup|exit|final|end|last|surv(ival)?|event|outcome|vital|os)?stat(us|e)?|"
    r"(event|outcome|failure|fail|endpoint)s?(occurred|type|code|indicator)?|target|delta|d|e|vital|os(event)?|"
    rf"cens(or(ed|ing)?)?|cnsr|icd(9|10)?|{CAUSE}"
)
"""How follow-up ended, with no word on what the event is."""
CENSORED = r".*(cens(or(ed|ing)?)?|cnsr)|cens(or(ed)?)?.*|vital(stat(us)?)?|surv(ival)?(stat(us)?)?"
"""Statuses of which 1 is as often the event as its absence."""
ALIVE = r"alive|living|survived|survivor"
DESIGN = {
    "weight": r"(survey|sampl(e|ing)|design|person|p)(weight|wt|wgt)|wtmec2yr",
    "stratum": r"strat(um|a)|sdmvstra",
    "cluster": r"psu|cluster(id)?|sdmvpsu",
}
_TEST = r"test|measure(ment)?|lab|obs(ervation)?"
LONG_NAME = rf"({_TEST}|param(eter)?|variable|analyte|item|concept|loinc)?(name|code|cd|type)?"
LONG_VALUE = rf"({_TEST}|num(eric)?)?(value|val|result|reading)(num(eric)?|asnumber)?|aval"
EVENT_CODE = r"(event|outcome|endpoint|diagnosis|diag|dx|icd(9|10)?|condition|disease)?(code|type|name)?"
HEIGHT, BODY_WEIGHT = r"(body|standing)?(height|ht|hgt)m?|bmxht", r"(body)?(weight|wt|wgt)|bmxwt"

_CHOLESTEROL = r"(chol(esterol|esterin)?|c)"
_DRUG = r"(meds?|medications?|medicine|rx|tx|trt|treat(ed|ment)?|drugs?|therapy|use|user)"
MEASURE_NAMES = {
    "sbp": r"sbp|sys(t(olic)?)?(bp|(blood)?pressure)?|(bp|bloodpressure)(s|sys(t(olic)?)?)|aphi|bpxsy|84806|"
    r"[pt]as|rrsys(t)?",
    "dbp": r"dbp|dia(st(olic)?|s)?(bp|(blood)?pressure)?|(bp|bloodpressure)(d|dia(st(olic)?|s)?)|"
    r"aplo|bpxdi|84624",
    "total_cholesterol": rf"(t|tot|total){_CHOLESTEROL}|s?chol(esterol|esterin)?(t|tot|total)?|"
    r"colesterolo?(total)?|tch|scl|lbxtc|20933",
    "hdl": rf"{_CHOLESTEROL}?hdl{_CHOLESTEROL}?|lb[dx]hd[ld]|20859",
    "ldl": rf"{_CHOLESTEROL}?ldl{_CHOLESTEROL}?|lbdldl|134577|182626",
    "glucose": r"(fasting|f)?(blood)?glu(c(ose)?)?(fasting)?|f[pb]g|lbxglu|23457|23390",
    "bmi": r"bmi|bodymassindex|imc|bmxbmi|391565",
    "egfr": r"e?gfr(ckdepi)?|339143",
    "race": r"race|ethnic(ity|group)?|raceeth(nicity)?",
    "smoker": r"(cur(r(ent)?)?)?(smok(e|er|es|ing)|smkr?)(status|now|current)?|tobacco|"
    r"raucher|fumeur|fumador|fumatore|roker",
    "diabetes": r"(prev(alent)?|hx|history)?(diab(etes|etic)?(mellitus)?|dm|t2dm?|dm2)(status|hx|history)?",
    "lvh": r"(ecg)?lvh(ecg)?|leftventricularhypertrophy",
    "bp_treated": rf"(bp|htn|hyp|hypertension|bloodpressure){_DRUG}|{_DRUG}(bp|htn|hyp|hypertension)|"
    rf"anti(hyp|htn|ht|hypertensives?){_DRUG}?",
    "statin": rf"statins?{_DRUG}?",
    "cigarettes": r"cig(s|arettes)?(p|per)?(day|d)|cigs|cigarettes|cpd",
    "waist_hip": r"whr|waisthip(ratio)?",
    "hba1c": r"(hb|hgb|ha?emoglobin)?a1c(pct|percent|mol|ifcc|dcct)?|glycoha?emoglobin|lbxgh|45484",
    "uacr": r"u?acr(mgg|mg|mgmmol)?|(urine|urinary)?albumincreatinine(ratio)?|93187",
    "creatinine": r"s?creat(inine?)?(umoll?)?|scr|lbxscr|21600",
    "sdi_decile": r"sdi(decile)?",
    "diabetes_age": r"diabetesage",
}
"""The numbers are LOINC codes."""

_DEATH = r"(death|dead|died|dth|mort(ality)?|fatal)"
DEATH_WORDS = r"deaths?|dead|died|dth|mortality|fatal|deceased"
_CHD = r"(chd|ihd|cad|coronary(heart|artery)?(disease)?|ischa?emicheartdisease)"
_CVD = r"(cvd?|cvdisease|ascvd|mace|cardio(vascular)?(disease)?)"
DISEASES = {
    "chd_death": rf"{_CHD}{_DEATH}|{_DEATH}{_CHD}",
    "cvd_death": rf"{_CVD}{_DEATH}|{_DEATH}{_CVD}",
    "death": rf"(all(cause)?|any|total)?{_DEATH}(all(cause)?|any)?|"
    r"deaths|deceased|dod|dodth|mortstat|deces|decede|sterbe|todes|verstorben|gestorben|muerte|fallecid[oa]|"
    r"fallecimiento|defuncion|morte|decesso|deceduto|obito|overleden|overlijdens?|dods|døds?|avliden",
    "chd": rf"(any|hard|total)?{_CHD}",
    "mi_fchd": r"mif(atal)?c(hd)?",
    "mi": r"(hosp|acute|a)?mi|(acute)?myocardialinfarction|heartattack|infarct(ion)?",
    "angina": r"angina(pectoris)?|ap",
    "stroke": r"(any|ischa?emic)?(strokes?|strk|cva)",
    "heart_failure": r"c?hf|(congestive)?heartfailure",
    "cvd": rf"(any|hard|total)?{_CVD}",
    "hypertension": r"hyp(erten(sion)?)?|htn",
    "diabetes": r"diab(etes)?|dm|t2dm?",
    "atrial_fibrillation": r"af(ib)?|atrialfibrillation",
    "cancer": r"cancer",
    "dementia": r"dem(entia)?",
}
NOT_DEATH = r".*(relapse|recur|progress|fracture|hospitali[sz]|admi(t|ssion)|infection|bleed|transplant).*"
"""Other events, which need no asking whether they are death."""
ICD10 = {
    "mi": ("I21", "I22"),
    "chd": ("I20", "I21", "I22", "I23", "I24", "I25"),
    "stroke": ("I60", "I61", "I63", "I64"),
    "heart_failure": ("I50",),
}
PARTS = {"cvd": ("chd", "mi", "stroke"), "chd": ("mi", "angina"), "mi_fchd": ("chd", "mi"), "mi": ("chd",)}
"""Diseases whose presence at entry rules a person out for an outcome that has no such column itself."""
TIME_WORDS = rf"{_DATE}|dt|time|days?|weeks?|months?|mo|years?|yrs?|age|fu|futime|followup|tte?|t|py|surv|dat"
STATUS_WORDS = (
    r"event|ev|evt|status|stat|incident|inc|new|outcome|first|occurred|diag(nosed|nosis)?|dx|onset|"
    r"cens(or(ed)?)?|cnsr"
)
PREVALENT_WORDS = r"prevalent|previous|prev|prv|prior|history|hist|hx|past|baseline|base|bl|start|entry"


@lru_cache(maxsize=1 << 16)
def stem(name: str) -> str:
    """A name without separators, units and words that say nothing of what it is."""
    return re.sub(rf"\b(?:{_UNITS}|{_FILLER})\b", "", words(name)).replace(" ", "")


def is_named(name: str, pattern: str) -> bool:
    return bool(stem(name)) and re.fullmatch(pattern, stem(name)) is not None


def meaning(name: str, patterns: Mapping[str, str]) -> str | None:
    return next((meant for meant, pattern in patterns.items() if is_named(name, pattern)), None)


def subject(name: str, affixes: str) -> str | None:
    """What is left of a name without these words: 'chd' of TIMECHD or date_of_chd. None if it has none."""
    joined = words(name).replace(" ", "")
    for rest in without(joined, affixes):
        if meaning(rest, DISEASES):
            return rest
    rest, found = re.subn(rf"\b(?:{affixes})\b", "", words(name))
    return stem(rest) if found else None


def without(joined: str, affixes: str) -> list[str]:
    """Each way to take such words off the ends of a name that has no separators."""
    affix = re.compile(rf"(?:{affixes}|of|to|at)*")
    starts = [i for i in range(min(len(joined), 30)) if affix.fullmatch(joined, 0, i)]
    ends = [i for i in range(len(joined), max(len(joined) - 30, 0), -1) if affix.fullmatch(joined, i)]
    return [joined[start:end] for start in starts for end in ends if 0 < end - start < len(joined)]
