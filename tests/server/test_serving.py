"""The server as a terminal and a proxy meet it. benchmarks/deployments.py has a real proxy."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest
import requests
import websocket

from rtwidgets.cli.interrupts import ctrl_c_deferred
from support import ROOT, hear_ctrl_c

PUBLIC = "https://class.test/epi/r.1/"
# Compiling and the kernels' warm-up cost seconds and play no part here. Deleting tells what runs
# at that moment.
PROGRAM = """
import multiprocessing.forkserver, shutil, sys
from rtwidgets.server import compiling, kernels
compiling._PROGRAM, kernels._WARM_UP, kernels._SPARES = "print()", "pass", 1
preload = multiprocessing.forkserver.set_forkserver_preload
multiprocessing.forkserver.set_forkserver_preload = lambda modules: preload(modules[:1])

def delete(folder, delete=shutil.rmtree, **options):
    if "voila_" in folder:
        from rtwidgets.server.voila_app import AppServer
        print("Kernels at deletion:", len(AppServer.instance().kernel_manager.list_kernel_ids()))
    delete(folder, **options)

shutil.rmtree = delete
from rtwidgets.cli import main
sys.exit(main())
"""


@contextmanager
def in_a_terminal(folder, *flags, program=PROGRAM):
    (folder / "tmp").mkdir()
    settings = {"PYTHONPATH": str(ROOT), "TMPDIR": str(folder / "tmp"), "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(
        [sys.executable, "-P", "-c", program, "--no-browser", *flags],
        cwd=folder,
        env=os.environ | settings | {"RTWIDGETS_OFFLINE": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=hear_ctrl_c,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def press_ctrl_c(process):
    """A terminal signals the whole group. Returns the rest of what they all print."""
    os.killpg(process.pid, signal.SIGINT)
    return process.communicate(timeout=60)[0]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def announcement(process):
    lines = []
    for line in process.stdout:
        lines.append(line)
        if "Ctrl-C" in line:
            break
    return "".join(lines)


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """What the server announces, and its own address."""
    folder, port = tmp_path_factory.mktemp("proxied"), free_port()
    with in_a_terminal(folder, f"--port={port}", f"--public-url={PUBLIC}") as process:
        yield announcement(process), f"http://127.0.0.1:{port}"
        rest = press_ctrl_c(process)
    assert rest.endswith("Kernels at deletion: 0\n")
    assert "Traceback" not in rest


def test_the_public_address_is_announced_and_loopback_is_served(proxied):
    said, own = proxied
    assert f"The apps are at {PUBLIC}voila/render/index.ipynb" in said
    assert f"websockets to {own}\n" in said


@pytest.mark.parametrize("path", ["/epi/r.1/", "/epi/r.1", "/"])
@pytest.mark.parametrize("host", ["class.test", "Class.test:443", "localhost"])
def test_a_proxy_may_keep_or_change_the_host_and_the_path(proxied, path, host):
    reply = requests.get(proxied[1] + path, headers={"Host": host}, allow_redirects=False)
    assert reply.headers["Location"] == "/epi/r.1/voila/render/index.ipynb"


def test_another_name_is_refused_with_advice(proxied):
    reply = requests.get(proxied[1] + "/epi/r.1/", headers={"Host": "other.test"})
    assert reply.status_code == 403
    assert "--public-url" in reply.text


def test_a_page_keeps_to_the_public_path_and_only_the_public_origin_may_connect(proxied):
    own = proxied[1]
    page = requests.get(f"{own}/epi/r.1/voila/render/index.ipynb").text
    scripts = re.findall(r'<script[^>]* src="(.*?)"', page)
    assert scripts
    for script in scripts:
        assert script.startswith("/epi/r.1/")
        assert requests.get(own + script).ok
    kernel = re.search(r'"kernelId": "(.*?)"', page)[1]
    channels = f"{own.replace('http', 'ws')}/epi/r.1/api/kernels/{kernel}/channels?session_id=a"
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        websocket.create_connection(channels, origin="https://other.test", timeout=30)
    websocket.create_connection(channels, origin="https://class.test", timeout=30).close()


def test_ctrl_c_while_the_first_kernels_start_is_quiet_and_a_voila_py_is_not_run(tmp_path):
    (tmp_path / "voila.py").write_text("print('The file was run.')")
    with in_a_terminal(tmp_path, f"--port={free_port()}") as process:
        assert announcement(process).startswith("The apps are at http://127.0.0.1:")
        time.sleep(0.5)
        assert press_ctrl_c(process) == "Kernels at deletion: 0\n"
    assert process.returncode == 0
    assert list((tmp_path / "tmp").iterdir()) == []


def test_kernels_start_under_a_temporary_folder_with_a_long_path(tmp_path):
    (folder := tmp_path / ("long" * 20)).mkdir()
    with in_a_terminal(folder, f"--port={free_port()}") as process:
        assert announcement(process).startswith("The apps are at")
        time.sleep(0.5)
        assert "Traceback" not in press_ctrl_c(process)


def test_ctrl_c_while_the_libraries_load_is_quiet(tmp_path):
    program = (
        "import signal, sys; sys.addaudithook(lambda event, details: event == 'import' "
        "and details[0] == 'pandas' and signal.raise_signal(signal.SIGINT)); "
        "from rtwidgets.cli import main; sys.exit(main())"
    )
    with in_a_terminal(tmp_path, "--version", program=program) as process:
        assert process.communicate(timeout=60)[0] == ""
    assert process.returncode == 130


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_waits_for_an_import_unless_it_is_pressed_again(presses):
    def load():
        with ctrl_c_deferred():
            for press in range(presses):
                signal.raise_signal(signal.SIGINT)
                done.append(press)

    done, before = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            load()
    finally:
        signal.signal(signal.SIGINT, before)
    assert done == [0]
