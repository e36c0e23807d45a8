//! `splinestitch stitch`.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use num_traits::ToPrimitive;
use splinestitch::Error;
use splinestitch::chain::{self, Coefficients, Stitched};
use splinestitch_codegen::Layout;

use super::{Inputs, Outputs, comparison, describe, explain, names, seam};
use crate::commands::positive;
use crate::drawing::figure;
use crate::drawing::scene::Scene;
use crate::pieces::{Direction, Piece, with_room};

const DEFAULT_TOLERANCE: f64 = 0.01;

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// Apply this built-in or TOML layout's table, instead of refining to a tolerance
    #[arg(long)]
    layout: Option<PathBuf>,
    /// The largest deviation allowed [default: 0.01, or none with --layout]
    #[arg(long, value_name = "MM", value_parser = positive)]
    tolerance: Option<f64>,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let pieces = options.inputs.in_a_row()?;
    let (before, tolerance) =
        (seam(pieces.windows(2))?, options.tolerance.unwrap_or(DEFAULT_TOLERANCE));
    let (result, deviation) = match &options.layout {
        Some(layout) => by_table(&pieces, &Layout::load(layout)?),
        None => refined(&pieces, tolerance),
    }
    .with_context(|| names(&pieces))?;
    ensure!(
        options.tolerance.is_none_or(|tolerance| deviation <= tolerance),
        "{}: this layout deviates by {} mm, more than the tolerance; without --layout, spans are added until it is met",
        names(&pieces),
        figure(deviation)
    );
    // The result is one piece, and of degree 2 or more it has no kink.
    let degree = result.directions[0].degree;
    let mut report = comparison(
        result.is_surface(),
        before,
        [0.0, if degree > 1 { 0.0 } else { before[1] }],
        deviation,
    );
    report.push(format!("result         one C{} {}", degree - 1, describe(&result)));
    if before[0] > tolerance && options.layout.is_none() {
        report.push("               gaps wider than the tolerance are bridged straight".into());
    }
    let (result, files) =
        ([result], [&options.inputs.files[..], options.layout.as_slice()].concat());
    options.outputs.deliver(
        &files,
        &result,
        [Scene::before(&pieces), Scene::after(&result)],
        &report,
    )
}

fn kept<S: Into<Piece>>(stitched: Stitched<f64, S>) -> (Piece, f64) {
    (stitched.spline.into(), stitched.deviation)
}

fn refined(pieces: &[Piece], tolerance: f64) -> Result<(Piece, f64)> {
    let outcome = if pieces[0].is_surface() {
        let surfaces = pieces.iter().map(Piece::surface).collect::<Result<Vec<_>, _>>()?;
        with_room(|room| chain::surfaces(&surfaces, tolerance, room).map(kept))
    } else {
        let curves = pieces.iter().map(Piece::curve).collect::<Result<Vec<_>, _>>()?;
        with_room(|room| chain::curves(&curves, tolerance, room).map(kept))
    };
    outcome.map_err(|error| match error {
        Error::Overlap => {
            anyhow!("{error} by more than the tolerance; `splinestitch blend` drops an overlap")
        }
        _ => explain(error, "a piece has no length"),
    })
}

fn by_table(pieces: &[Piece], layout: &Layout) -> Result<(Piece, f64)> {
    let spans = layout
        .spans()
        .with_context(|| format!("the layout {} does not stitch segments", layout.name()))?;
    ensure!(
        spans.len() == pieces.len(),
        "the layout {} takes {} pieces, not {}",
        layout.name(),
        spans.len(),
        pieces.len()
    );
    let rows: Vec<f64> =
        layout.solve()?.rows().iter().flatten().filter_map(ToPrimitive::to_f64).collect();
    let table = Coefficients::new(layout.degree(), spans, &rows);
    let outcome = if pieces[0].is_surface() {
        let surfaces = pieces.iter().map(Piece::surface).collect::<Result<Vec<_>, _>>()?;
        let all: Vec<_> = pieces.iter().map(|piece| &piece.directions[1]).collect();
        // Pieces on the same knots keep them, so that two uniform nets give the paper's net.
        let across = if all.iter().all(|it| *it == all[0]) {
            all[0].clone()
        } else {
            Direction::common(&all, 1)
        };
        with_room(|room| {
            chain::surfaces_by_table(&surfaces, &table, across.open()?, room).map(kept)
        })
    } else {
        let curves = pieces.iter().map(Piece::curve).collect::<Result<Vec<_>, _>>()?;
        with_room(|room| chain::curves_by_table(&curves, &table, room).map(kept))
    };
    outcome.map_err(|error| explain(error, "a knot is repeated more often than the degree"))
}
