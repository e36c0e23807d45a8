//! Random layouts against an independent exact model: B-splines as sums of truncated powers.

use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{ToPrimitive, Zero};

use super::random::{Random, layouts};
use super::whole;

/// Coefficients of 1, t, t², …
type Polynomial = Vec<Q>;

fn factorial(n: usize) -> Q {
    (1..=n as i64).map(whole).product()
}

fn choose(n: usize, k: usize) -> Q {
    factorial(n) / factorial(k) / factorial(n - k)
}

/// The uniform span with these control points, at `offset + scale·t`.
fn span(points: &[Q], offset: &Q, scale: &Q) -> Polynomial {
    let n = points.len() - 1;
    let mut sum = vec![Q::zero(); n + 1];
    for (k, point) in points.iter().enumerate() {
        for j in 0..=n - k {
            let factor = point * whole(-1).pow(j as i32) * choose(n + 1, j) / factorial(n);
            let shift = offset + whole((n - k - j) as i64);
            for (power, c) in sum.iter_mut().enumerate() {
                *c += &factor
                    * choose(n, power)
                    * shift.pow((n - power) as i32)
                    * scale.pow(power as i32);
            }
        }
    }
    sum
}

fn derive(p: &[Q], order: usize) -> Polynomial {
    (order..p.len()).map(|i| &p[i] * factorial(i) / factorial(i - order)).collect()
}

fn value(p: &[Q], t: &Q) -> Q {
    p.iter().rev().fold(Q::zero(), |sum, c| sum * t + c)
}

impl Random {
    fn output(&self, points: &[Q]) -> Vec<Polynomial> {
        points.windows(self.degree + 1).map(|points| span(points, &whole(0), &whole(1))).collect()
    }

    /// For each output span, the input beside it and how many spans that input has.
    fn input(&self, columns: &[Q]) -> Vec<(Polynomial, Q)> {
        let inputs = columns.chunks(self.degree + 1).zip(&self.spans);
        let pieces = inputs.flat_map(|(points, &n)| {
            let n = n as i64;
            (0..n).map(move |i| (span(points, &(whole(i) / whole(n)), &whole(n).recip()), whole(n)))
        });
        pieces.collect()
    }

    /// A condition's derivative of a piecewise polynomial, times `factor` of the span.
    fn probe(
        &self,
        pieces: &[Polynomial],
        (order, s): &(usize, Q),
        factor: impl Fn(usize) -> Q,
    ) -> Q {
        let last = pieces.len() - 1;
        let [first, second] = [s.ceil() - whole(1), s.floor()].map(|i| {
            let i = i.to_usize().unwrap_or(0).min(last);
            value(&derive(&pieces[i], *order), &(s - whole(i as i64))) * factor(i)
        });
        match self.joint {
            "first" => first,
            "second" => second,
            _ => (first + second) / whole(2),
        }
    }

    /// Half the objective's derivative along `change`.
    fn slope(&self, output: &[Polynomial], input: &[Polynomial], change: &[Polynomial]) -> Q {
        let mut total = Q::zero();
        for (goal, i) in
            self.objectives.iter().flat_map(|goal| (0..output.len()).map(move |i| (goal, i)))
        {
            let [from, to] =
                goal.over.clone().map(|s| (s - whole(i as i64)).clamp(whole(0), whole(1)));
            let error: Vec<_> = output[i]
                .iter()
                .zip(&input[i])
                .map(|(b, p)| b - p * whole(goal.of_error.into()))
                .collect();
            for (m, a) in derive(&error, goal.derivative).iter().enumerate() {
                for (n, b) in derive(&change[i], goal.derivative)
                    .iter()
                    .enumerate()
                    .filter(|it| !it.1.is_zero())
                {
                    let power = (m + n + 1) as i32;
                    total += &goal.weight * a * b * (to.pow(power) - from.pow(power))
                        / whole(power.into());
                }
            }
        }
        total
    }
}

/// Whether the last row is a combination of the others.
fn last_depends_on_the_rest(mut rows: Vec<Vec<Q>>) -> bool {
    let mut last = rows.pop().unwrap();
    while let Some(row) = rows.pop() {
        let pivot = row.iter().position(|c| !c.is_zero()).unwrap();
        for other in rows.iter_mut().chain([&mut last]) {
            let factor = &other[pivot] / &row[pivot];
            other.iter_mut().zip(&row).for_each(|(a, b)| *a -= &factor * b);
        }
    }
    last.iter().all(Q::is_zero)
}

#[test]
fn conditions_hold_exactly_rows_sum_to_one_and_the_objective_is_least() {
    let mut rng = Rng::with_seed(1);
    for layout in layouts(2, 42) {
        let rows = layout.table.rows();
        assert!(rows.iter().all(|row| row.iter().sum::<Q>() == whole(1)));

        let columns: Vec<Q> = rows[0].iter().map(|_| whole(rng.i64(-99..99))).collect();
        let points: Vec<Q> =
            rows.iter().map(|row| row.iter().zip(&columns).map(|(c, p)| c * p).sum()).collect();
        let (input, stretch): (Vec<_>, Vec<_>) = layout.input(&columns).into_iter().unzip();
        let output = layout.output(&points);
        for condition in &layout.conditions {
            let own =
                |i: usize| stretch[i].pow(if layout.chain_rule { 0 } else { condition.0 as i32 });
            assert_eq!(
                layout.probe(&output, condition, |_| whole(1)),
                layout.probe(&input, condition, own)
            );
        }

        // Lagrange: at the minimum, the gradient is a combination of the conditions' rows.
        let unit = |j: usize| {
            layout.output(&(0..rows.len()).map(|i| whole((i == j).into())).collect::<Vec<_>>())
        };
        let units: Vec<_> = (0..rows.len()).map(unit).collect();
        let row = |condition| {
            units.iter().map(|unit| layout.probe(unit, condition, |_| whole(1))).collect()
        };
        let gradient = units.iter().map(|unit| layout.slope(&output, &input, unit)).collect();
        assert!(last_depends_on_the_rest(
            layout.conditions.iter().map(row).chain([gradient]).collect()
        ));
    }
}
