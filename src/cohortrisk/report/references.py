"""The works that the methods cite, numbered as they are first cited."""

WORKS = {
    "kahn": (
        "Kahn HA. A method for analyzing longitudinal observations on individuals in the Framingham Heart "
        "Study. National Heart Institute, National Institutes of Health."
    ),
    "gamma": (
        "Fay MP, Feuer EJ. Confidence intervals for directly standardized rates: a method based on the "
        "gamma distribution. Stat Med 1997;16:791-801."
    ),
    "anderson": (
        "Anderson KM, Odell PM, Wilson PWF, Kannel WB. Cardiovascular disease risk profiles. Am Heart J "
        "1991;121:293-298. doi:10.1016/0002-8703(91)90861-b"
    ),
    "lifelines": "Davidson-Pilon C. lifelines: survival analysis in Python. J Open Source Softw 2019;4:1317.",
    "imputation": (
        "van Buuren S, Groothuis-Oudshoorn K. mice: multivariate imputation by chained equations in R. J "
        "Stat Softw 2011;45(3):1-67."
    ),
    "auc": (
        "Blanche P, Dartigues JF, Jacqmin-Gadda H. Estimating and comparing time-dependent areas under "
        "receiver operating characteristic curves for censored event times with competing risks. Stat Med "
        "2013;32:5381-5397."
    ),
    "harrell": (
        "Harrell FE, Lee KL, Mark DB. Multivariable prognostic models: issues in developing models, "
        "evaluating assumptions and adequacy, and measuring and reducing errors. Stat Med 1996;15:361-387."
    ),
    "uno": (
        "Uno H, Cai T, Pencina MJ, D'Agostino RB, Wei LJ. On the C-statistics for evaluating overall "
        "adequacy of risk prediction procedures with censored survival data. Stat Med 2011;30:1105-1117."
    ),
    "smooth": (
        "Austin PC, Harrell FE, van Klaveren D. Graphical calibration curves and the integrated "
        "calibration index (ICI) for survival models. Stat Med 2020;39:2714-2742."
    ),
    "hosmer": (
        "Hosmer DW, Lemeshow S. Goodness of fit tests for the multiple logistic regression model. Commun "
        "Stat Theory Methods 1980;9:1043-1069."
    ),
    "gnd": (
        "Demler OV, Paynter NP, Cook NR. Tests of calibration and goodness-of-fit in the survival setting. "
        "Stat Med 2015;34:1659-1680."
    ),
    "reclassification": (
        "Pencina MJ, D'Agostino RB Sr, D'Agostino RB Jr, Vasan RS. Evaluating the added predictive ability "
        "of a new marker: from area under the ROC curve to reclassification and beyond. Stat Med "
        "2008;27:157-172."
    ),
    "sites": (
        "Debray TPA, Damen JAAG, Snell KIE, et al. A guide to systematic review and meta-analysis of "
        "prediction model performance. BMJ 2017;356:i6460."
    ),
    "decisions": (
        "Vickers AJ, Cronin AM, Elkin EB, Gonen M. Extensions to decision curve analysis, a novel method "
        "for evaluating diagnostic tests, prediction models and molecular markers. BMC Med Inform Decis "
        "Mak 2008;8:53."
    ),
}


class References:
    def __init__(self) -> None:
        self.cited: list[str] = []

    def __call__(self, work: str) -> str:
        """'[3]', for a key of WORKS or for a whole citation."""
        citation = WORKS.get(work, work).rstrip(".")
        if citation not in self.cited:
            self.cited.append(citation)
        return f"[{self.cited.index(citation) + 1}]"
