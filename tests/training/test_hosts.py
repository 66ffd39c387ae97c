import pytest

from tabjax.training import hosts

FOUR = {"CUDA_VISIBLE_DEVICES": "4,5,6,7"}


def slurm(n_tasks, rank):
    return {"SLURM_STEP_NUM_NODES": "2", "SLURM_NTASKS": str(n_tasks), "SLURM_LOCALID": str(rank)}


@pytest.mark.parametrize(
    ("environment", "gpus"),
    [
        (FOUR | slurm(2, 0), []),
        (slurm(2, 0), []),
        (FOUR | slurm(4, 1), [2, 3]),
        (FOUR | slurm(8, 3), [3]),
        (FOUR | slurm(4, 1) | {"SLURM_GPUS_PER_TASK": "4"}, []),
        ({"CUDA_VISIBLE_DEVICES": "3"} | slurm(8, 3), []),
        (slurm(8, 3), None),
        (FOUR | slurm(2, 0) | {"JAX_LOCAL_DEVICE_IDS": "1"}, None),
        (FOUR | slurm(2, 0) | {"OMPI_COMM_WORLD_LOCAL_SIZE": "2", "OMPI_COMM_WORLD_LOCAL_RANK": "0"}, [0, 1]),
        (FOUR, None),
    ],
)
def test_the_tasks_of_a_node_share_all_its_gpus(environment, gpus):
    assert hosts.own_gpus(environment) == gpus
