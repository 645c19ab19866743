"""The guest's kernel and RAM disk, from Debian's packages. Those are unpacked, never installed."""

import hashlib
import shutil
import subprocess
import tempfile
from pathlib import Path

from elftools.elf.elffile import ELFFile

from support.environment import ROOT

SUITE = "bookworm"
PACKAGES = "linux-image-amd64,bluez,busybox,socat"
KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
PROGRAMS = ("busybox", "bluetoothd", "btattach", "socat")
MODULES = (
    *("virtio_pci", "virtio_console"),
    *("hci_uart", "uhid", "hid-generic", "evdev"),
    *("cmac", "ctr", "drbg", "ecb", "sha512_generic"),  # for pairing
)
INIT = Path(__file__).with_name("init")


def guest_image():
    """The folder that holds `kernel` and `initrd`. It is made once, which needs Debian's mirror."""
    recipe = hashlib.sha256(Path(__file__).read_bytes() + INIT.read_bytes()).hexdigest()[:12]
    folder = ROOT / "build" / "linux" / recipe
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as temporary:
            debian, image = Path(temporary, "debian"), Path(temporary, "image")
            unpack(debian)
            assemble(debian, image)
            image.rename(folder)
    return folder


def unpack(debian):
    command = ["mmdebstrap", "--variant=extract", "--mode=chrootless", "--architectures=amd64"]
    command += [f"--keyring={KEYRING}", f"--include={PACKAGES}", SUITE, debian]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise OSError(f"Debian's packages could not be downloaded:\n{done.stderr[-1500:]}")


def assemble(debian, image):
    files = {path.name: path for path in debian.rglob("*") if path.is_file()}
    root = image / "root"
    for name in ("bin", "lib", "lib64", "modules"):
        (root / name).mkdir(parents=True)
    for name in PROGRAMS:
        shutil.copy(files[name], root / "bin")
    for name in closure(PROGRAMS, lambda name: libraries(files[name])):
        if name not in PROGRAMS:
            shutil.copy(files[name], root / "lib")
    shutil.copy(debian / "lib/x86_64-linux-gnu/ld-linux-x86-64.so.2", root / "lib64")
    modules = closure(MODULES, lambda name: modules_under(files[f"{name}.ko"]))
    for number, name in enumerate(modules):
        shutil.copy(files[f"{name}.ko"], root / "modules" / f"{number:02}-{name}.ko")
    shutil.copytree(debian / "etc/bluetooth", root / "etc/bluetooth")
    shutil.copy(INIT, root)
    (root / "init").chmod(0o755)

    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    cpio = ["cpio", "--quiet", "--create", "--format=newc", "--owner=0:0", "-O", image / "initrd"]
    subprocess.run(cpio, input=names, text=True, cwd=root, check=True)
    shutil.rmtree(root)
    shutil.copy(next(debian.glob("boot/vmlinuz-*")), image / "kernel")


def closure(names, needs):
    """These names and all that they need, each after its needs."""
    return list(dict.fromkeys(n for name in names for n in [*closure(needs(name), needs), name]))


def libraries(path):
    with path.open("rb") as file:
        dynamic = ELFFile(file).get_section_by_name(".dynamic")
        return [t.needed for t in dynamic.iter_tags("DT_NEEDED") if not t.needed.startswith("ld-")]


def modules_under(path):
    with path.open("rb") as file:
        facts = ELFFile(file).get_section_by_name(".modinfo").data().decode().split("\0")
    depends = next(fact for fact in facts if fact.startswith("depends="))
    return list(filter(None, depends.removeprefix("depends=").split(",")))
