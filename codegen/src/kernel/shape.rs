//! Rewrites a table's rows over differences of its inputs, and folds mirror symmetry.
//!
//! Rows sum to one, so each is an input plus a sum over small differences. That keeps rounding
//! errors in proportion to the size of the geometry, wherever the part sits.

use num_bigint::BigInt;
use num_traits::Zero;

use super::plan::{Node, Plan, Step};
use crate::exact::{Matrix, Rational, whole};

/// Terms with their coefficients' numerators.
pub(super) type Sum = Vec<(Node, BigInt)>;

#[derive(Clone)]
pub(super) struct Shape {
    /// The steps that make the terms: differences of inputs, and sums and differences of those.
    pub(super) plan: Plan,
    pub(super) sums: Vec<Sum>,
    pub(super) denominator: BigInt,
    rows: Vec<Row>,
}

/// origin + (even ± odd), where `even` and `odd` index the sums.
#[derive(Clone)]
struct Row {
    origin: Option<Node>,
    even: usize,
    odd: Option<(usize, bool)>,
}

/// The column that a column becomes when the rows are reversed, and whether its sign changes.
type Mirror = (usize, bool);

impl Shape {
    /// The shapes worth comparing. Which origin leaves the most zeros, and whether folding saves
    /// more than the zeros and common terms that it mixes up, differs from table to table.
    pub(super) fn candidates(table: &Matrix, positions: &[bool], thorough: bool) -> Vec<Self> {
        let mirror = mirror(table, positions);
        let image = |j: usize| mirror.as_ref().map_or(j, |mirror| mirror[j].0);
        let places: Vec<usize> =
            (0..positions.len()).filter(|&j| positions[j] && j <= image(j)).collect();
        // A column that is its own image has no side, unless it is the origin of both.
        let central: Vec<usize> =
            places.iter().copied().filter(|&j| mirror.is_some() && image(j) == j).collect();
        let mut origins: Vec<_> = if central.is_empty() { places } else { central }
            .into_iter()
            .map(|j| Some([j, image(j)]))
            .collect();
        if origins.is_empty() || !thorough {
            origins = vec![origins.get(origins.len() / 2).copied().flatten()];
        }
        let folds: &[bool] = if mirror.is_some() && thorough { &[true, false] } else { &[true] };
        let shape = |origins, fold| Self::new(table, positions, mirror.as_deref(), origins, fold);
        folds
            .iter()
            .flat_map(|&fold| origins.iter().map(move |&origins| shape(origins, fold)))
            .collect()
    }

    fn new(
        table: &Matrix,
        positions: &[bool],
        mirror: Option<&[Mirror]>,
        origins: Option<[Node; 2]>,
        fold: bool,
    ) -> Self {
        let rows = table.numerators();
        let mut shape = Self {
            plan: Plan::new(positions.len()),
            sums: Vec::new(),
            denominator: table.denominator() * 2,
            rows: Vec::new(),
        };
        let terms = Terms::new(&mut shape.plan, positions, mirror, origins);
        let Some(mirror) = mirror else {
            shape.rows = rows.iter().map(|row| shape.plain(&terms, row, 0)).collect();
            return shape;
        };
        let mut lower = Vec::new();
        for (row, image) in rows.iter().zip(rows.iter().rev()).take(rows.len() / 2) {
            let [even, odd] = terms.folded(&mut shape.plan, row, mirror);
            let pair = if fold && even.len() + odd.len() + 1 < 2 * terms.sum(row, 0).len() {
                let at = shape.sums.len();
                shape.sums.extend([even, odd]);
                [0, 1].map(|side| Row {
                    origin: terms.origin(side),
                    even: at,
                    odd: Some((at + 1, side == 1)),
                })
            } else {
                [shape.plain(&terms, row, 0), shape.plain(&terms, image, 1)]
            };
            let [upper, image] = pair;
            shape.rows.push(upper);
            lower.push(image);
        }
        if rows.len() % 2 == 1 {
            lower.push(shape.plain(&terms, &rows[rows.len() / 2], 0));
        }
        shape.rows.extend(lower.into_iter().rev());
        shape
    }

    fn plain(&mut self, terms: &Terms, row: &[BigInt], side: usize) -> Row {
        self.sums.push(terms.sum(row, side));
        Row { origin: terms.origin(side), even: self.sums.len() - 1, odd: None }
    }

