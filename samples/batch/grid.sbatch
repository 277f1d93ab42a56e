#!/bin/bash
# Submit this with `sbatch grid.sbatch`, and again if time runs out.
#SBATCH --job-name=hgmca
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 --wait=0 hgmca batch grid.yaml
hgmca batch grid.yaml --merge
