"""A validation's calibration plots, ROC curves, decision curves and subgroups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cohortrisk.analyses.baseline.report.wording import basis
from cohortrisk.analyses.validation.config import AGE_SEX
from cohortrisk.analyses.validation.report.labels import (
    both_sexes,
    compared_against,
    distinct_groups,
    group_label,
    is_recalibration,
)
from cohortrisk.report.cells import PERCENT, Row, decimal, interval
from cohortrisk.report.charts import (
    GUIDE,
    Axis,
    Forest,
    Mark,
    Marks,
    Panel,
    Plots,
    Series,
    Strip,
    Style,
    Texts,
    line_style,
    point_style,
)
from cohortrisk.report.document import Figure
from cohortrisk.report.study import SEX_HEADINGS, Study, column_of, in_batches, largest
from cohortrisk.wording import years

_MOST_PANELS = 9
_MOST_ROWS_OF_PANELS = 2
"""With two panels side by side, each is taller."""
_MOST_ROWS = 45
_REFERENCE = Style("#566070", dash="dotted")


def validation_figures(study: Study, name: str, title: str, models: Sequence[str]) -> list[Figure]:
    figures = _Figures(study, name, title, models)
    sexes = both_sexes(study, name) if study.config.report.figures_by_sex else []
    drawn = [*figures.calibration(["all"]), *figures.calibration(sexes)]
    drawn += [*figures.roc(["all"]), *figures.roc(sexes), *figures.decisions(), *figures.subgroups()]
    notes = basis(study, "validation", name)
    return [replace(figure, caption=" ".join([figure.caption, *notes])) for figure in drawn]


class _Figures:
    def __init__(self, study: Study, name: str, title: str, models: Sequence[str]) -> None:
        self.study, self.name, self.title, self.models = study, name, title, models
        self.horizon = years(study.config.validations[name].horizon)
        self.styles = {m: _REFERENCE if m == AGE_SEX else line_style(k) for k, m in enumerate(models)}
        self.own = [model for model in models if model != AGE_SEX]
        # A recalibration keeps people in their order, so its ROC curve would hide its base's.
        self.distinct = [model for model in models if not is_recalibration(study, model)]

    def rows(self, table: str, model: str, group: str = "all") -> list[Row]:
        return self.study.rows(table, validation=self.name, model=model, group=group)

    def statistic(self, model: str, metric: str, group: str = "all") -> Row:
        return self.study.row("validation", validation=self.name, model=model, group=group, metric=metric)

    def label(self, model: str) -> str:
        apparent = self.statistic(model, "auc").get("_apparent")
        return self.study.model(model) + (" (apparent)" if apparent and model != AGE_SEX else "")

    def named(self, stem: str, title: str, groups: Sequence[str]) -> tuple[str, str]:
        """A figure's file name and title, for everyone or for the two sexes."""
        if "all" in groups:
            return f"{stem}-{self.name}", f"{self.title}: {title}"
        return f"{stem}-sex-{self.name}", f"{self.title}: {title}, by sex"

    def calibration(self, groups: Sequence[str]) -> Iterator[Figure]:
        models = [
            model
            for model in self.own
            if any(
                row["observed_risk"] is not None
                for one in groups
                for row in self.rows("risk_groups", model, one)
            )
        ]
        stem, title = self.named("calibration", "calibration", groups)
        by_sex = len(groups) > 1
        legend = [
            ("Risk group, with 95% interval", point_style(0)),
            ("Smooth curve, with 95% band", line_style(1)),
            ("Perfect calibration", GUIDE),
        ]
        caption = (
            "Points below the diagonal mean that the model predicts too much risk. The grey histogram is the "
            "distribution of predicted risk. O/E is observed over expected risk."
        )
        for position, batch in enumerate(
            in_batches(models, _MOST_ROWS_OF_PANELS if by_sex else _MOST_PANELS)
        ):
            panels = [self.calibration_panel(model, group) for model in batch for group in groups]
            # One scale for all, unless that would squeeze some model's points into a corner.
            widest = max(panels, key=lambda panel: panel.x.high)
            if widest.x.high < 2 * min(panel.x.high for panel in panels):
                panels = [replace(panel, x=widest.x, y=widest.y) for panel in panels]
            rows = in_batches(panels, 2 if by_sex else 3)
            strips = [Strip(row, legend if row is rows[-1] else ()) for row in rows]
            if position:
                yield Figure(f"{stem}-{position + 1}", f"{title}, continued", caption, Plots(strips))
            else:
                yield Figure(stem, title, caption, Plots(strips))

    def calibration_panel(self, model: str, group: str) -> Panel:
        groups, curve = self.rows("risk_groups", model, group), self.rows("calibration_curves", model, group)
        points, smooth = (
            [column_of(rows, column, PERCENT) for column in (risk, "observed_risk", "ci_low", "ci_high")]
            for rows, risk in ((groups, "mean_risk"), (curve, "risk"))
        )
        end = 1.08 * largest(points[0], points[1], points[3])
        end = min(max(end, largest(smooth[0]) if curve else 0), 1.5 * end, PERCENT)
        series = [
            Series([0, PERCENT], [0, PERCENT], GUIDE),
            Series(smooth[0], smooth[1], line_style(1), smooth[2], smooth[3]),
            Series(points[0], points[1], point_style(0), points[2], points[3]),
        ]
        remarks = [
            f"{label} {decimal(row, 'estimate', 2)}"
            for label, metric in (("O/E", "observed_expected"), ("Slope", "calibration_slope"))
            if (row := self.statistic(model, metric, group)).get("estimate") is not None
        ]
        bins = [
            (r["risk_low"] * PERCENT, r["risk_high"] * PERCENT, r["people"])
            for r in self.rows("risk_distribution", model, group)
        ]
        x, y = Axis(f"Predicted risk at {self.horizon} (%)", 0, end), Axis("Observed risk (%)", 0, end)
        above = (self.statistic(model, "observed_expected", group).get("estimate") or 0) > 1
        title = self.label(model) if group == "all" else f"{SEX_HEADINGS[group]}: {self.label(model)}"
        return Panel(title, x, y, series, remarks, bins, remarks_low=above)

    def roc(self, groups: Sequence[str]) -> Iterator[Figure]:
        models = [m for m in self.distinct if any(self.rows("roc_curves", m, group) for group in groups)]
        if not models:
            return
        legend = []
        for model in models:
            aucs = (interval(self.statistic(model, "auc", group), "estimate", 3).text for group in groups)
            text = "; ".join(auc.replace(" ", "\u00a0") for auc in aucs)
            legend.append((f"{self.label(model)}: AUC\u00a0{text}", self.styles[model]))
        caption = f"Cases have the event within {self.horizon}. "
        caption += "Brackets hold 95% intervals, and the diagonal is chance."
        if len(groups) > 1:
            caption += " The first AUC is that of women, and the second that of men."
        caption = " ".join([caption, *compared_against(self.study, self.name)[:1]])
        panels = [self.roc_panel(models, group) for group in groups]
        yield Figure(*self.named("roc", "ROC curves", groups), caption, Plots([Strip(panels, legend)]))

    def roc_panel(self, models: Sequence[str], group: str) -> Panel:
        series = [
            Series(
                column_of(rows, "false_positive_rate"),
                column_of(rows, "true_positive_rate"),
                self.styles[model],
            )
            for model in reversed(models)
            if (rows := self.rows("roc_curves", model, group))
        ]
        x, y = Axis("1 − specificity", 0, 1), Axis("Sensitivity", 0, 1)
        return Panel(SEX_HEADINGS.get(group, ""), x, y, [Series([0, 1], [0, 1], GUIDE), *series])

    def decisions(self) -> Iterator[Figure]:
        curves = {model: rows for model in self.models if (rows := self.rows("decision_curves", model))}
        if not curves:
            return
        series = [
            Series(
                column_of(rows, "threshold", PERCENT), column_of(rows, "net_benefit", PERCENT), self.styles[m]
            )
            for m, rows in curves.items()
        ]
        longest = max(curves.values(), key=len)
        everyone = Series(
            column_of(longest, "threshold", PERCENT),
            column_of(longest, "treat_all", PERCENT),
            Style("#a9b2bd"),
        )
        top = 1.08 * largest(everyone.y, *(one.y for one in series))
        useful = [x for one in series for x, y in zip(one.x, one.y, strict=True) if y and y > 0.03 * top]
        end = min(1.25 * largest(useful, everyone.x[:4]), largest(everyone.x))
        nobody = Series([0, end], [0, 0], GUIDE)
        legend = [(self.label(model), self.styles[model]) for model in curves]
        legend += [("Treat everyone", everyone.style), ("Treat nobody", nobody.style)]
        x, y = (
            Axis("Threshold of predicted risk (%)", 0, end),
            Axis("Net benefit per 100 people", -0.2 * top, top),
        )
        caption = (
            "Net benefit is true positives less false positives weighted by the odds of the threshold, "
            "when those at or above it are treated. The highest curve is the best policy at that "
            "threshold."
        )
        caption = " ".join([caption, *compared_against(self.study, self.name)[:1]])
        chart = Plots([Strip([Panel("", x, y, [nobody, everyone, *series[::-1]])], legend)], aspect=0.75)
        yield Figure(f"decisions-{self.name}", f"{self.title}: decision curves", caption, chart)

    def subgroups(self) -> Iterator[Figure]:
        """As many of the first models as fit on a page. The table has them all."""
        keys: list[tuple[str, str]] = []
        headings, distinct = {}, distinct_groups(self.study, self.name)
        models = [model for model in self.own if model in self.distinct]
        for model in models:
            aucs = self.study.rows("validation", validation=self.name, model=model, metric="auc")
            groups = [
                row["group"] for row in aucs if row["estimate"] is not None and row["group"] in distinct
            ][:_MOST_ROWS]
            if len(keys) + len(groups) > _MOST_ROWS:
                break
            if groups:
                headings[len(keys)] = self.label(model)
                keys += [(model, group) for group in groups]
        if len(keys) < 2:
            return
        columns: list[Marks | Texts] = []
        for metric, label, digits in (("auc", "AUC", 3), ("observed_expected", "O/E", 2)):
            rows = [self.statistic(model, metric, group) for model, group in keys]
            marks = [
                [
                    Mark(
                        row["estimate"],
                        row["ci_low"],
                        row["ci_high"],
                        Style("#0072B2", "D" if row["group"] == "all" else "o", "none"),
                    )
                ]
                for row in rows
            ]
            columns.append(
                Marks(_auc_axis(rows), marks, 0.5) if metric == "auc" else Marks(_ratio_axis(rows), marks, 1)
            )
            columns.append(
                Texts(f"{label} (95% CI)", [interval(row, "estimate", digits).text for row in rows])
            )
        caption = (
            "O/E is observed over expected risk, on a log scale. Intervals are cut at the ends of an axis."
        )
        caption += " The table of subgroups has the other models." if len(headings) < len(self.own) else ""
        chart = Forest([group_label(self.study, self.name, group) for _, group in keys], columns, headings)
        yield Figure(f"subgroups-{self.name}", f"{self.title}: performance in subgroups", caption, chart)


def _auc_axis(rows: Sequence[Row]) -> Axis:
    return Axis("AUC", min(0.45, *(row["estimate"] - 0.03 for row in rows)), 1.02)


def _ratio_axis(rows: Sequence[Row]) -> Axis:
    reach = 1.4 * largest(
        [1.3], (max(row["estimate"], 1 / row["estimate"]) for row in rows if row["estimate"])
    )
    return Axis("O/E", 1 / reach, reach, log=True)
