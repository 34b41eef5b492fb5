"""A real Slurm of one node, on loopback, in a folder of its own."""
import getpass
import os
import shutil
import socket
import subprocess
import time

PATH = os.environ["PATH"] + ":/usr/sbin"
AVAILABLE = os.geteuid() == 0 and all(shutil.which(name, path=PATH) for name in ("munged", "slurmctld", "slurmd"))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(what())
        time.sleep(0.1)


class SlurmCluster:
    def __init__(self, folder, settings=""):
        self.settings = settings
        self.folder = folder
        self.env = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"), "PATH": PATH}
        self.daemons = []

    def start(self):
        folder = self.folder
        folder.chmod(0o755)
        (folder / "key").write_bytes(os.urandom(64))
        (folder / "key").chmod(0o400)
        (folder / "slurm.conf").write_text(f"""ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={getpass.getuser()}
AuthInfo=socket={folder}/munge
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=3
KillWait=2
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=node Default=YES
{self.settings}
""")
        self.spawn("munged", "--foreground", "--force", f"--socket={folder}/munge", f"--key-file={folder}/key",
                   f"--pid-file={folder}/munged.pid", f"--seed-file={folder}/seed", f"--log-file={folder}/munged.log")
        wait_for((folder / "munge").exists, self.log)
        self.spawn("slurmctld", "-D")
        self.spawn("slurmd", "-D", "-N", "node")
        wait_for(lambda: self.ask("sinfo", "--noheader", "--format=%T") == "idle", self.log)

    def spawn(self, *words):
        # Slurm listens on the address of the host's name, which must therefore be loopback.
        named = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]
        words = [*named, *words] if socket.gethostbyname(socket.gethostname())[:4] != "127." else words
        with open(self.folder / "log", "a") as log:
            self.daemons.append(subprocess.Popen(words, env=self.env, stdout=log, stderr=log))

    def log(self):
        return (self.folder / "log").read_text()

    def ask(self, *words):
        return subprocess.run(words, env=self.env, capture_output=True, text=True).stdout.strip()

    def stop(self):
        if len(self.daemons) == 3:
            self.ask("scancel", "--partition=main")
        for daemon in reversed(self.daemons):
            daemon.terminate()
            daemon.wait()
