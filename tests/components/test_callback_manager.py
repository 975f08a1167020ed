import subprocess
import sys

import psutil

from thalweg.components.fitting.callback_manager import CallbackManager


def test_a_result_is_delivered_when_its_process_ends_during_the_look(tmp_path, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    monkeypatch.setattr(psutil, "pid_exists", lambda pid: True)
    manager = CallbackManager(tmp_path)
    with manager.handle as cache:
        cache.set("key", "result")
        assert manager.get_result("key", str(ended.pid)) == "result"
        assert not manager.job_running(str(ended.pid))
