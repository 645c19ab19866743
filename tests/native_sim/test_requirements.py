"""What `bracelet setup` installs, against what Zephyr's own scripts import."""

import ast
import sys

from bracelet import firmware
from bracelet.firmware.requirements import missing_requirements


def test_setup_would_install_all_that_wests_sdk_command_imports(monkeypatch):
    folder = firmware.find_workspace().zephyr_base / "scripts" / "west_commands"
    statements = ast.parse((folder / "sdk.py").read_text()).body
    names = {n.name for each in statements if isinstance(each, ast.Import) for n in each.names}
    names |= {each.module for each in statements if isinstance(each, ast.ImportFrom)}
    packages = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"west"}
    packages -= {script.stem for script in folder.glob("*.py")}
    monkeypatch.setattr("importlib.util.find_spec", lambda name: name != absent)
    absent = None
    otherwise = set(missing_requirements(twister=False, sdk=True))
    assert packages
    for absent in packages:
        assert set(missing_requirements(twister=False, sdk=True)) > otherwise, absent
