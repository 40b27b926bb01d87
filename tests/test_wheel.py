"""The built package works outside the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from support import INSTANCES, ROOT


def test_the_wheel_holds_all_that_a_report_needs(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "installed")
    without_extras = (
        "import sys, fairassign_cli.commands.app as app; sys.modules['matplotlib'] = None; "
        "print(app.__file__); app.main()"
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", without_extras, "report", INSTANCES / "rooms.yaml", "-o", "r.html"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        text=True,
    )
    assert shown.startswith(str(tmp_path / "installed"))
    assert "<h1>Rooms</h1>" in (tmp_path / "r.html").read_text(encoding="utf-8")
