"""`bbci set` and `bbci get`."""

import json
from typing import Any

from bbci_online.commands.options import Host, Json, KeyFile, Port
from bbci_online.network.control import DEFAULT_PORT, Rig
from bbci_online.processes.ports import LOOPBACK
from bbci_online.settings import assignments


def set_params(
    changes: list[str],
    /,
    *,
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    key: KeyFile = None,
    as_json: Json = False,
) -> None:
    """Change parameters of a running loop, all or none, and show those now in force.

    Parameters
    ----------
    changes
        NAME=VALUE, such as bias=0.2 integration=8 feedback.paused=true.
    """
    _show(Rig.at(port, host, key).request({"set": assignments(changes)}), as_json)


def get_params(
    *, port: Port = DEFAULT_PORT, host: Host = LOOPBACK, key: KeyFile = None, as_json: Json = False
) -> None:
    """Show the parameters in force in a running loop."""
    _show(Rig.at(port, host, key).request({"get": True}), as_json)


def _show(answer: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps({name: value for name, value in answer.items() if name != "once"}))
        return
    print(f"From step {answer['step']}:")
    for name, value in answer["params"].items():
        print(f"  {name}={json.dumps(value, ensure_ascii=False)}")
