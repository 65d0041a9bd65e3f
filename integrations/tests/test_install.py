"""Each way of installing gives a binary that does the main job with no checkout."""

import shutil
import tomllib
from pathlib import Path

from support import CACHE, CHECKOUT, Environment, run

VERSION = tomllib.loads((CHECKOUT / "Cargo.toml").read_text())["workspace"]["package"]["version"]


def assert_does_the_main_job(prfjc: str | Path, folder: Path, environment: Environment, *, runtime: str = "") -> None:
    bank = shutil.copytree(CHECKOUT / "examples/bank", folder / "bank")
    run(bank, environment, prfjc, "bank", "-o", "out", *(["--no-runtime"] if runtime else []))
    assert (bank / "out/prfj").exists() != bool(runtime)
    run(bank, environment, "javac", "-cp", runtime, "-d", "classes", *(bank / "out").rglob("*.java"))
    printed = run(bank, environment, "java", "-cp", f"classes:{runtime}", "bank.Main")
    assert printed == (bank / "expected-output.txt").read_text()
    assert "## Right" in run(bank, environment, prfjc, "explain", "missing-lock")


def test_make_install_with_the_runtime_jar(installed: Environment, tmp_path: Path) -> None:
    runtime = CACHE / f"maven-repository/org/prfj/prfj-runtime/{VERSION}/prfj-runtime-{VERSION}.jar"
    assert_does_the_main_job("prfjc", tmp_path, installed, runtime=str(runtime))


def test_the_archive(toolchain: Environment, bare: Environment, tmp_path: Path) -> None:
    run(CHECKOUT, toolchain, "make", "dist", "PROFILE=dev", f"DIST={tmp_path / 'dist'}")
    [archive] = (tmp_path / "dist").glob(f"prfjc-{VERSION}-*.tar.gz")
    run(tmp_path, bare, "tar", "-xzf", archive, "--strip-components=1")
    assert_does_the_main_job(tmp_path / "bin/prfjc", tmp_path, bare)
    assert r"\-\-write\-baseline" in (tmp_path / "share/man/man1/prfjc.1").read_text()
    assert "#compdef prfjc" in (tmp_path / "share/zsh/site-functions/_prfjc").read_text()
    complete = "COMP_WORDS=(prfjc --stri); COMP_CWORD=1; _prfjc prfjc --stri prfjc; echo ${COMPREPLY[@]}"
    assert run(tmp_path, bare, "bash", "-c", f". share/bash-completion/completions/prfjc; {complete}") == "--strict\n"


def test_cargo_install_from_a_git_url(toolchain: Environment, bare: Environment, tmp_path: Path) -> None:
    repository, home = tmp_path / "repository", tmp_path / "cargo"
    run(tmp_path, toolchain, "git", "clone", "--quiet", CHECKOUT, repository)
    url = repository.as_uri()
    run(tmp_path, toolchain, "cargo", "install", "--locked", "--debug", "--git", url, "--root", home, "prfjc")
    shutil.rmtree(repository)
    assert_does_the_main_job(home / "bin/prfjc", tmp_path, bare)
