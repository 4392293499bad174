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

# The daemons listen on the address of the machine's name, whatever the config calls the node.
if [[ $(getent ahostsv4 "$(hostname)") != 127.0.0.1[[:space:]]* ]]; then
    echo "$(hostname) does not resolve to 127.0.0.1, so SLURM would not stay on loopback. See /etc/hosts." >&2
    exit 1
fi

work=$(mktemp -d)
daemons=()
finish() {
    status=$?
    set +e
    ((status == 0)) || find "$work" -name '*.log' -not -path '*/made/*' -exec tail -v -n 20 {} + >&2
    if ((${#daemons[@]} == 3)); then timeout 10 scancel --me; fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}" 2> /dev/null
        wait "${daemons[i]}"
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
MinJobAge=86400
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

# Names and overrides like these must reach the jobs as they are.
cluster="$work/it's a demo"
overrides=(--config 'paths={generated: $_/made}' "execenv={env: {NOTE: it's \"\$_\"}}")
"${hpge[@]}" flow init "$cluster" > /dev/null
"${hpge[@]}" flow init "$work/local" > /dev/null
cd "$cluster"
# The plugin's first look at a job comes after 40 s, which suits jobs of hours.
"${hpge[@]}" flow run --profile slurm --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2 \
    "${overrides[@]}"
completed=$(squeue --noheader --states=COMPLETED | wc -l)
cd "$work/local"
"${hpge[@]}" flow run "${overrides[@]}" &> "$work/local.log"

((completed > 0))
diff --recursive {"$cluster","$work/local"}/made/tier/pdf
echo "SLURM ran the production as $completed jobs, and its histograms equal those of a local run."
