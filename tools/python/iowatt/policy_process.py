"""Carries a Policy to the process of a run. It is pickled by value, so a class of a script or a notebook will do."""
import hashlib
import inspect
import os
import pathlib
import pickle
import sys
import tempfile
from typing import Any

from ._program import InputError
from .policy import Policy

# The package's own folder comes first, as it may be on the path of this process alone.
STARTER = "import sys; sys.path.insert(0, sys.argv[1]); from iowatt.policy_process import main; main(sys.argv[2])"


def cache_folder() -> pathlib.Path:
    """Within the program's own cache, which a Slurm cluster's nodes share."""
    home = os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache"
    return pathlib.Path(os.environ.get("IOWATT_CACHE") or pathlib.Path(home) / "iowatt").absolute() / "policies"


def store(policy: Policy) -> pathlib.Path:
    import cloudpickle
    try:
        content = pickle.dumps(([os.path.abspath(folder) for folder in sys.path], cloudpickle.dumps(policy)))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"the policy {type(policy).__name__} cannot be sent to another process: {error}. "
                         "Open files and connections in its start()") from None
    path = cache_folder() / f"{hashlib.sha256(content).hexdigest()[:32]}.pickle"
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content)
    os.replace(draft.name, path)
    return path


def scenario_entry_of(given: Policy | type[Policy]) -> dict[str, Any]:
    """What stands for the policy in a scenario."""
    policy = given() if isinstance(given, type) else given
    # A class of a module is pickled by its name. Naming its file makes `resume` notice when it has changed.
    modules = [inspect.getmodule(kind) for kind in type(policy).__mro__ if kind.__module__ != "__main__"]
    sources = [os.path.abspath(file) for module in modules if (file := getattr(module, "__file__", None))]
    command = [sys.executable, "-P", "-c", STARTER, str(pathlib.Path(__file__).absolute().parents[1]),
               str(store(policy)), *sources]
    return {"name": "process", "label": policy.label or type(policy).__name__, "command": command,
            "timeout": policy.timeout, **({"interval": policy.interval} if policy.interval else {})}


def main(path: str) -> None:
    with open(path, "rb") as file:
        sys.path[:], pickled = pickle.load(file)
    # A module may print as it is imported.
    answers, sys.stdout = sys.stdout, sys.stderr
    policy = pickle.loads(pickled)
    sys.stdout = answers
    policy.serve()
