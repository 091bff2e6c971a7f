"""Hosts on one machine: each has a network namespace, a name and a folder of its own, and no route to anything else."""

import os
import shlex
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass(frozen=True)
class Network:
    """A switch with these hosts on it. All but the first see an empty disk of their own at `folder`."""

    names: tuple[str, ...]
    folder: Path
    prefix: str = f"sddm{os.getpid()}-"

    def address(self, host):
        return f"10.77.0.{self.names.index(host) + 1}"

    def on(self, host):
        """What to put before a command for it to run there."""
        steps = [["hostname", host]]
        steps += [["mount", "--bind", self.folder / name, f"/etc/{name}"] for name in ("hosts", "nsswitch.conf")]
        if host != self.names[0]:
            steps += [["mount", "-t", "tmpfs", "own", self.folder], ["cd", self.folder]]
        script = " && ".join([*(shlex.join(map(str, step)) for step in steps), 'exec "$@"'])
        return "ip", "netns", "exec", self.prefix + host, "unshare", "--mount", "--uts", "sh", "-c", script, host

    def cut_off(self, host):
        """Its processes live on, and are told nothing."""
        self.ip("switch", f"link set {host} nomaster")

    def ip(self, host, *commands):
        for command in commands:
            subprocess.run(["ip", "-netns", self.prefix + host, *command.split()], check=True)


@contextmanager
def network(names, folder):
    made = Network(tuple(names), folder)
    lines = ["127.0.0.1 localhost", *(f"{made.address(host)} {host}" for host in names)]
    (folder / "hosts").write_text("\n".join(lines) + "\n")
    (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
    if missing := [program for program in ("ip", "unshare", "mount") if not shutil.which(program)]:
        pytest.skip(f"needs Linux with iproute2 and util-linux, and {missing[0]} is missing")
    with ExitStack() as stack:
        for host in ("switch", *names):
            _or_skip("ip", "netns", "add", made.prefix + host)
            stack.callback(subprocess.run, ["ip", "netns", "delete", made.prefix + host], check=True)
        _or_skip(*made.on(names[-1]), "true")
        made.ip("switch", "link add bridge0 up type bridge")
        for host in names:
            made.ip("switch", f"link add name {host} type veth peer name eth0 netns {made.prefix + host}")
            made.ip("switch", f"link set {host} master bridge0 up")
            made.ip(host, f"address add {made.address(host)}/24 dev eth0", "link set eth0 up", "link set lo up")
        yield made


def _or_skip(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        pytest.skip(f"namespaces cannot be made here: {done.stderr.strip()}")