    /// Completes the plan, with `coefficient` turning each numerator into a constant. In an
    /// `integer` plan every term is scaled, even by one, since scaling also widens it.
    pub(super) fn finish(self, coefficient: impl Fn(&BigInt) -> Rational, integer: bool) -> Plan {
        let mut plan = self.plan;
        let mut outputs = vec![0; self.rows.len()];
        // Mirrored rows are made together, so that their two sums can be forgotten at once.
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&i| self.rows[i].even);
        for i in order {
            let row = &self.rows[i];
            let mut sum = |index: usize| {
                let terms = self.sums[index].iter().map(|(node, n)| (*node, coefficient(n)));
                plan.sum(&terms.filter(|term| !term.1.is_zero()).collect::<Vec<_>>(), !integer)
            };
            let even = sum(row.even);
            let odd = row.odd.and_then(|(index, subtract)| Some((sum(index)?, subtract)));
            let offset = match (even, odd) {
                (Some(even), Some((odd, subtract))) => {
                    Some((plan.join(even, odd, subtract), false))
                }
                (even, odd) => odd.or(even.map(|even| (even, false))),
            };
            let origin = match row.origin {
                Some(origin) if integer => plan.push(Step::Scale(origin, whole(1))),
                Some(origin) => origin,
                None => match offset {
                    Some((offset, false)) => {
                        outputs[i] = offset;
                        continue;
                    }
                    _ => plan.push(Step::Scale(0, whole(0))),
                },
            };
            outputs[i] =
                offset.map_or(origin, |(offset, subtract)| plan.join(origin, offset, subtract));
        }
        plan.outputs = outputs;
        plan
    }
}

/// Each column measured from an origin. A mirrored table has two origins, one for each half.
struct Terms {
    origins: Option<[Node; 2]>,
    /// `None` for the origins themselves.
    offsets: Vec<Option<Node>>,
    /// Which origin each position is measured from.
    sides: Vec<Option<usize>>,
    /// The second origin minus the first, if they differ.
    bridge: Option<Node>,
}

impl Terms {
    fn new(
        plan: &mut Plan,
        positions: &[bool],
        mirror: Option<&[Mirror]>,
        origins: Option<[Node; 2]>,
    ) -> Self {
        let image = |j: usize| mirror.map_or(j, |mirror| mirror[j].0);
        let sides: Vec<_> = (0..positions.len())
            .map(|j| positions[j].then_some(usize::from(image(j) < j)))
            .collect();
        let mut difference = |a: Node, b: Node| (a != b).then(|| plan.push(Step::Subtract(a, b)));
        let offset = |(j, side): (usize, &Option<usize>)| match side.zip(origins) {
            Some((side, origins)) => difference(j, origins[side]),
            None => Some(j),
        };
        let offsets = sides.iter().enumerate().map(offset).collect();
        let bridge = origins.and_then(|[first, second]| difference(second, first));
        Self { origins, offsets, sides, bridge }
    }

    fn origin(&self, side: usize) -> Option<Node> {
        self.origins.map(|origins| origins[side])
    }

    /// What the columns measured from the other origin add to a row measured from `side`.
    fn crossing(&self, row: &[BigInt], side: usize) -> Option<(Node, BigInt)> {
        let far = row.iter().zip(&self.sides).filter(|(_, at)| **at == Some(1 - side));
        let weight: BigInt = far.map(|(n, _)| n).sum();
        Some((self.bridge?, weight * if side == 0 { 2 } else { -2 }))
    }

    fn sum(&self, row: &[BigInt], side: usize) -> Sum {
        let terms = self.offsets.iter().zip(row).filter_map(|(node, n)| Some(((*node)?, n * 2)));
        terms.chain(self.crossing(row, side)).filter(|term| !term.1.is_zero()).collect()
    }

    /// The parts of a row that its mirror image adds and subtracts.
    fn folded(&self, plan: &mut Plan, row: &[BigInt], mirror: &[Mirror]) -> [Sum; 2] {
        let mut parts = [Vec::new(), Vec::from_iter(self.crossing(row, 0))];
        for (j, &(image, negated)) in mirror.iter().enumerate().filter(|(j, it)| *j <= it.0) {
            let (Some(a), Some(b)) = (self.offsets[j], self.offsets[image]) else { continue };
            if j == image {
                parts[usize::from(negated)].push((a, &row[j] * 2));
            } else {
                parts[usize::from(negated)].push((plan.join(a, b, false), &row[j] + &row[image]));
                parts[usize::from(!negated)].push((plan.join(a, b, true), &row[j] - &row[image]));
            }
        }
        parts.map(|part| part.into_iter().filter(|term| !term.1.is_zero()).collect())
    }
}

/// Pairs up the columns, if reversing the rows only permutes them and changes vectors' signs.
fn mirror(table: &Matrix, positions: &[bool]) -> Option<Vec<Mirror>> {
    let rows = table.numerators();
    let mut pairs: Vec<Option<Mirror>> = vec![None; positions.len()];
    for j in 0..positions.len() {
        let fits = |&(k, negated): &Mirror| {
            let equal = |(a, b): (&Vec<BigInt>, &Vec<BigInt>)| {
                if negated { a[j] == -&b[k] } else { a[j] == b[k] }
            };
            pairs[k].is_none()
                && positions[j] == positions[k]
                && !(negated && positions[j])
                && rows.iter().zip(rows.iter().rev()).all(equal)
        };
        if pairs[j].is_none() {
            let (k, negated) =
                (j..positions.len()).rev().flat_map(|k| [(k, false), (k, true)]).find(fits)?;
            (pairs[j], pairs[k]) = (Some((k, negated)), Some((j, negated)));
        }
    }
    pairs.into_iter().collect()
}
