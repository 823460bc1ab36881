"""Every way of installing, each from outside the checkout."""

import json
import os
import shutil

import pytest
from support import FIRST, QUADROTOR, ROOT, build_with_cmake, run

pytestmark = pytest.mark.platforms

# One build folder for all the cargo runs here, so that dependencies compile once.
CARGO = os.environ | {"CARGO_TARGET_DIR": str(ROOT / "target/install-tests")}


def assert_designs(command):
    answer = json.loads(run(command, "design", QUADROTOR, "--format", "json").stdout)
    assert answer["status"] == "ok"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the working tree as it stands."""
    copy = tmp_path_factory.mktemp("repository") / "sparsact"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".git"))
    git = ("git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (("init", "-b", "main"), ("add", "-A"), ("commit", "-m", "Test")):
        run(*git, *words)
    return copy


def test_make_install_serves_the_shell_pkg_config_and_cmake(tmp_path):
    prefix = tmp_path / "prefix"
    run("make", "-C", ROOT, "install", f"PREFIX={prefix}", f"DESTDIR={tmp_path}/staged here")
    assert not prefix.exists()
    shutil.move(f"{tmp_path}/staged here{prefix}", prefix)
    assert_designs(prefix / "bin/sparsact")

    environment = os.environ | {
        "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig",
        "LD_LIBRARY_PATH": f"{prefix}/lib",
    }
    flags = run("pkg-config", "--cflags", "--libs", "sparsact", env=environment).stdout.split()
    run("cc", FIRST, *flags, "-o", tmp_path / "first")
    assert "[libsparsact.so.0]" in run("readelf", "-d", tmp_path / "first").stdout
    assert run(tmp_path / "first", env=environment).stdout.startswith("ok")
    found = build_with_cmake(
        tmp_path, "find_package(sparsact 0.1 REQUIRED)", f"-DCMAKE_PREFIX_PATH={prefix}"
    )
    assert run(found / "first").stdout.startswith("ok")


def test_fetch_content_builds_it_and_writes_nothing_into_the_source(tmp_path, repository):
    lines = (
        "include(FetchContent)\n"
        f"FetchContent_Declare(sparsact GIT_REPOSITORY {repository} GIT_TAG main)\n"
        "FetchContent_MakeAvailable(sparsact)"
    )
    assert run(build_with_cmake(tmp_path, lines) / "first").stdout.startswith("ok")
    assert (
        run("git", "-C", tmp_path / "build/_deps/sparsact-src", "status", "-s", "--ignored").stdout
        == ""
    )


def test_cmake_takes_the_processor_from_the_compiler(tmp_path):
    configure = ("cmake", "-S", ROOT, "-DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc", "-B", tmp_path)
    assert "building for aarch64-unknown-linux-gnu" in run(*configure).stdout


def test_cargo_installs_from_git(tmp_path, repository):
    run(
        "cargo",
        "install",
        "--git",
        f"file://{repository}",
        "--root",
        tmp_path,
        "--locked",
        env=CARGO,
        cwd=tmp_path,
    )
    assert_designs(tmp_path / "bin/sparsact")


def test_cargo_installs_from_the_packaged_crate(tmp_path, repository):
    run("cargo", "package", "--no-verify", "--target-dir", tmp_path, cwd=repository)
    shutil.unpack_archive(next(tmp_path.glob("package/*.crate")), tmp_path, "gztar")
    run(
        "cargo",
        "install",
        "--path",
        next(tmp_path.glob("sparsact-*")),
        "--root",
        tmp_path,
        "--locked",
        env=CARGO,
    )
    assert_designs(tmp_path / "bin/sparsact")


def test_a_no_std_crate_can_depend_on_it_and_bring_its_own_panic_handler(tmp_path):
    (tmp_path / "Cargo.toml").write_text(
        '[package]\nname = "user"\nedition = "2024"\n'
        '[lib]\npath = "lib.rs"\ncrate-type = ["staticlib"]\n'
        f'[dependencies]\nsparsact = {{ path = "{ROOT}", default-features = false }}\n'
        '[profile.dev]\npanic = "abort"\n'
    )
    (tmp_path / "lib.rs").write_text(
        (ROOT / "tests/firmware/neighbour.rs").read_text()
        + "pub const BYTES: Option<usize> = sparsact::workspace_size::<f32>(12, 4, 20);\n"
    )
    shutil.copy(ROOT / "Cargo.lock", tmp_path)
    assert "Finished" in run("cargo", "build", cwd=tmp_path, env=CARGO).stderr
