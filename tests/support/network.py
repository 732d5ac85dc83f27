"""Machines on a network, made of network namespaces that reach nothing but each other."""

import json
import os
import shutil
import subprocess
from secrets import token_hex

import pytest


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True, timeout=20).stdout


class Network:
    """Each machine has the interface `lan`, on one bridge, and a clock of its own."""

    def __init__(self, *machines):
        self._tag, self._machines, self._made = f"bbci-{token_hex(3)}", machines, []

    def __enter__(self):
        if not (shutil.which("ip") and shutil.which("unshare") and os.geteuid() == 0):
            pytest.skip("network namespaces need Linux, iproute2 and root")
        try:
            subprocess.run(["unshare", "--time", "true"], check=True, capture_output=True)
            self._build()
        except subprocess.CalledProcessError as error:
            self.__exit__()
            pytest.skip(f"namespaces cannot be made here: {error.stderr}")
        return self

    def __exit__(self, *_):
        for name in self._made:
            ip("netns", "delete", name)

    def address(self, machine):
        return f"10.213.0.{self._machines.index(machine) + 1}"

    def on(self, machine):
        """The words that run a command there, with no LSL configuration but the product's own."""
        clock = "--time", "--monotonic", str(1000 * (self._machines.index(machine) + 1))
        return "ip", "netns", "exec", f"{self._tag}-{machine}", "env", "-u", "LSLAPICFG", "unshare", *clock

    def plug(self, machine, state):
        ip("-n", self._tag, "link", "set", f"to-{machine}", state)

    def packets_sent(self, machine):
        (link,) = json.loads(ip("-n", f"{self._tag}-{machine}", "-json", "-stats", "link", "show", "lan"))
        return link["stats64"]["tx"]["packets"]

    def _build(self):
        self._add(self._tag)
        ip("-n", self._tag, "link", "add", "switch", "up", "type", "bridge", "mcast_snooping", "0")
        for machine in self._machines:
            name, port = self._add(f"{self._tag}-{machine}"), f"to-{machine}"
            ip("-n", self._tag, "link", "add", port, "type", "veth", "peer", "lan", "netns", name)
            ip("-n", self._tag, "link", "set", port, "master", "switch", "up")
            ip("-n", name, "address", "add", f"{self.address(machine)}/24", "broadcast", "+", "dev", "lan")
            ip("-n", name, "link", "set", "lan", "up")
            ip("-n", name, "route", "add", "default", "dev", "lan")

    def _add(self, name):
        ip("netns", "add", name)
        self._made.append(name)
        quiet = "echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6 || true"  # IPv6 chatters by itself
        ip("netns", "exec", name, "sh", "-c", quiet)
        ip("-n", name, "link", "set", "lo", "up")
        return name
