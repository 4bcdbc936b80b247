from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from tests.pipeline.runs import tables_of

pytestmark = pytest.mark.slurm


def test_tables_equal_a_local_run_after_a_job_is_cancelled_and_retried(cluster, command, tmp_path):
    command("simulate", "--people", 2000, "--out", tmp_path)
    config = yaml.safe_load((tmp_path / "config.yaml").read_text())
    config["rates"]["outcomes"] = ["chd"]
    config["refits"].pop("stroke")
    config["validations"]["chd_10y"]["resamples"] = 30
    (tmp_path / "local.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    (tmp_path / "slurm.yaml").write_text(yaml.safe_dump(config | {"partitions": 2}, sort_keys=False))
    command("run", tmp_path / "local.yaml", "--out", tmp_path / "local")

    arguments = ["run", tmp_path / "slurm.yaml", "--out", tmp_path / "on slurm", "--slurm", "--"]
    arguments += ["--slurm-status-command", "squeue", "--slurm-no-account"]
    arguments += ["--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2]
    with ThreadPoolExecutor() as background:
        run = background.submit(command, *arguments, env=cluster.environment, timeout=480)
        cluster.ask("scancel", cluster.wait_for_job("RUNNING"))
        run.result()

    jobs = [line.split() for line in cluster.ask("squeue", "-h", "-t", "all", "-o", "%T %m %k").splitlines()]
    assert [state for state, *_ in jobs].count("CANCELLED") == 1
    for rule, count in {"parse": 3, "cohort": 1, "periods": 2, "resample": 2, "validate": 1}.items():
        assert sum(f"rule_{rule}_" in comment for *_, comment in jobs) == count, rule
    assert tables_of(tmp_path / "on slurm") == tables_of(tmp_path / "local")
    assert not list(tmp_path.glob("on slurm/.cohortrisk/parse/*"))

    noted = config | {"partitions": 2, "data_note": "Only the report depends on this."}
    (tmp_path / "slurm.yaml").write_text(yaml.safe_dump(noted, sort_keys=False))
    command("run", tmp_path / "slurm.yaml", "--out", tmp_path / "on slurm")
    assert "rule cohort:" not in (tmp_path / "on slurm/.cohortrisk/snakemake.log").read_text()
