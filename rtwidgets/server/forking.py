"""Kernels forked from one process that has the libraries loaded.

A fresh kernel spends seconds on imports, and a whole class arrives at once. A forked one starts in
a fraction of that, and shares most of its memory with the others.
"""

import asyncio
import atexit
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

# Windows cannot fork, and macOS's own libraries do not survive it.
# The fork server listens in the temporary folder, and a socket's path may be only 107 bytes long.
_ROOM_FOR_A_SOCKET = 107 - len("/pymp-12345678/listener-12345678")
CAN_FORK = sys.platform == "linux" and len(os.fsencode(tempfile.gettempdir())) <= _ROOM_FOR_A_SOCKET


class ForkProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        context: Any = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__, "rtwidgets.server.preload"])
        folder = options.get("cwd") or Path.cwd()
        arguments = (cmd[cmd.index("-f") + 1], dict(options["env"]), folder)
        process = context.Process(target=_become_kernel, args=arguments, daemon=True)
        await asyncio.to_thread(_start_deaf_to_ctrl_c, process)  # the first waits for the imports
        self.process: Any = _AsPopen(process)
        self.pid, self.cwd = process.pid, folder
        return self.connection_info


def _start_deaf_to_ctrl_c(process: BaseProcess) -> None:
    """A terminal sends Ctrl-C to all our processes, and each would print a traceback.

    They inherit this thread's blocked signals. The server alone hears it, and stops them.
    """
    resource_tracker.ensure_running()  # beforehand, since starting it unblocks the signal
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    process.start()


class _AsPopen:
    """As much of `subprocess.Popen` as the provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, process: BaseProcess) -> None:
        self._process = process
        self.kill, self.terminate = process.kill, process.terminate

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self._process.exitcode

    def send_signal(self, number: int) -> None:
        if self._process.pid and self._process.is_alive():
            os.kill(self._process.pid, number)


def _become_kernel(connection_file: str, environment: dict[str, str], folder: Path) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.environ.update(environment)
    os.chdir(folder)
    threading.Thread(target=_die_with_server, daemon=True).start()
    kernel: Any = IPKernelApp.instance(parent_handle=1)  # 1: do not poll, nor greet a terminal
    kernel.initialize(["-f", connection_file, "--HistoryManager.enabled=False"])
    kernel.start()
    atexit._run_exitfuncs()  # multiprocessing would not, and temporary folders would stay


def _die_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
