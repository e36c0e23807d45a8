//! Turns a layout into linear equations: one per condition, and the normal equations of the
//! objectives. The unknowns are the output's control points, the right side the table's columns.

use num_traits::{ToPrimitive, Zero};

use crate::exact::{Matrix, Rational, basis, ratio, whole};
use crate::layout::{Columns, Condition, Joint, Map, Objective};

/// Equations `left · control points = right · columns`.
pub(super) struct Rows {
    pub(super) left: Vec<Vec<Rational>>,
    pub(super) right: Vec<Vec<Rational>>,
}

pub(super) struct System<'a> {
    pub(super) map: &'a Map,
    pub(super) degree: usize,
    /// The output's basis on each of its spans.
    pub(super) basis: Matrix,
    pieces: Vec<Piece>,
}

/// The stretch of an input that lies beside one output span.
struct Piece {
    input: usize,
    /// Takes the input's control points to a polynomial in that span's parameter.
    basis: Matrix,
}

impl<'a> System<'a> {
    pub(super) fn new(map: &'a Map, degree: usize) -> Self {
        let basis = basis::uniform(degree);
        let mut pieces = Vec::new();
        for (input, &spans) in map.spans.iter().enumerate() {
            let step = whole(spans).recip();
            pieces.extend((0..spans).map(|span| Piece {
                input,
                basis: &basis::substitution(degree, &(whole(span) * &step), &step) * &basis,
            }));
        }
        Self { map, degree, basis, pieces }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.pieces.len() + self.degree
    }

    fn blank(&self, height: usize) -> Rows {
        let zeros = |width: usize| vec![vec![Rational::zero(); width]; height];
        Rows { left: zeros(self.unknowns()), right: zeros(self.map.labels.len()) }
    }

    /// The spans that give the value at `s`, with their shares. Inside a span there is one; on a
    /// knot, where an input or the highest derivative can jump, the `joint` key decides.
    pub(super) fn sides(&self, s: &Rational) -> Vec<(usize, Rational)> {
        let last = self.pieces.len() - 1;
        let floor = s.to_integer().to_usize().expect("places were checked");
        if !s.is_integer() || floor == 0 || floor > last {
            return vec![(floor.min(last), whole(1))];
        }
        match self.map.joint {
            Joint::Mean => vec![(floor - 1, ratio(1, 2)), (floor, ratio(1, 2))],
            Joint::First => vec![(floor - 1, whole(1))],
            Joint::Second => vec![(floor, whole(1))],
        }
    }

    pub(super) fn conditions(&self) -> Rows {
        let mut rows = self.equalities(&self.map.conditions, self.map.chain_rule);
        if self.map.columns == Columns::Conditions {
            rows.right = Matrix::identity(rows.left.len()).rows();
        }
        rows
    }

    /// The rows that set the output's derivative equal to the input segments'.
    pub(super) fn equalities(&self, conditions: &[Condition], chain_rule: bool) -> Rows {
        let mut rows = self.blank(conditions.len());
        for (row, condition) in conditions.iter().enumerate() {
            let derivative = basis::derivative(self.degree, condition.derivative);
            for (span, share) in self.sides(&condition.at) {
                let value = basis::value(self.degree, &(&condition.at - whole(span)));
                let probe = (&value * &derivative).scaled(&share);
                add(&mut rows.left, [row, span], &(&probe * &self.basis));
                if self.map.columns == Columns::Segments {
                    let piece = &self.pieces[span];
                    let stretch = if chain_rule { 1 } else { self.map.spans[piece.input] };
                    let undo = whole(stretch).pow(condition.derivative as i32);
                    let column = piece.input * (self.degree + 1);
                    add(&mut rows.right, [row, column], &(&probe * &piece.basis).scaled(&undo));
                }
            }
        }
        rows
    }

    /// One row per control point: the objectives' gradient by it is zero.
    pub(super) fn objectives(&self) -> Rows {
        let mut rows = self.blank(self.unknowns());
        for objective in &self.map.objectives {
            let whole_span = self.form(objective, &whole(0), &whole(1));
            for (span, piece) in self.pieces.iter().enumerate() {
                let [from, to] =
                    objective.over.clone().map(|s| (s - whole(span)).clamp(whole(0), whole(1)));
                let form = match &to - &from {
                    width if width.is_zero() => continue,
                    width if width == whole(1) => whole_span.clone(),
                    _ => self.form(objective, &from, &to),
                };
                add(&mut rows.left, [span, span], &(&form * &self.basis));
                if objective.of_error {
                    let column = piece.input * (self.degree + 1);
                    add(&mut rows.right, [span, column], &(&form * &piece.basis));
                }
            }
        }
        rows
    }

    /// Takes a polynomial to its weighted inner product with each basis function of a span.
    fn form(&self, objective: &Objective, from: &Rational, to: &Rational) -> Matrix {
        let derivative = basis::derivative(self.degree, objective.derivative);
        let weighted = (&derivative * &self.basis).transposed().scaled(&objective.weight);
        &(&weighted * &basis::integral(self.degree, from, to)) * &derivative
    }
}

fn add(rows: &mut [Vec<Rational>], [top, left]: [usize; 2], block: &Matrix) {
    for (row, entries) in rows[top..].iter_mut().zip(block.rows()) {
        row[left..].iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry);
    }
}
