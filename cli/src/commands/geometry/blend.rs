//! `splinestitch blend`.

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use splinestitch::Error;
use splinestitch::blend::{self, Blend, Joint};

use super::{Inputs, Outputs, comparison, describe, explain, names, seam};
use crate::commands::{finite, positive};
use crate::drawing::scene::Scene;
use crate::pieces::{Piece, with_room};

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// The largest gap between the blend and the bases
    #[arg(long, value_name = "MM", default_value = "0.001", value_parser = positive)]
    tolerance: f64,
    /// The largest angle between their normals
    #[arg(long, value_name = "DEGREES", default_value = "0.01", value_parser = positive)]
    angle: f64,
    /// The part of each base that the blend replaces, or of both; 0 keeps a base whole
    #[arg(long, value_name = "PART[,PART]", default_value = "0.2", value_delimiter = ',', value_parser = finite)]
    range: Vec<f64>,
    /// Rows of points taken from each base; more follow it closer and turn sharper
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=64))]
    rows: u16,
    /// The method as published: straight between N + 1 samples along the boundary
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    published: Option<u16>,
    /// Also write the two bases, cut back to the blend, after it
    #[arg(long)]
    with_bases: bool,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let pieces = options.inputs.in_a_row()?;
    let [first, second] = &pieces[..] else {
        bail!(
            "{}: a blend needs two pieces, not {}; choose them with --pick",
            names(&pieces),
            pieces.len()
        )
    };
    let in_range =
        options.range.len() <= 2 && options.range.iter().all(|part| (0.0..1.0).contains(part));
    ensure!(in_range, "--range takes one or two parts, each at least 0 and below 1");
    let mut settings = blend::Options::new(options.tolerance);
    settings.range = [options.range[0], options.range[options.range.len() - 1]];
    (settings.angle, settings.rows, settings.published) =
        (options.angle.to_radians(), options.rows.into(), options.published.map(Into::into));

    let before = seam([&pieces[..]])?;
    let outcome = with_room(|room| match first.is_surface() {
        true => blend::surfaces(&first.surface()?, &second.surface()?, &settings, room)
            .map(|it| kept(&it, before)),
        false => blend::curves(&first.curve()?, &second.curve()?, &settings, room)
            .map(|it| kept(&it, before)),
    });
    let (result, cuts, report) = outcome
        .map_err(|error| match error {
            Error::NotConverged => anyhow!("{error}: a base may have a crease across the boundary; allow a larger --angle or --tolerance"),
            Error::Overlap => anyhow!("{error} so far that nothing is left of one"),
            _ => explain(error, "there is no room or direction for a blend; try another --range"),
        })
        .with_context(|| names(&pieces))?;
    let [start, end] = [first.directions[0].domain()[0], second.directions[0].domain()[1]];
    let all = [result, first.trimmed([start, cuts[0]])?, second.trimmed([cuts[1], end])?];
    let shown = [all[1].clone(), all[2].clone(), all[0].clone()];
    let written = if options.with_bases { &all[..] } else { &all[..1] };
    options.outputs.deliver(
        &options.inputs.files,
        written,
        [Scene::before(&pieces), Scene::after(&shown)],
        &report,
    )
}

fn kept<S: Into<Piece> + Copy>(
    blend: &Blend<f64, S>,
    before: [f64; 2],
) -> (Piece, [f64; 2], Vec<String>) {
    let piece: Piece = blend.spline.into();
    let joint = match blend.joint {
        Joint::Sharp => "the bases meet",
        Joint::Gap => "the bases leave a gap",
        _ => "the bases overlap, and that is dropped",
    };
    let mut report =
        comparison(piece.is_surface(), before, [blend.seam.gap, blend.seam.angle], blend.deviation);
    report.push(format!("result         one {}; {joint}", describe(&piece)));
    (piece, blend.cuts, report)
}
