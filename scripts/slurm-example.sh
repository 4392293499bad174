#!/usr/bin/env bash
# Runs the example production through the slurm profile on a one-node SLURM that listens on loopback
# only, and checks its histograms against those of a local run.
#
# For a throwaway Debian machine, as root, with Snakemake and its SLURM plugin on PATH:
#   apt-get install slurmctld slurmd slurm-client munge
#   npm run build && scripts/slurm-example.sh
set -euo pipefail

hpge=(node "$(cd "$(dirname "$0")/.." && pwd)/bin/hpge.js")
# Jobs find the config only at its default path.
conf=/etc/slurm/slurm.conf
if [[ -e $conf ]]; then
    echo "$conf exists: this machine has a SLURM of its own. Use it with 'hpge flow run --profile slurm'." >&2
    exit 1
fi

work=$(mktemp -d)
daemons=()
finish() {
    status=$?
    ((status == 0)) || tail -n 20 "$work"/*.log >&2 || true
    if ((${#daemons[@]} == 3)); then timeout 10 scancel --me || true; fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" 2> /dev/null || true
        wait "${daemons[i]}" || true
    done
    rm -rf "$conf" "$work"
    exit "$status"
}
trap finish EXIT
trap 'exit 130' INT TERM

start() {
    "$@" &> "$work/$1.log" &
    daemons+=($!)
}

await() {
    for _ in {1..60}; do
        if eval "$1"; then return; fi
        sleep 1
    done
    echo "gave up waiting for: $1" >&2
    return 1
}

node=$(hostname -s)
chmod 755 "$work"
mkdir -p "$work/state" "$work/spool" "$(dirname "$conf")"
cat > "$conf" << CONF
ClusterName=loopback
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=4000
PartitionName=batch Nodes=$node Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile="$work/munge.key"
start munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed"
await '[[ -S $work/munge.socket ]]'
start slurmctld -D
start slurmd -D
await '[[ $(sinfo --noheader --format=%t 2> /dev/null) == idle ]]'

for profile in slurm workstation; do
    "${hpge[@]}" flow init "$work/$profile" > /dev/null
done
cd "$work/slurm"
# The plugin's first look at a job comes after 40 s, which suits jobs of hours.
"${hpge[@]}" flow run --profile slurm --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
completed=$(squeue --noheader --states=COMPLETED | wc -l)
cd "$work/workstation"
"${hpge[@]}" flow run &> "$work/workstation.log"

((completed > 0))
diff --recursive "$work"/{slurm,workstation}/generated/tier/pdf
echo "SLURM ran the production ($completed jobs still listed), and its histograms equal those of a local run."
