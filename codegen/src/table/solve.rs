//! Solves a layout's equations, or says why they have no single solution.

use num_traits::Zero;

use super::system::{Rows, System};
use crate::error::{Fault, Place};
use crate::exact::eliminate::{Equations, Singular, combination};
use crate::exact::{Matrix, Rational};
use crate::layout::Condition;

/// Limits on the digits of one exact entry and of all together, as estimated before solving.
/// Time grows with their product.
const MAX_ENTRY_DIGITS: u64 = 12_000;
const MAX_TABLE_DIGITS: u64 = 120_000_000;

pub(super) fn solve(system: &System<'_>, place: &Place) -> Result<Matrix, Fault> {
    let conditions = system.conditions();
    let (equations, control_points) = if conditions.left.len() >= system.unknowns() {
        (Equations::new(&conditions.left, &conditions.right), (0..system.unknowns()).collect())
    } else {
        with_multipliers(system, &conditions)
    };
    let entries = (system.unknowns() * system.map.labels.len()) as u64;
    let digits = equations.solution_bits() * 3 / 10;
    if digits > MAX_ENTRY_DIGITS || digits * entries > MAX_TABLE_DIGITS {
        return Err(Fault::at(
            place,
            format!(
                "the exact table could have {entries} entries of {digits} digits; the limit is \
             {MAX_ENTRY_DIGITS} digits each and {MAX_TABLE_DIGITS} in all. Use fewer spans or \
             inputs, or simpler fractions"
            ),
        ));
    }
    check_independent(&system.map.conditions, &conditions)?;
    match equations.solve() {
        Ok(solution) => Ok(solution.select(control_points)),
        Err(Singular { free }) => Err(missing(system, free.len(), place)),
    }
}

/// The Lagrange system, and where the control points stand among its unknowns. Each multiplier
/// is placed among the control points that its condition touches, which keeps the matrix banded.
fn with_multipliers(system: &System<'_>, conditions: &Rows) -> (Equations, Vec<usize>) {
    let (n, gradient) = (system.unknowns(), system.objectives());
    let mut order: Vec<usize> = (0..n + conditions.left.len()).collect();
    order.sort_by_cached_key(|&i| match i.checked_sub(n) {
        None => i,
        Some(c) => system.sides(&system.map.conditions[c].at)[0].0 + system.degree / 2,
    });
    let entry = |i: usize, j: usize| match (i.checked_sub(n), j.checked_sub(n)) {
        (None, None) => gradient.left[i][j].clone(),
        (None, Some(c)) => conditions.left[c][i].clone(),
        (Some(c), None) => conditions.left[c][j].clone(),
        (Some(_), Some(_)) => Rational::zero(),
    };
    let side =
        |&i: &usize| gradient.right.get(i).unwrap_or_else(|| &conditions.right[i - n]).clone();
    let left: Vec<_> =
        order.iter().map(|&i| order.iter().map(|&j| entry(i, j)).collect()).collect();
    let right: Vec<_> = order.iter().map(side).collect();
    (Equations::new(&left, &right), (0..order.len()).filter(|&at| order[at] < n).collect())
}

/// Finds the first condition that the earlier ones already decide.
fn check_independent(conditions: &[Condition], rows: &Rows) -> Result<(), Fault> {
    let unknowns = rows.left.first().map_or(0, Vec::len);
    let column = |j: usize| rows.left.iter().take(unknowns + 1).map(|row| row[j].clone()).collect();
    let transposed: Vec<_> = (0..unknowns).map(column).collect();
    let Err(Singular { free }) = Equations::new(&transposed, &vec![Vec::new(); unknowns]).solve()
    else {
        return Ok(());
    };
    let culprit = free[0];
    let weights = combination(&rows.left[..culprit], &rows.left[culprit]);
    let implied =
        &Matrix::new(std::slice::from_ref(&weights)) * &Matrix::new(&rows.right[..culprit]);
    let others: Vec<_> = conditions.iter().zip(&weights).filter(|it| !it.1.is_zero()).collect();
    let same = |other: &Condition| other.describe() == conditions[culprit].describe();
    let repeats = implied == Matrix::new(&rows.right[culprit..=culprit]) || same(others[0].0);
    let verb = if repeats { "repeats" } else { "contradicts" };
    let names: Vec<_> = others.iter().map(|it| it.0.describe()).collect();
    let mut title = format!("{} {verb} {}", conditions[culprit].describe(), names.join(", "));
    if conditions.len() > unknowns {
        let (given, extra) = (conditions.len(), conditions.len() - unknowns);
        title += &format!(" ({given} conditions for {unknowns} control points: {extra} too many)");
    }
    let fault = Fault::at(&conditions[culprit].place, title);
    Err(others.iter().fold(fault, |fault, it| fault.and(&it.0.place, "")))
}

fn missing(system: &System<'_>, count: usize, place: &Place) -> Fault {
    let (unknowns, given) = (system.unknowns(), system.map.conditions.len());
    let are = if count == 1 { "condition is" } else { "conditions are" };
    let mut title =
        format!("{count} {are} missing: {unknowns} control points, {given} fixed by [[match]]");
    if !system.map.objectives.is_empty() {
        title += &format!(" and {} by [[minimize]]", unknowns - given - count);
    }
    Fault::at(place, title).and(place, "add [[match]] places, or a [[minimize]] of derivative 0")
}

impl Condition {
    fn describe(&self) -> String {
        match self.derivative {
            0 => format!("the point at s = {}", self.at),
            order => format!("derivative {order} at s = {}", self.at),
        }
    }
}
