//! `splinestitch plot` and `splinestitch list`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use splinestitch_codegen::files;

use super::{Inputs, describe, title, warn};
use crate::drawing::scene::{self, Scene};
use crate::formats;

#[derive(Args)]
pub(crate) struct PlotOptions {
    #[command(flatten)]
    inputs: Inputs,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT.svg")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct ListOptions {
    #[command(flatten)]
    inputs: Inputs,
    /// Write the pieces to this .json or .step file instead of listing them
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub(crate) fn plot(PlotOptions { inputs, output }: &PlotOptions) -> Result<()> {
    files::protect(&inputs.files, output.as_deref())?;
    let pieces: Vec<_> = inputs.numbered()?.into_iter().map(|it| it.1).collect();
    warn(&pieces);
    Ok(files::write(
        output.as_deref(),
        &scene::draw(&title(&inputs.files), &[Scene::new("", &pieces)], &[])?,
    )?)
}

pub(crate) fn list(ListOptions { inputs, output }: &ListOptions) -> Result<()> {
    files::protect(&inputs.files, output.as_deref())?;
    let (numbers, pieces): (Vec<_>, Vec<_>) = inputs.numbered()?.into_iter().unzip();
    warn(&pieces);
    let text = match output {
        Some(path) => formats::write_pieces(&pieces, Some(path))?,
        None => numbers
            .iter()
            .zip(&pieces)
            .map(|(number, piece)| format!("{number:>4}  {}: {}\n", piece.label, describe(piece)))
            .collect(),
    };
    Ok(files::write(output.as_deref(), &text)?)
}
