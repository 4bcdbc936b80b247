"""The jobs that a config calls for, and what each depends on."""

import json
from collections.abc import Iterable
from math import ceil
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from cohortrisk.analyses.screening.claims import Claims
from cohortrisk.analyses.work import Outlook, Work, all_work, of_several
from cohortrisk.config.code_uses import without_ids
from cohortrisk.config.data import DataConfig
from cohortrisk.config.root import Config
from cohortrisk.pipeline import inputs
from cohortrisk.pipeline.fingerprints import checksums, code_hash, versions
from cohortrisk.pipeline.jobs import Job
from cohortrisk.pipeline.publish import FORMAT_VERSION, METHODS_VERSION
from cohortrisk.pipeline.workspace import Workspace

SMALL_MB = 20
"""Below this, starting a process costs more than the work, so outcomes and refits share a job."""
FIGURE_JOBS = 2
MOST_PARSE_JOBS = 16
"""Each checks the shape of the whole of each file, so more would gain little."""


class Planner:
    def __init__(self, config: Config, workspace: Workspace, on_cluster: bool = False) -> None:
        self.config = config
        self.on_cluster = on_cluster
        self.jobs: list[Job] = []
        self.megabytes = inputs.text_megabytes(config)
        self.partitions = inputs.partition_count(config)
        self.labels = {name: [given.label, given.unit] for name, given in config.measures().items()}
        self.data_files = inputs.data_files(config)
        models = inputs.named_files(config.entries())
        self.files = [*self.data_files, *models]
        self.checksums = checksums(self.files, workspace)
        self.code = code_hash()

    def plan(self) -> list[Job]:
        """Every job, each after those that it needs. The last one publishes."""
        config, cohort = self.config, self._cohort()
        screening = {"claims": _dump(Claims.of(config)), "strict": config.strict, "accept": config.accept}
        describe = self._add(
            "describe", "Describing the cohort", {"labels": self.labels, **screening}, {"cohort": [cohort]}
        )
        large = self.partitions > 1 or self.megabytes > SMALL_MB
        if config.records and not config.source:
            large = inputs.exam_megabytes(config) / self.partitions > SMALL_MB
        analyses: dict[Work, Job] = {}
        outlook = Outlook(config.timed_outcomes(), self.partitions, large, min_count=config.report.min_count)
        for work in all_work(config.entries(), outlook):
            needs = {role: [analyses[one] for one in earlier] for role, earlier in work.needs.items()}
            analyses[work] = self._analysis(work, ({"cohort": [cohort]} if work.reads_cohort else {}) | needs)
        self._report({"cohort": [cohort], "description": [describe], "analyses": list(analyses.values())})
        return self.jobs

    def _cohort(self) -> Job:
        config, source = self.config, []
        if config.source:
            settings = {"source": _dump(config.source)}
            source = [self._add("source", config.source.chosen.title, settings, {}, self.data_files)]
        data = {"data": _dump(config, include=set(DataConfig.model_fields)), "partitions": self.partitions}
        files = [] if source else self.data_files
        return self._add(
            "cohort",
            "Reading and checking the cohort",
            data,
            {"source": source},
            files,
            (6, 0.5),
            aids={"parsed": self._parse(data)},
        )

    def _parse(self, data: dict[str, Any]) -> list[Job]:
        """On one machine these would gain nothing, since one job parses on all its cores."""
        if not (self.on_cluster and self.partitions > 1 and inputs.is_read_in_place(self.config)):
            return []
        shares = min(self.partitions, MOST_PARSE_JOBS)
        return [
            self._add(
                "parse",
                f"Parsing the files{of_several(share, shares)}",
                data | {"share": [share, shares]},
                {},
                self.data_files,
                (2, 0.1),
            )
            for share in range(shares)
        ]

    def _analysis(self, work: Work, needs: dict[str, list[Job]]) -> Job:
        settings = {
            "entries": [[entry.analysis.name, entry.name, _dump(entry.keys)] for entry in work.entries],
            "options": work.options,
            "partition": work.partition,
            "cohort_name": self.config.cohort_name() if work.uses_labels else "",
            "labels": self.labels if work.uses_labels else {},
        }
        files = inputs.named_files(work.entries)
        return self._add(work.rule, work.title, settings, needs, files, work.memory, step="analysis")

    def _report(self, results: dict[str, list[Job]]) -> None:
        whole = {"config": _dump(self.config)}
        tables = {"tables": [self._add("tables", "Gathering the tables", whole, results)]}
        provenance = {"provenance": self._provenance()}
        whole |= provenance
        figures = [
            self._add(
                "figures",
                f"Drawing figures{of_several(shard, FIGURE_JOBS)}",
                whole | {"shard": shard, "shards": FIGURE_JOBS},
                tables,
            )
            for shard in range(FIGURE_JOBS)
        ]
        drawn, undrawn = tables | {"figures": figures}, tables | {"figures": []}
        documents = {
            "page": [self._add("page", "Writing the report", whole, drawn)],
            "office": [
                self._add("office", "Writing the Word file", whole | {"file": "report.docx"}, drawn),
                self._add("office", "Writing the Excel file", whole | {"file": "tables.xlsx"}, undrawn),
            ],
        }
        self._add("publish", "Publishing", provenance, {"analyses": results["analyses"]} | drawn | documents)

    def _provenance(self) -> dict[str, Any]:
        return {
            "tool": "cohortrisk",
            "format_version": FORMAT_VERSION,
            "methods_version": METHODS_VERSION,
            "versions": versions(),
            "source_sha256": self.code,
            "config": without_ids(self.config),
            "inputs": [
                {"file": file, "bytes": Path(file).stat().st_size, "sha256": found}
                for file, found in self.checksums.items()
                if found
            ],
        }

    def _add(
        self,
        rule: str,
        title: str,
        settings: dict[str, Any],
        needs: dict[str, list[Job]],
        files: Iterable[Path] = (),
        memory: tuple[float, float] = (1, 0.5),
        step: str | None = None,
        aids: dict[str, list[Job]] | None = None,
    ) -> Job:
        """It reads the user's `files`. `memory` is as in `Work`, and `step` is its module in steps/.

        `aids` are like `needs`, but it would make the same folder without them.
        """
        spec = {
            "step": step or rule,
            "settings": settings,
            "inputs": _paths(needs),
            "files": {str(file): self.checksums[str(file)] for file in files},
            "code": self.code,
        }
        per_partition, per_cohort = memory
        # Reading uses both, and fewer of the jobs that need the most memory then run at once.
        takes_two = rule in ("parse", "cohort") or per_cohort > 2
        job = Job(
            rule=rule,
            spec=json.dumps(spec),
            inputs=_paths(needs | (aids or {})),
            title=title,
            threads=2 if self.partitions > 1 and takes_two else 1,
            mem_mb=ceil(1000 + self.megabytes * (per_partition / self.partitions + per_cohort)),
            minutes=ceil(10 + self.megabytes / 50),
        )
        self.jobs.append(job)
        return job


def _paths(jobs: dict[str, list[Job]]) -> dict[str, list[str]]:
    return {role: [job.path for job in own] for role, own in jobs.items()}


def _dump(section: BaseModel, include: set[str] | None = None) -> dict[str, Any]:
    return section.model_dump(mode="json", by_alias=True, exclude_unset=True, include=include)
