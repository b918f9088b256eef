"""Dask: a running cluster, or one that dask-jobqueue starts as batch jobs. Needs the extra `cluster`."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dptk.experiment.schema import Cluster
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DataError

try:
    import dask_jobqueue
    from distributed import Client
except ImportError as error:
    cause = f"running on a cluster needs {error.name}; install dptk with its extra: pip install '.[cluster]'"
    raise ConfigError(cause) from error

_CLASSES = {"slurm": dask_jobqueue.SLURMCluster, "pbs": dask_jobqueue.PBSCluster, "sge": dask_jobqueue.SGECluster}


def _job_arguments(config: Cluster, folder: Path) -> dict[str, Any]:
    # A worker's threads only wait for commands, so one process is enough, and its own memory needs no guard.
    sizes = {"cores": config.cores, "processes": 1, "memory": config.memory, "walltime": config.walltime}
    if config.kind == "sge":  # which has no standard way to ask for memory, so dask-jobqueue asks for none
        sizes["resource_spec"] = f"m_mem_free={config.memory.upper().removesuffix('B').removesuffix('I')}"
    return {"job_name": "dptk", "queue": config.queue, "log_directory": str(folder / "jobs"), **sizes, **config.options}


@contextmanager
def _batch_cluster(config: Cluster, folder: Path, where: str | None) -> Iterator[Any]:
    arguments = {"shared_temp_directory": str(folder), "security": config.tls or None, **_job_arguments(config, folder)}
    arguments["scheduler_options"] = {"dashboard_address": None, **arguments.get("scheduler_options", {})}
    try:
        cluster = _CLASSES[config.kind](**arguments)
    except (TypeError, ValueError, RuntimeError) as error:
        raise ConfigError(f"dask-jobqueue refuses these settings: {str(error).strip()}", where) from error
    with cluster:
        yield cluster


def job_script(config: Cluster, folder: Path, where: str | None) -> str:
    """The script of each batch job, made without starting a scheduler."""
    arguments = {key: value for key, value in _job_arguments(config, folder).items() if key != "scheduler_options"}
    try:
        job = _CLASSES[config.kind].job_cls("SCHEDULER", name="NAME", **{**arguments, "log_directory": None})
    except (TypeError, ValueError) as error:
        raise ConfigError(f"dask-jobqueue refuses these settings: {str(error).strip()}", where) from error
    return job.job_script()


@contextmanager
def _executor_of(client: Client) -> Iterator[Executor]:
    with client:
        executor = client.get_executor(pure=False)
        try:
            yield executor
        finally:
            executor.shutdown(wait=False)


@contextmanager
def running_cluster(address: str) -> Iterator[Executor]:
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise DataError(f"no Dask scheduler answers ({error}); check the address", address) from error
    if not client.nthreads():
        log.warning(f"{address}: the cluster has no workers yet; waiting for one")
    with _executor_of(client) as executor:
        yield executor


@contextmanager
def batch_jobs(config: Cluster, folder: Path, where: str | None) -> Iterator[Executor]:
    logging.getLogger("distributed").setLevel(logging.ERROR)
    with _batch_cluster(config, folder, where) as cluster:
        try:
            cluster.scale(jobs=1)
            cluster.sync(cluster._correct_state)  # submits it now, so that a refusal is an error and not a long wait
        except (OSError, RuntimeError) as error:
            raise DataError(f"cannot submit a {config.kind} job: {' '.join(str(error).split())}", where) from error
        # So short a target asks for a worker for every waiting task. A job that reaches its walltime is replaced.
        cluster.adapt(minimum_jobs=1, maximum_jobs=config.jobs, target_duration="1ms", wait_count=30)
        log.info(f"submitted to {config.kind}; waiting for a job to start")
        with _executor_of(Client(cluster, set_as_default=False)) as executor:
            yield executor
