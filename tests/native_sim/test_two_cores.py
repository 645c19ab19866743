import pytest

from bracelet import firmware
from bracelet.errors import CheckError


def test_cores_whose_buffers_disagree_are_refused_before_they_are_compiled(tmp_path):
    settings = {"hci_ipc_CONFIG_BT_CTLR_DATA_LENGTH_MAX": "251"}
    with pytest.raises(CheckError, match=r"(?s)two cores disagree.*84.*251"):
        firmware.build(minimal=True, settings=settings, build_dir=tmp_path)
