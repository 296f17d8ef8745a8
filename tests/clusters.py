"""Starts a real Dask scheduler and workers on loopback: `python -m tests.clusters [SCHEDULER]` is one of them."""

import asyncio
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def cluster(workers, folder):
    """Gives the scheduler's address, and the processes with the scheduler's first."""
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "tests.clusters", str(folder), *arguments]
        options = {"cwd": Path(__file__).parents[1], "stdout": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen(command, **options))
        return processes[-1]

    try:
        address = start().stdout.readline().strip()
        for worker in [start(address) for _ in range(workers)]:
            assert worker.stdout.readline().startswith("tcp://127.0.0.1:")
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def _only_loopback(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and arguments[1][0] != "127.0.0.1":
        raise RuntimeError(f"{event} to {arguments[1]}")


async def _serve(folder, scheduler=None):
    sys.addaudithook(_only_loopback)
    import dask
    from distributed import Scheduler, Worker
    from distributed.comm.inproc import global_manager

    dask.config.set({"temporary-directory": folder, "distributed.worker.profile.enabled": False})
    global_manager._ip = "127.0.0.1"  # Dask would otherwise look for this machine's address on the network.
    local = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(scheduler, nthreads=1, **local) if scheduler else Scheduler(**local) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    asyncio.run(_serve(*sys.argv[1:]))
