"""The jobs that a config calls for, and what each depends on."""

import json
from math import ceil
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from cohortrisk.config.claims import Claims
from cohortrisk.config.data import DataConfig
from cohortrisk.config.root import Config
from cohortrisk.pipeline import inputs
from cohortrisk.pipeline.fingerprints import checksums, code_hash, digest, versions
from cohortrisk.pipeline.jobs import Job
from cohortrisk.pipeline.publish import FORMAT_VERSION
from cohortrisk.pipeline.workspace import Workspace

SMALL_MB = 20
"""Below this, starting a process costs more than the work, so outcomes and refits share a job."""
RESAMPLES_A_JOB = 25
FIGURE_JOBS = 2

_ANALYSES = {"incidence", "report"}
_READERS = {"incidence", "validation", "analyses", "report"}
_UNUSED_CODE = {
    "source": _READERS,
    "cohort": {*_READERS, "models"},
    "periods": {"models", "validation", "analyses", "report"},
    "rates": {"models", "validation", "analyses", "report"},
    **dict.fromkeys(("describe", "refit", "validate", "resample", "population"), _ANALYSES),
}
"""Subpackages whose changes do not rerun a rule. A test holds these to what the steps import."""

_MEMORY = {"cohort": (6, 0.5), "periods": (6, 0), "validate": (2, 2), "refit": (2, 1.5), "resample": (2, 1.5)}
"""Megabytes of memory for each megabyte of text in one partition, and in the whole cohort."""


