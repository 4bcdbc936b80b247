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
    "cox": "Cox DR. Regression models and life-tables. J R Stat Soc B 1972;34:187-220.",
    "efron": (
        "Efron B. The efficiency of Cox's likelihood function for censored data. J Am Stat Assoc "
        "1977;72:557-565."
    ),
    "fine_gray": (
        "Fine JP, Gray RJ. A proportional hazards model for the subdistribution of a competing risk. J Am "
        "Stat Assoc 1999;94:496-509."
    ),
    "splines": "Harrell FE. Regression Modeling Strategies. 2nd ed. Springer; 2015.",
    "proportional_hazards": (
        "Grambsch PM, Therneau TM. Proportional hazards tests and diagnostics based on weighted residuals. "
        "Biometrika 1994;81:515-526."
    ),
    "attributable": (
        "Miettinen OS. Proportion of disease caused or prevented by a given exposure, trait or intervention. "
        "Am J Epidemiol 1974;99:325-332."
    ),
    "survey_cox": (
        "Binder DA. Fitting Cox's proportional hazards models from survey data. Biometrika 1992;79:139-147."
    ),
    "adjusted_wald": (
        "Korn EL, Graubard BI. Simultaneous testing of regression coefficients with complex survey data: use "
        "of Bonferroni t statistics. Am Stat 1990;44:270-276."
    ),
    "d1": (
        "Li KH, Raghunathan TE, Rubin DB. Large-sample significance levels from multiply imputed data using "
        "moment-based statistics and an F reference distribution. J Am Stat Assoc 1991;86:1065-1073."
    ),
    "d2": (
        "Li KH, Meng XL, Raghunathan TE, Rubin DB. Significance levels from repeated p-values with "
        "multiply-imputed data. Stat Sin 1991;1:65-92."
    ),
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
