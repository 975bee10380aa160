//! What makes and measures the models and tables in `assets/`. `cargo xtask` and the Python trainers run it.

mod chord_analysis;
mod chord_figures;
mod makams;
mod notation;
mod observe;
mod recogniser;
mod score_figures;
mod voice_figures;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use observe::Network;
use perde_engine::pitch::Networks;

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["perde", ..] => return perde(),
        ["judge", samples] => observe::run(Network::Candidates, samples.parse()?),
        ["listener", samples] => observe::run(Network::Frames, samples.parse()?),
        ["note-features", samples] => observe::run(Network::Notes, samples.parse()?),
        ["general"] => chord_analysis::dictionary(false),
        ["taught"] => chord_analysis::dictionary(true),
        ["features", dictionary] => chord_analysis::features(dictionary.as_ref()),
        ["voice-figures", data, table] => voice_figures::run(data.as_ref(), table),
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

/// The networks that were trained without one fold.
fn networks_without(fold: usize) -> Result<&'static Networks> {
    let read = |name: String| std::fs::read(in_repository(&name)).context(name);
    let [frames, notes] = ["frames", "notes"].map(|name| read(format!("training/folds/{name}-{fold}.safetensors")));
    Ok(Box::leak(Box::new(Networks::read(&frames?, &notes?)?)))
}

/// The command line. If `PERDE_FOLD` is set, it has the networks that never heard that fold.
fn perde() -> Result<ExitCode> {
    if let Ok(fold) = std::env::var("PERDE_FOLD") {
        Networks::substitute(Some(networks_without(fold.parse()?)?));
    }
    Ok(perde_cli::run(std::env::args_os().skip(1)))
}

/// A file of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}