class Planner:
    def __init__(self, config: Config, workspace: Workspace) -> None:
        self.config = config
        self.jobs: list[Job] = []
        self.megabytes = inputs.text_megabytes(config)
        self.partitions = inputs.partition_count(config)
        self.split = self.partitions > 1 or self.megabytes > SMALL_MB
        self.measures = {name: [given.label, given.unit] for name, given in config.measures().items()}
        models = [refit.like for refit in config.refits.values()]
        models += [model for validation in config.validations.values() for model in validation.models]
        models += [population.model for population in config.populations.values()]
        self.files = [*inputs.data_files(config), *inputs.model_files(models)]
        self.checksums = checksums(self.files, workspace)

    def plan(self) -> list[Job]:
        """Every job, each after those that it needs. The last one publishes."""
        cohort = self._cohort()
        screening = {
            "claims": _dump(Claims.of(self.config)),
            "strict": self.config.strict,
            "accept": self.config.accept,
        }
        describe = self._add(
            "describe", "Describing the cohort", {"measures": self.measures, **screening}, cohort=cohort
        )
        periods, rates = self._incidence(cohort)
        refits = self._refits(cohort)
        fits = list(dict.fromkeys(refits.values()))
        validations, resamples = self._validations(cohort, refits)
        populations = [
            self._add(
                "population",
                f"Applying {name} to the population",
                {"name": name, "population": _dump(population), "files": self._models([population.model])},
                cohort=cohort,
            )
            for name, population in self.config.populations.items()
        ]
        analyses = [*cohort, describe, *rates, *fits, *validations, *populations]
        self._report(analyses, resamples, periods)
        return self.jobs

    def _cohort(self) -> list[Job]:
        config = self.config
        raw = self._fingerprint(inputs.data_files(config))
        source = []
        if config.source:
            title = "Simulating a synthetic cohort" if config.source.simulate else "Harmonising NHANES"
            source = [self._add("source", title, {"source": _dump(config.source), "files": raw})]
        data = _dump(config, include=set(DataConfig.model_fields))
        settings = {"data": data, "partitions": self.partitions, "files": raw}
        return [self._add("cohort", "Reading and checking the cohort", settings, source=source)]

    def _incidence(self, cohort: list[Job]) -> tuple[list[Job], list[Job]]:
        rates = self.config.rates
        if rates is None:
            return [], []
        outcomes = rates.chosen(self.config.outcomes)
        periods = [
            self._add(
                "periods",
                f"Cutting periods for {', '.join(batch)}" + _part(part, self.partitions),
                {"rates": _dump(rates), "outcomes": batch, "part": part},
                cohort=cohort,
            )
            for batch in self._batches(outcomes)
            for part in range(self.partitions)
        ]
        settings = {"rates": _dump(rates), "outcomes": outcomes}
        return periods, [self._add("rates", "Computing rates", settings, periods=periods)]

    def _refits(self, cohort: list[Job]) -> dict[str, Job]:
        jobs: dict[str, Job] = {}
        for batch in self._batches(list(self.config.refits)):
            settings = self._refit_settings(batch)
            job = self._add("refit", f"Refitting {', '.join(batch)}", settings, cohort=cohort)
            jobs |= dict.fromkeys(batch, job)
        return jobs

    def _validations(self, cohort: list[Job], refits: dict[str, Job]) -> tuple[list[Job], list[Job]]:
        validations, resamples = [], []
        for name, validation in self.config.validations.items():
            own = validation.refit_names()
            settings = self._refit_settings(own) | {"name": name, "validation": _dump(validation)}
            settings["files"] |= self._models(validation.models)
            fits = list(dict.fromkeys(refits[refit] for refit in own))
            validations.append(
                self._add("validate", f"Validating {name}", settings, cohort=cohort, refits=fits)
            )
            count = validation.replicates()
            size = RESAMPLES_A_JOB if self.split else max(count, 1)
            for part, first in enumerate(range(0, count, size)):
                title = f"Resampling {name}" + _part(part, ceil(count / size))
                replicates = {"replicates": [first, min(first + size, count)]}
                resamples.append(self._add("resample", title, settings | replicates, cohort=cohort))
        return validations, resamples

    def _report(self, analyses: list[Job], resamples: list[Job], periods: list[Job]) -> None:
        whole = {"config": _dump(self.config)}
        tables = [self._add("tables", "Gathering the tables", whole, analyses=analyses, resamples=resamples)]
        figures = [
            self._add(
                "figures",
                "Drawing figures" + _part(shard, FIGURE_JOBS),
                whole | {"shard": shard, "shards": FIGURE_JOBS},
                tables=tables,
            )
            for shard in range(FIGURE_JOBS)
        ]
        provenance = {"provenance": self._provenance()}
        documents = [
            self._add(rule, title, whole | provenance, tables=tables, figures=figures)
            for rule, title in (
                ("page", "Writing the report"),
                ("office", "Writing the Word and Excel files"),
            )
        ]
        self._add(
            "publish", "Publishing", provenance, results=[*periods, *analyses, *tables, *figures, *documents]
        )

    def _provenance(self) -> dict[str, Any]:
        return {
            "tool": "cohortrisk",
            "format_version": FORMAT_VERSION,
            "versions": versions(),
            "source_sha256": code_hash(()),
            "config": self.config.model_dump(mode="json", by_alias=True),
            "inputs": [
                {"file": file, "bytes": Path(file).stat().st_size, "sha256": found}
                for file, found in self.checksums.items()
                if found
            ],
        }

    def _refit_settings(self, names: list[str]) -> dict[str, Any]:
        refits = {name: self.config.refits[name] for name in names}
        return {
            "refits": {name: _dump(refit) for name, refit in refits.items()},
            "files": self._models([refit.like for refit in refits.values()]),
            "names": {"cohort": self.config.cohort_name(), "described": self.measures},
        }

    def _batches(self, names: list[str]) -> list[list[str]]:
        return [[name] for name in names] if self.split or not names else [names]

    def _models(self, references: list[str] | list[str | None]) -> dict[str, str | None]:
        return self._fingerprint(inputs.model_files(references))

    def _fingerprint(self, files: list[Path]) -> dict[str, str | None]:
        return {str(file): self.checksums[str(file)] for file in files}

    def _add(self, rule: str, title: str, settings: dict[str, Any], **needs: list[Job]) -> Job:
        paths = {role: [job.path for job in jobs] for role, jobs in needs.items()}
        code = code_hash(_UNUSED_CODE.get(rule, ()))
        spec = json.dumps({"settings": settings, "inputs": paths, "code": code})
        per_partition, per_cohort = _MEMORY.get(rule, (1, 0.5))
        job = Job(
            rule=rule,
            path=f"{rule}/{digest(rule + spec)[:16]}",
            spec=spec,
            inputs=[path for role in paths.values() for path in role],
            title=title,
            threads=2 if self.partitions > 1 and per_cohort >= 1 else 1,
            mem_mb=ceil(1000 + self.megabytes * (per_partition / self.partitions + per_cohort)),
            minutes=ceil(10 + self.megabytes / 50),
        )
        self.jobs.append(job)
        return job


def _dump(section: BaseModel, include: set[str] | None = None) -> dict[str, Any]:
    return section.model_dump(mode="json", by_alias=True, exclude_unset=True, include=include)


def _part(index: int, count: int) -> str:
    return f" ({index + 1} of {count})" if count > 1 else ""
