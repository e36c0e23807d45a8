//! `splinestitch join`.

use anyhow::{Context, Result, ensure};
use clap::Args;
use splinestitch::Error;
use splinestitch::join::{self, Condition, Net};

use super::{Inputs, Outputs, comparison, explain, names, seam};
use crate::commands::finite;
use crate::drawing::figure;
use crate::drawing::scene::Scene;
use crate::drawing::space::distance;
use crate::pieces::arrange::{self, across_corner_edge};
use crate::pieces::{Direction, Piece, with_room};

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// The weight of the first piece's step from the edge [default: 1]
    #[arg(long, value_parser = finite, allow_hyphen_values = true)]
    alpha: Option<f64>,
    /// The weight of the second's [default: whatever moves least, or 1 with --alpha or --gamma]
    #[arg(long, value_parser = finite, allow_hyphen_values = true)]
    beta: Option<f64>,
    /// The weight of the edge's derivative, at its start and end
    #[arg(long, value_name = "G[,G]", value_delimiter = ',', value_parser = finite, allow_hyphen_values = true)]
    gamma: Vec<f64>,
    /// Double the knots along each edge, so that it need not become one cubic
    #[arg(long)]
    refine: bool,
    #[command(flatten)]
    outputs: Outputs,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let given = options.inputs.alike()?;
    ensure!(given.len() > 1, "{}: a join needs two pieces or more", names(&given));
    ensure!(options.gamma.len() <= 2, "--gamma takes one or two numbers");
    let row = arrange::in_a_row(&given)?;
    let three = <&[Piece; 3]>::try_from(&given[..]).ok().filter(|_| given[0].is_surface());
    let corner =
        three.map(arrange::round_a_corner).transpose()?.filter(|corner| corner.misfit < row.misfit);
    let (is_corner, turns) = (corner.is_some(), corner.unwrap_or(row).turns);
    ensure!(
        !is_corner || options.alpha.or(options.beta).is_none(),
        "round a corner, alpha and beta follow from --gamma"
    );

    let turned: Vec<_> = turns.iter().zip(&given).map(|(turn, piece)| turn.apply(piece)).collect();
    let seams = |pieces: &[Piece]| match is_corner {
        true => seam(
            [0, 1, 2]
                .map(|k| across_corner_edge(&pieces[k], &pieces[(k + 1) % 3]))
                .iter()
                .map(|pair| &pair[..]),
        ),
        false => seam(pieces.windows(2)),
    };
    let (before, prepared) = (seams(&turned)?, prepare(&turned, is_corner, options)?);
    let (joined, conditions) =
        moved(&prepared, is_corner, options).with_context(|| names(&given))?;
    let steps =
        joined.iter().zip(&prepared).flat_map(|(new, old)| new.points.iter().zip(&old.points));
    let furthest = steps.map(|(new, old)| distance(*new, *old)).fold(0.0, f64::max);

    let mut report = comparison(given[0].is_surface(), before, seams(&joined)?, furthest);
    report[2] += ": the furthest that a control point moved";
    report.extend(conditions.iter().take(3).map(
        |Condition { alpha, beta, gamma: [start, end] }| {
            format!(
                "condition      alpha {}, beta {}, gamma {} to {}",
                figure(*alpha),
                figure(*beta),
                figure(*start),
                figure(*end)
            )
        },
    ));
    // Each piece goes back to its own direction and domain.
    let restore = |((mut piece, old), turn): ((Piece, &Piece), &arrange::Turn)| {
        piece.directions = piece
            .directions
            .iter()
            .zip(&old.directions)
            .map(|(new, old)| new.moved_to(old.domain()))
            .collect();
        turn.undo(piece)
    };
    let result: Vec<_> = joined.into_iter().zip(&turned).zip(&turns).map(restore).collect();
    options.outputs.deliver(
        &options.inputs.files,
        &result,
        [Scene::before(&given), Scene::after(&result)],
        &report,
    )
}

