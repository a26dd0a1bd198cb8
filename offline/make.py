"""Make a folder that installs geosolar with no network, for 64-bit Windows or Linux, on either system.

    python offline/make.py windows --python 3.12

It needs only Python and pip. If the connection breaks, run it again: the wheels that arrived are kept.
"""

import argparse
import email
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from pip._vendor.packaging.requirements import Requirement
from pip._vendor.packaging.utils import canonicalize_name, parse_wheel_filename

HERE = Path(__file__).resolve().parent
PLATFORMS = {
    "windows": ["win_amd64"],
    # Up to the glibc of Debian 10 and Ubuntu 20.04. pip does not infer the older tags from the newest.
    "linux": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(28, 4, -1))],
}
_MARKERS = ("os_name", "sys_platform", "platform_system", "platform_machine")
_SYSTEMS = {"windows": ("nt", "win32", "Windows", "AMD64"), "linux": ("posix", "linux", "Linux", "x86_64")}


def pip(*arguments: object) -> None:
    if subprocess.run([sys.executable, "-m", "pip", *map(str, arguments)]).returncode:
        sys.exit("Error: pip failed, as it says above. If the connection broke, run this again.")


def requirements_of(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        lines = email.message_from_string(archive.read(name).decode()).get_all("Requires-Dist", [])
    return [Requirement(line) for line in lines]


def missing(wheels: Path, wanted: list[str], system: str, python: str) -> set[str]:
    """The requirements on the target machine that no wheel in the folder meets.

    Even with `--platform`, pip reads a marker such as `sys_platform == "win32"` for the machine it runs on.
    """
    target = dict(zip(_MARKERS, _SYSTEMS[system], strict=True))
    target |= {"python_version": python, "python_full_version": f"{python}.0"}
    present = {path: parse_wheel_filename(path.name)[:2] for path in wheels.glob("*.whl")}
    waiting, seen, unmet = [Requirement(line) for line in wanted], set(), set()
    while waiting:
        need = waiting.pop()
        need.marker = None
        if str(need) in seen:
            continue
        seen.add(str(need))
        fitting = [
            (version, path)
            for path, (name, version) in present.items()
            if name == canonicalize_name(need.name) and need.specifier.contains(version, prereleases=True)
        ]
        if not fitting:
            unmet.add(str(need))
            continue
        for other in requirements_of(max(fitting)[1]):
            extras = ("", *need.extras)
            if not other.marker or any(other.marker.evaluate(target | {"extra": x}) for x in extras):
                waiting.append(other)
    return unmet


def download(wheels: Path, wanted: list[str], system: str, python: str) -> None:
    """Bring into `wheels` all that the target machine needs to install `wanted`."""
    target = ["--only-binary=:all:", f"--python-version={python}"]
    target += [f"--platform={tag}" for tag in PLATFORMS[system]]
    # By its path, so that a stranger's package of the same name is never taken for it.
    own = {parse_wheel_filename(path.name)[0]: path for path in wheels.glob("geosolar-*.whl")}
    asked: set[str] = set()
    while unmet := missing(wheels, wanted, system, python):
        if unmet <= asked:
            sys.exit(f"Error: pip brought no wheel for {', '.join(sorted(unmet))}.")
        asked |= unmet
        pip("download", *target, "--dest", wheels, "--find-links", wheels, *own.values(), *sorted(asked))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("system", choices=PLATFORMS, help="the system to install on")
    here = "{}.{}".format(*sys.version_info)
    parser.add_argument("--python", default=here, metavar="3.N", help=f"its Python (default: {here})")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: dist/geosolar-SYSTEM-3.N")
    parser.add_argument("--add", nargs="+", default=[], metavar="PACKAGE", help="such as jupyterlab")
    options = parser.parse_args()
    if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", options.python):
        parser.error(f"--python: give 3.11 or a later version in that form, not {options.python}")
    out = options.out or Path("dist", f"geosolar-{options.system}-{options.python}")
    wheels, record, target = out / "wheels", out / "target.txt", f"{options.system} {options.python}"
    if record.exists() and (earlier := record.read_text(encoding="utf-8").strip()) != target:
        parser.error(f"--out: {out} is for {earlier}. Give another folder")
    wheels.mkdir(parents=True, exist_ok=True)
    record.write_text(target, encoding="utf-8")

    for old in wheels.glob("geosolar-*.whl"):
        old.unlink()
    pip("wheel", "--no-deps", "--wheel-dir", wheels, HERE.parent)
    wanted = ["geosolar", *options.add]
    download(wheels, wanted, options.system, options.python)
    (out / "requirements.txt").write_text("\n".join(wanted), encoding="utf-8")
    shutil.copy(HERE / "install.py", out)
    if options.system == "windows":
        script = (HERE / "install.bat").read_text(encoding="utf-8").replace("VERSION", options.python)
        (out / "install.bat").write_text(script, encoding="utf-8", newline="\r\n")

    sizes = [path.stat().st_size for path in wheels.glob("*.whl")]
    step = "double-click install.bat" if options.system == "windows" else "run: python3 install.py"
    print(f"\n{out}: {len(sizes)} wheels, {sum(sizes) / 1e6:.0f} MB.")
    print(f"Copy it to a machine with Python {options.python}, and there {step}")


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    main()
