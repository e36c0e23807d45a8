//! B-spline and Bézier bases, and the calculus on them.
//!
//! A basis is a square matrix that takes control points to the coefficients of 1, t, t², …
//! The other matrices here act on such coefficients.

use num_traits::{One, Zero};

use super::eliminate::inverse;
use super::{Matrix, Rational, whole};

/// The B-spline basis on `knots[span]..knots[span + 1]`, with t from 0 to 1 across the span, by
/// the Cox–de Boor recurrence.
pub(crate) fn on_span(knots: &[Rational], degree: usize, span: usize) -> Matrix {
    let (start, width) = (&knots[span], &knots[span + 1] - &knots[span]);
    let mut functions = vec![vec![Rational::one()]];
    for level in 1..=degree {
        let mut next = vec![vec![Rational::zero(); level + 1]; level + 1];
        for (i, function) in functions.iter().enumerate() {
            let (low, high) = (&knots[span + 1 + i - level], &knots[span + 1 + i]);
            let (offset, slope) = ((start - low) / (high - low), &width / (high - low));
            for (power, c) in function.iter().enumerate() {
                next[i + 1][power] += c * &offset;
                next[i + 1][power + 1] += c * &slope;
                next[i][power] += c - c * &offset;
                next[i][power + 1] -= c * &slope;
            }
        }
        functions = next;
    }
    Matrix::new(&functions).transposed()
}

pub(crate) fn uniform(degree: usize) -> Matrix {
    on_span(&(0..2 * degree + 2).map(whole).collect::<Vec<_>>(), degree, degree)
}

pub(crate) fn bezier(degree: usize) -> Matrix {
    let knots: Vec<_> = (0..2 * degree + 2).map(|i| whole(usize::from(i > degree))).collect();
    on_span(&knots, degree, degree)
}

/// Takes control points in the basis `from` to those of the same polynomial in `to`.
pub(crate) fn conversion(from: &Matrix, to: &Matrix) -> Matrix {
    &inverse(to) * from
}

/// n·(n − 1)·…, with `factors` factors.
fn falling(n: usize, factors: usize) -> Rational {
    (0..factors).map(|i| whole(n.saturating_sub(i))).product()
}

/// Takes p(t) to its derivative of the given order.
pub(crate) fn derivative(degree: usize, order: usize) -> Matrix {
    Matrix::from_fn(degree + 1, degree + 1, |i, j| {
        if j == i + order { falling(j, order) } else { Rational::zero() }
    })
}

/// The single row that evaluates p at `t`.
pub(crate) fn value(degree: usize, t: &Rational) -> Matrix {
    Matrix::from_fn(1, degree + 1, |_, power| t.pow(power as i32))
}

/// Takes p(t) to p(offset + scale·t).
pub(crate) fn substitution(degree: usize, offset: &Rational, scale: &Rational) -> Matrix {
    Matrix::from_fn(degree + 1, degree + 1, |i, j| match j.checked_sub(i) {
        Some(rest) => falling(j, i) / falling(i, i) * offset.pow(rest as i32) * scale.pow(i as i32),
        None => Rational::zero(),
    })
}

/// The form G with pᵀ·G·q = ∫ p·q dt between the two limits.
pub(crate) fn integral(degree: usize, from: &Rational, to: &Rational) -> Matrix {
    let powers = 1..=2 * degree + 1;
    let moments: Vec<_> =
        powers.map(|n| (to.pow(n as i32) - from.pow(n as i32)) / whole(n)).collect();
    Matrix::from_fn(degree + 1, degree + 1, |i, j| moments[i + j].clone())
}

/// The form G on control points with bᵀ·G·b = ∫ |derivative|² dt over one span.
pub(crate) fn gram(basis: &Matrix, order: usize) -> Matrix {
    let degree = basis.height() - 1;
    let derived = &derivative(degree, order) * basis;
    &(&derived.transposed() * &integral(degree, &whole(0), &whole(1))) * &derived
}

/// Takes a uniform segment's control points to those of the same curve cut into `spans` spans.
pub(crate) fn refinement(degree: usize, spans: usize) -> Matrix {
    let (basis, step) = (uniform(degree), whole(spans).recip());
    let back = inverse(&basis);
    let mut rows = Vec::new();
    for span in 0..spans {
        let piece = &substitution(degree, &(whole(span) * &step), &step) * &basis;
        // Each further span adds one control point.
        rows.extend((&back.select(rows.len() - span..=degree) * &piece).rows());
    }
    Matrix::new(&rows)
}
