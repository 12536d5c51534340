#!/usr/bin/env bash
# Sourced by the shell that runs a page, in an empty folder. It is given REPOSITORY, TARGET, FIXTURES, and
# PRIVATE, a folder that the page does not see. ../src/lib.rs has the conventions.

export CARGO_HOME=${CARGO_HOME:-$HOME/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-$HOME/.rustup}
export HOME=$PRIVATE/home PYTHONDONTWRITEBYTECODE=1
export PATH=$REPOSITORY/tests/manual/shell/bin:$REPOSITORY/target/python/bin:$PATH
unset XDG_CACHE_HOME SSH_AUTH_SOCK NETCONF_PASSWORD NETCONF_PASSPHRASE CLICOLOR_FORCE CARGO_TERM_COLOR RUST_BACKTRACE

mkdir -p "$HOME/.ssh" "$PRIVATE/devices"
ssh-keygen -q -t ed25519 -N '' -f "$HOME/.ssh/id_ed25519"
cat >"$HOME/.ssh/config" <<CONFIG
Include $PRIVATE/devices/*.config
Host * !127.0.0.1 !localhost
  ProxyCommand false
Host *
  IdentityFile $HOME/.ssh/id_ed25519
  UserKnownHostsFile $HOME/.ssh/known_hosts
CONFIG

# start_device NAME COMMAND...: the command listens on loopback, and prints its line for known_hosts.
start_device() {
  local name=$1 files=$PRIVATE/devices/$1 address key
  shift
  mkfifo "$files.ready"
  ("$@" >"$files.ready" 2>"$files.log" &)
  if ! read -r address key <"$files.ready"; then
    echo "$name did not start: $(cat "$files.log")"
    return 1
  fi
  echo "$address $key" >>"$HOME/.ssh/known_hosts"
  printf 'Host %s\n  HostName 127.0.0.1\n  Port %s\n  ProxyCommand none\n' "$name" "${address##*:}" >"$files.config"
}

serve() {
  start_device "$1" netconf serve --listen 127.0.0.1:0 --user "admin=$HOME/.ssh/id_ed25519.pub" --admin admin "${@:2}"
}

play() {
  start_device "$1" python3 "$REPOSITORY/tests/manual/shell/ssh_server.py" "$2"
}

start_router() {
  local file config=()
  [ ! -e "$PRIVATE/devices/$1.config" ] || return 0
  for file in router.xml "$1.xml"; do
    [ ! -e "$file" ] || config=(--config "$file")
  done
  serve "$1" -p "$PRIVATE/yang" "${config[@]}"
}

cp -R "$FIXTURES/." .
rm -f setup.sh
[ -e yang ] || cp -R "$REPOSITORY/yang/example-router" yang
cp -R yang "$PRIVATE/yang"
[ -e inventory.yaml ] || cat >inventory.yaml <<INVENTORY
format: 1
defaults:
  user: admin
devices:
  - host: router1
  - host: router2
  - host: router3
INVENTORY
# shellcheck source=/dev/null
[ ! -e "$FIXTURES/setup.sh" ] || source "$FIXTURES/setup.sh"
start_router router1 && start_router router2 && start_router router3