/// Clamps the pieces, and puts those that share an edge on the same knots along it.
fn prepare(pieces: &[Piece], is_corner: bool, options: &Options) -> Result<Vec<Piece>> {
    let least_degree = if is_corner || options.refine || !options.gamma.is_empty() { 3 } else { 1 };
    let common = |all: &[&Direction]| {
        Direction::common(all, least_degree).raised([0.0, 1.0], 0, options.refine.into())
    };
    let along_edges = pieces[0]
        .is_surface()
        .then(|| common(&pieces.iter().map(|it| &it.directions[1]).collect::<Vec<_>>()));
    let prepared = pieces.iter().enumerate().map(|(k, piece)| {
        let directions = if is_corner {
            [(k + 2) % 3, k]
                .map(|k| common(&[&pieces[k].directions[1], &pieces[(k + 1) % 3].directions[0]]))
                .to_vec()
        } else {
            // Two rows move. With fewer than four, that would disturb the far end.
            let own = &piece.directions[0];
            let degree = if own.count() < 4 && k + 1 < pieces.len() { 3 } else { 1 };
            [Direction::common(&[own], degree)].into_iter().chain(along_edges.clone()).collect()
        };
        let unit = piece.directions.iter().map(|it| it.moved_to([0.0, 1.0])).collect();
        Piece { directions: unit, ..piece.clone() }.resampled(directions)
    });
    prepared.collect()
}

/// Rational pieces are joined in homogeneous coordinates, scaled so that weights and lengths count
/// alike. The others keep their own numbers, so that a point that need not move does not.
fn moved(
    pieces: &[Piece],
    is_corner: bool,
    options: &Options,
) -> Result<(Vec<Piece>, Vec<Condition<f64>>)> {
    let degenerate = "an edge or a row is collapsed, or three edges do not surround their corner";
    if pieces.iter().all(|piece| piece.weights.is_none()) {
        let mut nets: Vec<_> = pieces.iter().map(|piece| piece.points.clone()).collect();
        let conditions = solve(pieces, &mut nets, is_corner, options)
            .map_err(|error| explain(error, degenerate))?;
        return Ok((
            pieces
                .iter()
                .zip(nets)
                .map(|(piece, points)| Piece { points, ..piece.clone() })
                .collect(),
            conditions,
        ));
    }
    let (origin, size) = (pieces[1].points[0], arrange::size(pieces));
    let mut nets: Vec<_> = pieces.iter().map(|piece| piece.homogeneous(origin, size)).collect();
    for k in 1..nets.len() {
        let facing = if is_corner { 0 } else { nets[k - 1].len() - pieces[k - 1].columns() };
        let factor = nets[k - 1][facing][3] / nets[k][0][3];
        nets[k].as_flattened_mut().iter_mut().for_each(|x| *x *= factor);
    }
    let conditions =
        solve(pieces, &mut nets, is_corner, options).map_err(|error| explain(error, degenerate))?;
    ensure!(
        nets.iter().flatten().all(|point| point[3] > 0.0),
        "the join would need a weight that is not positive"
    );
    Ok((
        pieces
            .iter()
            .zip(&nets)
            .map(|(piece, net)| piece.with_homogeneous(net, origin, size, true))
            .collect(),
        conditions,
    ))
}

fn solve<const D: usize>(
    pieces: &[Piece],
    nets: &mut [Vec<[f64; D]>],
    is_corner: bool,
    options: &Options,
) -> Result<Vec<Condition<f64>>, Error> {
    fn net<'a, const D: usize>(
        piece: &'a Piece,
        points: &'a mut [[f64; D]],
    ) -> Result<Net<'a, f64, D>, Error> {
        Net::new([piece.directions[0].open()?, piece.directions[1].open()?], points)
    }
    let gamma = options.gamma.first().zip(options.gamma.last()).map(|(start, end)| [*start, *end]);
    if let (true, [a, b, c]) = (is_corner, &mut *nets) {
        let joined = with_room(|room| {
            join::corner(
                [net(&pieces[0], a)?, net(&pieces[1], b)?, net(&pieces[2], c)?],
                gamma.map(|it| [it; 3]),
                room,
            )
        });
        return Ok(joined?.conditions.into());
    }
    let condition =
        (options.alpha.or(options.beta).is_some() || gamma.is_some()).then(|| Condition {
            alpha: options.alpha.unwrap_or(1.0),
            beta: options.beta.unwrap_or(1.0),
            gamma: gamma.unwrap_or_default(),
        });
    let mut conditions = Vec::new();
    for k in 1..nets.len() {
        let [first, second] = nets.get_disjoint_mut([k - 1, k]).expect("two different pieces");
        let joined = match pieces[k].is_surface() {
            true => with_room(|room| {
                join::pair([net(&pieces[k - 1], first)?, net(&pieces[k], second)?], condition, room)
            }),
            false => join::curves(first, second, condition),
        };
        conditions.extend(joined?.conditions);
    }
    Ok(conditions)
}
