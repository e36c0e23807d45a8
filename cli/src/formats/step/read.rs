//! Finds the B-splines among a file's entities.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};

use super::parse::{self, Entities, Entity, Value};
use super::units::Units;
use crate::formats::coordinates;
use crate::pieces::{Direction, Piece};

const KINDS: [&str; 2] = ["SURFACE", "CURVE"];
/// The subtypes that say what the knots are. A `*` stands for the kind.
const FORMS: [&str; 4] = ["B_SPLINE_*_WITH_KNOTS", "BEZIER_*", "UNIFORM_*", "QUASI_UNIFORM_*"];
const TRIMMING: [&str; 9] = [
    "ADVANCED_FACE",
    "FACE_SURFACE",
    "RECTANGULAR_TRIMMED_SURFACE",
    "CURVE_BOUNDED_SURFACE",
    "TRIMMED_CURVE",
    "EDGE_CURVE",
    "SURFACE_CURVE",
    "SEAM_CURVE",
    "INTERSECTION_CURVE",
];
const PLACING: [&str; 2] = ["ITEM_DEFINED_TRANSFORMATION", "MAPPED_ITEM"];

/// Surfaces first, then curves, each in the order of their numbers, in millimetres. Errors call
/// the text `name`.
pub fn read(text: &str, name: &str) -> Result<Vec<Piece>> {
    let entities = parse::entities(text, name)?;
    let mut ids: Vec<u64> = entities.keys().copied().collect();
    ids.sort_unstable();
    let units = Units::find(&entities, &ids, name)?;
    let trimmed: HashSet<u64> =
        entities.values().filter(|it| it.is_any(&TRIMMING)).flat_map(Entity::references).collect();
    let placed = entities.values().any(|it| it.is_any(&PLACING));

    let mut pieces = Vec::new();
    for kind in KINDS {
        let forms = FORMS.map(|form| form.replace('*', kind));
        for (id, entity) in ids.iter().map(|id| (*id, &entities[id])) {
            let Some(form) = forms.iter().position(|form| entity.part(form).is_some()) else {
                continue;
            };
            let piece = units.of(id).and_then(|unit| {
                unit.map(|unit| spline(entity, &entities, kind, (form, &forms[form]), unit))
                    .transpose()
            });
            if let Some(piece) = piece.with_context(|| format!("{name}:{}: #{id}", entity.line))? {
                let caveats = [
                    (trimmed.contains(&id), "trimming is ignored: the whole B-spline is used"),
                    (
                        placed,
                        "placements in the assembly are ignored: each part keeps its own coordinates",
                    ),
                    (units.is_absent(), "no unit of length is given: millimetres are assumed"),
                ];
                let caveats = caveats.into_iter().filter(|it| it.0).map(|it| it.1).collect();
                pieces.push(Piece {
                    id: Some(id),
                    caveats,
                    ..piece.labelled(format!("{name} #{id}"))
                });
            }
        }
    }
    Ok(pieces)
}

fn spline(
    entity: &Entity<'_>,
    entities: &Entities<'_>,
    kind: &str,
    (form, form_name): (usize, &str),
    unit: f64,
) -> Result<Piece> {
    let ways = if kind == "SURFACE" { 2 } else { 1 };
    // The degrees, the points, a shape, closedness each way, and self-intersection.
    let shared = 2 * ways + 3;
    let own = entity.part(form_name).unwrap_or_default();
    let (base, own) = match entity.part(&format!("B_SPLINE_{kind}")) {
        Some(base) => (base, own),
        // A simple entity starts with its name, and has its supertype's values.
        None => own.get(1..).and_then(|values| values.split_at_checked(shared)).unwrap_or_default(),
    };
    ensure!(base.len() == shared, "it has the wrong number of values");
    let (references, counts) = net(&base[ways], ways)?;
    let point = |reference: &Value<'_>| match reference.follow(entities)?.part("CARTESIAN_POINT") {
        Some([.., given]) => {
            coordinates(&given.numbers()?.iter().map(|x| x * unit).collect::<Vec<_>>())
        }
        _ => bail!("a control point is not a CARTESIAN_POINT"),
    };
    let points = references.into_iter().map(point).collect::<Result<_>>()?;
    let weights = match entity.part(&format!("RATIONAL_B_SPLINE_{kind}")) {
        Some([.., weights]) => {
            Some(net(weights, ways)?.0.into_iter().map(Value::number).collect::<Result<_>>()?)
        }
        _ => None,
    };
    let direction = |way: usize| {
        let (degree, count) = (whole(base[way].number()?, 1 << 10)?, counts[way]);
        let implied =
            |knot: &dyn Fn(usize) -> usize| (0..=count + degree).map(|i| knot(i) as f64).collect();
        let knots = match form {
            0 => expand(
                own.get(way).zip(own.get(ways + way)).context("its knots are missing")?,
                count + degree + 1,
            )?,
            1 => implied(&|i| {
                (i.saturating_sub(1) / degree.max(1)).min(count.saturating_sub(1) / degree.max(1))
            }),
            2 => (0..=count + degree).map(|i| i as f64 - degree as f64).collect(),
            _ => implied(&|i| i.min(count).saturating_sub(degree)),
        };
        Ok(Direction { degree, knots })
    };
    Piece::new((0..ways).map(direction).collect::<Result<_>>()?, &counts, points, weights)
}

/// The items of a list, or of a list of rows, and their counts.
fn net<'v, 'a>(value: &'v Value<'a>, ways: usize) -> Result<(Vec<&'v Value<'a>>, Vec<usize>)> {
    let items = value.list()?;
    if ways == 1 {
        return Ok((items.iter().collect(), vec![items.len()]));
    }
    let rows = items.iter().map(Value::list).collect::<Result<Vec<_>>>()?;
    let width = rows.first().map_or(0, |row| row.len());
    ensure!(rows.iter().all(|row| row.len() == width), "its rows differ in length");
    Ok((rows.into_iter().flatten().collect(), vec![items.len(), width]))
}

fn expand((repeats, values): (&Value<'_>, &Value<'_>), expected: usize) -> Result<Vec<f64>> {
    let (repeats, values) = (repeats.numbers()?, values.numbers()?);
    let total: f64 = repeats.iter().sum();
    ensure!(
        repeats.len() == values.len(),
        "it has {} knots but {} multiplicities",
        values.len(),
        repeats.len()
    );
    ensure!(total == expected as f64, "its multiplicities add up to {total}, not {expected}");
    let repeats =
        repeats.into_iter().map(|count| whole(count, expected)).collect::<Result<Vec<_>>>()?;
    Ok(values
        .into_iter()
        .zip(repeats)
        .flat_map(|(value, count)| std::iter::repeat_n(value, count))
        .collect())
}

fn whole(x: f64, most: usize) -> Result<usize> {
    ensure!(
        x.fract() == 0.0 && (0.0..=most as f64).contains(&x),
        "{x} is no degree or multiplicity"
    );
    Ok(x as usize)
}
