//! `cargo xtask windows`: builds for Windows on Debian, and runs the tests, the editor and the command line under Wine.
//!
//! The target is the one that is released. Microsoft's linker and libraries are not to be had, so lld and mingw's stand in.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, output, run};

const TARGET: &str = "x86_64-pc-windows-msvc";
const GCC: &str = "x86_64-w64-mingw32-gcc";
const MINGW: &str = "/usr/x86_64-w64-mingw32/lib";
const PACKAGES: &str = "gcc-mingw-w64-x86-64-win32 wine wine64 xvfb xauth libgl1 libgl1-mesa-dri";

struct Wine(Vec<(&'static str, OsString)>);

/// `tests` are given to `cargo test`. With none, everything is run.
pub fn check(tests: &[&str]) -> Result<()> {
    let has_programs = [GCC, "wine", "xvfb-run"].into_iter().all(crate::interop::is_installed);
    ensure!(has_programs, "programs are missing; on Debian 12: apt-get install {PACKAGES}");
    let home = workspace::target()?.join("windows");
    let wine = Wine::set_up(&home)?;
    let test = |arguments: &[&str]| {
        let mut call = wine.command("xvfb-run");
        call.args(["-a", "-s", "-screen 0 2600x1600x24"]).arg(workspace::cargo().get_program());
        run(call.args(["test", "--workspace", "--target", TARGET]).args(arguments))
    };
    if !tests.is_empty() {
        return test(tests);
    }
    test(&["--no-fail-fast"])?;
    test(&["--test", "window"])?;
    wine.transcribe_by_a_pattern(&home.join("takes"))
}

impl Wine {
    fn set_up(home: &Path) -> Result<Self> {
        let (sources, libraries) = (workspace::root().join("xtask/windows"), home.join("libraries"));
        make_libraries(&sources, &libraries)?;
        let lld = Path::new(rustc(&["--print", "target-libdir"])?.trim()).join("../bin/rust-lld");
        let flags = format!("--sysroot {} -C linker-flavor=msvc", standard_library(&home.join("std"))?.display());
        let wine = Self(vec![
            ("CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_LINKER", sources.join("link.sh").into()),
            ("CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUNNER", "wine".into()),
            ("CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS", flags.clone().into()),
            ("CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTDOCFLAGS", flags.into()),
            ("PERDE_LLD", lld.into()),
            ("PERDE_MINGW", MINGW.into()),
            ("PERDE_LIBRARIES", libraries.into()),
            ("WINEPREFIX", home.join("prefix").into()),
            ("WINEDEBUG", "-all".into()),
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
            ("LC_ALL", "C.UTF-8".into()),
        ]);
        let random = home.join("prefix/drive_c/windows/system32/bcryptprimitives.dll");
        if !random.exists() {
            output(wine.command("wineboot").arg("--init"))?;
            // A screen at 150 %.
            let dots =
                ["reg", "add", r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/t", "REG_DWORD", "/d", "144", "/f"];
            output(wine.command("wine").args(dots))?;
            run(Command::new(GCC).arg("-shared").arg(sources.join("random.c")).arg("-o").arg(random))?;
        }
        Ok(wine)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.envs(self.0.iter().cloned()).current_dir(workspace::root());
        command
    }

    fn transcribe_by_a_pattern(&self, folder: &Path) -> Result<()> {
        workspace::remove(folder)?;
        for name in ["one.wav", "şarkı 2.wav"] {
            workspace::copy(&workspace::root().join("tests/samples/audio/mp3.wav"), &folder.join(name))?;
        }
        let program = workspace::target()?.join(TARGET).join("debug/perde.exe");
        let call = ["transcribe", "*.wav", "-o", "notes", "--grid", "off"];
        run(self.command("wine").current_dir(folder).arg(program).args(call))?;
        let made = ["one.mid", "şarkı 2.mid"].map(|name| folder.join("notes").join(name));
        ensure!(workspace::files(&folder.join("notes"))? == made, "*.wav was not expanded");
        println!("windows: passed");
        Ok(())
    }
}

fn rustc(arguments: &[&str]) -> Result<String> {
    output(Command::new("rustc").args(arguments))
}

/// The compiler's own folder if `rustup` has added the target, or else one from conda-forge.
fn standard_library(folder: &Path) -> Result<PathBuf> {
    let has_target = |root: &Path| root.join("lib/rustlib").join(TARGET).is_dir();
    let own = PathBuf::from(rustc(&["--print", "sysroot"])?.trim());
    if has_target(&own) {
        return Ok(own);
    }
    if !has_target(folder) {
        let version = rustc(&["--version"])?;
        let package = format!("rust-std-{TARGET}={}", version.split(' ').nth(1).context("rustc gave no version")?);
        let create = ["create", "--quiet", "--yes", "--no-deps", "--channel", "conda-forge", &package, "--prefix"];
        run(Command::new("micromamba").args(create).arg(folder)).context(format!("or: rustup target add {TARGET}"))?;
    }
    Ok(folder.to_owned())
}

/// Mingw's libraries under Microsoft's names. Only the static runtime's name is given, so a build that would need the
/// Visual C++ runtime to be installed does not link.
fn make_libraries(sources: &Path, folder: &Path) -> Result<()> {
    workspace::remove(folder)?;
    fs::create_dir_all(folder)?;
    let renamed = |archive: PathBuf| {
        let name = archive.file_name()?.to_str()?.strip_prefix("lib")?.strip_suffix(".a")?.to_owned();
        (name != "msvcrt").then_some((archive, name))
    };
    let gcc = output(Command::new(GCC).arg("-print-libgcc-file-name"))?;
    let others = [(Path::new(MINGW).join("libucrt.a"), "libcmt".to_owned()), (gcc.trim().into(), "gcc".to_owned())];
    for (archive, name) in workspace::entries(Path::new(MINGW))?.into_iter().filter_map(renamed).chain(others) {
        fs::copy(archive, folder.join(name + ".lib"))?;
    }
    run(Command::new(GCC).current_dir(folder).arg("-c").arg(sources.join("missing.s")))?;
    let mut dlltool = Command::new("x86_64-w64-mingw32-dlltool");
    run(dlltool.current_dir(folder).args(["-l", "exceptions.lib", "-d"]).arg(sources.join("exceptions.def")))
}
