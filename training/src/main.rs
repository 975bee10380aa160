//! What makes and measures the models and tables in `assets/`. `cargo xtask` and the Python trainers run it.

mod chord_analysis;
mod chord_figures;
mod makams;
mod notation;
mod observe;
mod recogniser;
mod score_figures;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use perde_engine::pitch::FrameNetwork;

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["perde", ..] => return perde(),
        [network @ ("judge" | "listener"), samples] => observe::run(network == "judge", samples.parse()?),
        ["general"] => chord_analysis::dictionary(false),
        ["taught"] => chord_analysis::dictionary(true),
        ["features", dictionary] => chord_analysis::features(dictionary.as_ref()),
        ["chord-figures", data, ref tables @ ..] => chord_figures::run(data.as_ref(), tables),
        ["score-figures", data, perde, scratch] => score_figures::run(data.as_ref(), perde.into(), scratch.into()),
        ["recogniser", index, tracks, scores, ref retrain @ ..] => {
            recogniser::run(index.as_ref(), tracks.as_ref(), scores.as_ref(), retrain == ["--retrain"])
        }
        ["makams", corpus] => makams::run(corpus.as_ref()),
        ["notation", corpus] => notation::run(corpus.as_ref()),
        _ => Err(anyhow!("run this through `cargo xtask`; training/README.md has the commands")),
    }
    .map(|()| ExitCode::SUCCESS)
}

/// The command line, with the frame network that `PERDE_WEIGHTS` names, such as one fold's.
fn perde() -> Result<ExitCode> {
    if let Some(path) = std::env::var_os("PERDE_WEIGHTS").map(PathBuf::from) {
        let read = || anyhow::Ok(FrameNetwork::use_weights(&std::fs::read(&path)?)?);
        read().with_context(|| path.display().to_string())?;
    }
    Ok(perde_cli::run(std::env::args_os().skip(1)))
}

/// A file of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}
