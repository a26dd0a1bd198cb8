"""Install geosolar from the wheels beside this file, with no network, into `env` here or the folder given."""

import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent
PLATFORMS = {"windows": "win-amd64", "linux": "linux-x86_64"}


def python(program: object, *arguments: object) -> None:
    if subprocess.run([str(program), "-X", "utf8", "-m", *map(str, arguments)], cwd=HERE).returncode:
        sys.exit("Error: geosolar was not installed. The lines above say why.")


def main() -> None:
    system, version = (HERE / "target.txt").read_text(encoding="utf-8").split()
    running = "{}.{}".format(*sys.version_info), sysconfig.get_platform()
    if running != (version, PLATFORMS[system]):
        sys.exit(
            f"Error: this folder is for Python {version} on {PLATFORMS[system]}, and this is Python "
            f"{running[0]} on {running[1]}. Install that Python, or make a folder for this one."
        )
    env = Path(sys.argv[1]).absolute() if sys.argv[1:] else HERE / "env"
    scripts = env / ("Scripts" if system == "windows" else "bin")
    python(sys.executable, "venv", env)
    install = scripts / "python", "pip", "--isolated", "install", "--no-index", "--find-links", "wheels"
    python(*install, "--force-reinstall", "--no-deps", "geosolar")  # also over a build of the same version
    python(*install, "--requirement", "requirements.txt")
    python(scripts / "python", "geosolar", "--version")
    activate = "Open Command Prompt, and run: " if system == "windows" else "Run: source "
    print(f'\nInstalled. {activate}"{scripts / "activate"}"\nThen try: geosolar build-map --month 6')


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    main()
