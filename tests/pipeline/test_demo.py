import os
import shutil
import subprocess
import sys
import zipfile

import polars as pl
import yaml

from tests.pipeline.runs import tables_of


def test_the_demo_from_a_wheel_equals_shuffled_parquet_in_partitions_on_one_core(root, command, tmp_path):
    """No byte of any table depends on the installation, format, row order, partitions or cores."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    demo = command(
        "run",
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site"), "POLARS_MAX_THREADS": "4"},
    )
    assert "synthetic" in demo.stdout
    assert str(tmp_path / "site") in (tmp_path / "results/.cohortrisk/snakemake.log").read_text()
    assert "ynthetic" in (tmp_path / "results/report.html").read_text()

    study = tmp_path / "study"
    command("simulate", "--out", study, "--format", "parquet")
    for file in study.glob("*.parquet"):
        pl.read_parquet(file).sample(fraction=1, shuffle=True, seed=1).write_parquet(tmp_path / "shuffled")
        shutil.move(tmp_path / "shuffled", file)
    config = yaml.safe_load((study / "config.yaml").read_text()) | {"partitions": 3}
    (study / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    one_core = os.environ | {"POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    line = [sys.executable, "-m", "tests.pipeline.in_process", study / "config.yaml", study / "out"]
    subprocess.run(line, cwd=root, env=one_core, check=True, capture_output=True)
    other = {name: text.replace(b".parquet", b".csv") for name, text in tables_of(study / "out").items()}
    assert other == tables_of(tmp_path / "results")
