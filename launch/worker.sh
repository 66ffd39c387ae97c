#!/usr/bin/env bash
# Installs tabjax on this Linux machine and looks after one job on it. tpu.py calls it on every worker.
#
#   worker.sh install EXTRA     EXTRA is one of JAX's: tpu, cuda13, cuda12 or cpu
#   worker.sh start ARGUMENT... runs `tabjax ARGUMENT...` in the current folder, and outlives the login
#   worker.sh logs              follows the job's output until it ends
#   worker.sh stop              sends SIGTERM, and waits while the job saves
#   worker.sh has PATH          prints yes or no
#
# gcloud runs a command again when its connection breaks, so each of these is safe to repeat.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
state=$HOME/tabjax-worker
mkdir -p "$state"

fail() {
  echo "$HOSTNAME: $1" >&2
  exit 1
}

# The job inherits the lock, so that it is free exactly when no job runs, even after a crash or a reboot.
take_lock() {
  exec 9>>"$state/lock"
  flock --nonblock 9
}

make_environment() {
  local python=python3
  if ! python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    python3 -m pip install --quiet --upgrade --target "$state/uv" uv
    "$state/uv/bin/uv" python install 3.11
    python=$("$state/uv/bin/uv" python find --managed-python --no-project 3.11)
  fi
  "$python" -m venv "$state/venv"
}

install() {
  take_lock || fail "a job is running; stop it before installing"
  rm -f "$state/pid" "$state/job"
  [[ -x $state/venv/bin/pip ]] || make_environment
  "$state/venv/bin/pip" install --quiet --constraint "$checkout/constraints.txt" "${checkout}[train,ocr]" "jax[$1]"
  echo "$HOSTNAME: installed"
}

start() {
  local job="tabjax ${*@Q}"
  [[ -x $state/venv/bin/tabjax ]] || fail "tabjax is not installed; run install first"
  if ! take_lock; then
    [[ $(cat "$state/job" 2>/dev/null) == "$job" ]] || fail "another job is running; stop it first"
    echo "$HOSTNAME: this job is running already"
    return
  fi
  rm -f "$state/pid"
  echo "$job" >"$state/job"
  echo "$(date -u '+%F %T') UTC: $job" >>"$state/log"
  PYTHONUNBUFFERED=1 setsid bash -c '"$@" & echo $! >"$0"; wait $!; echo "The job ended with status $?."' \
    "$state/pid" "$state/venv/bin/tabjax" "$@" </dev/null >>"$state/log" 2>&1 &
  while [[ ! -s $state/pid ]] && kill -0 $! 2>/dev/null; do sleep 0.05; done
  echo "$HOSTNAME: started"
}

logs() {
  [[ -f $state/log ]] || fail "no job has been started"
  flock "$state/lock" true >/dev/null 2>&1 &
  tail --lines=100 --follow --sleep-interval=0.2 --pid=$! "$state/log"
}

stop() {
  if take_lock; then
    echo "$HOSTNAME: no job is running"
    return
  fi
  kill -TERM "$(cat "$state/pid")" 2>/dev/null || true
  flock --timeout 600 9 || fail "the job is still running after 10 minutes"
  echo "$HOSTNAME: stopped"
}

has() {
  if [[ -e $1 ]]; then echo yes; else echo no; fi
}

case "${1:-}:$#" in
  install:2 | start:* | logs:1 | stop:1 | has:2) "$@" ;;
  *) echo "usage: worker.sh install EXTRA | start ARGUMENT... | logs | stop | has PATH" >&2 && exit 2 ;;
esac
