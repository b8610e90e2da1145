"""`scaleline demo` and a sweep of its model, beside an earlier commit: `python benchmarks/demo.py [COMMIT]`.

Both run with this environment's libraries, with their bytecode compiled, and on a new store each time.
"""

import compileall
import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASED = "490a31b"
PACKAGES = ("schemas", "physics", "instruments", "services", "workers", "cli", "examples")
RUNS = 9
POINTS = 20
LINE = ROOT / "examples" / "500-750kv-plate.yaml"


def install(folder: Path, commit: str | None) -> Path:
    """That commit's source, or the checkout's, where `folder` on the path makes it `scaleline`."""
    target = folder / "scaleline"
    if commit:
        archive = subprocess.check_output(["git", "archive", commit, *PACKAGES], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as source:
            source.extractall(target, filter="data")
    else:
        for package in PACKAGES:
            shutil.copytree(ROOT / package, target / package)
    compileall.compile_dir(target, quiet=1)
    return folder


def run(installed: Path, *arguments: object) -> dict[str, float]:
    """Seconds in each stage that the command announces, in all, and on the processor."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"PYTHONPATH": str(installed), "SCALELINE_HOME": home}
        command = [sys.executable, "-m", "scaleline.cli", *map(str, arguments), "--json"]
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        seconds, stage = {}, "Starting"
        start = since = time.perf_counter()
        with subprocess.Popen(command, cwd=home, env=environment, encoding="utf-8", **streams) as process:
            for line in process.stderr:
                if line.endswith(" …\n"):
                    now = time.perf_counter()
                    seconds[stage], stage, since = now - since, line.split()[0], now
            _, status, usage = os.wait4(process.pid, 0)
        end = time.perf_counter()
    assert status == 0
    return seconds | {stage: end - since, "in all": end - start, "processor": usage.ru_utime + usage.ru_stime}


def medians(rounds: list[dict[str, dict[str, float]]]) -> dict[str, dict[str, float]]:
    """Over the rounds, for each version and stage."""
    return {
        name: {stage: statistics.median(one[name][stage] for one in rounds) for stage in stages}
        for name, stages in rounds[0].items()
    }


def main(commit: str = RELEASED) -> None:
    with tempfile.TemporaryDirectory() as folder:
        versions = {
            name or "checkout": install(Path(folder, name or "checkout"), name) for name in (commit, None)
        }
        plan = Path(folder, "plan.yaml")
        plan.write_text(f"sweep: {{start: 1 MHz, stop: 8 MHz, points: {POINTS}}}")
        sweep = ("validate", LINE, "--model-frequency", "5 MHz", "--bench", "simulated", "--plan", plan)
        demos, sweeps = (
            medians(
                [{name: run(place, *arguments) for name, place in versions.items()} for _ in range(count)]
            )
            for arguments, count in ((("demo",), RUNS), (sweep, 3))
        )
    for name, stages in demos.items():
        each = (sweeps[name]["Measuring"] - stages["Measuring"]) / POINTS
        print(f"{name}:", ", ".join(f"{stage} {seconds:.2f} s" for stage, seconds in stages.items()))
        print(f"  each point of a sweep: {each:.3f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
