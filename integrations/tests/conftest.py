"""Installs prfjc and the plugins as a user would, into folders that are only the tests'."""

import os
import shutil
from collections.abc import Iterator

import pytest
from support import CACHE, CHECKOUT, TARGET, Environment, run

# These JVMs live for seconds, so they should start fast and not optimize.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


def pytest_runtest_setup(item: pytest.Item) -> None:
    if "gradle" in item.name and shutil.which("gradle") is None and "CI" not in os.environ:
        pytest.skip("Gradle is not installed; .ci/run installs it, and skips nothing")


@pytest.fixture(scope="session")
def bare(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Environment]:
    """An environment with no prfjc on the PATH, and with its own Maven repository and Gradle home."""
    CACHE.mkdir(parents=True, exist_ok=True)
    repository = f"-Dmaven.repo.local={CACHE / 'maven-repository'}"
    homes = tmp_path_factory.mktemp("homes")
    (homes / "gradle").mkdir()
    (homes / "gradle/gradle.properties").write_text(f"org.gradle.jvmargs={QUICK_JVM} {repository}\n")
    folders = os.environ["PATH"].split(os.pathsep)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))} | {
        "PATH": os.pathsep.join(folder for folder in folders if not os.path.exists(f"{folder}/prfjc")),
        "LC_ALL": "C.UTF-8",
        "MAVEN_OPTS": f"{QUICK_JVM} {repository}",
        "MAVEN_USER_HOME": str(homes / "maven"),
        "GRADLE_OPTS": f"{QUICK_JVM} {repository}",
        "GRADLE_USER_HOME": str(homes / "gradle"),
        "CARGO_TARGET_DIR": str(TARGET),
    }
    yield environment
    if (homes / "gradle/daemon").exists():
        run(homes, environment, "gradle", "--stop")


@pytest.fixture(scope="session")
def toolchain(bare: Environment) -> Environment:
    """With the whole PATH, since cargo may share a folder with an installed prfjc."""
    return bare | {"PATH": os.environ["PATH"]}


@pytest.fixture(scope="session")
def installed(bare: Environment, toolchain: Environment, tmp_path_factory: pytest.TempPathFactory) -> Environment:
    """After `make install`."""
    prefix = tmp_path_factory.mktemp("installed") / "my tools"
    run(CHECKOUT, toolchain, "make", "install", "PROFILE=dev", f"PREFIX={prefix}")
    return bare | {"PATH": f"{prefix / 'bin'}{os.pathsep}{bare['PATH']}"}
