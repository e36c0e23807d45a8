//! Quadrature rules. Gauss–Legendre nodes are irrational, so they are enclosed far more tightly
//! than an `f64` can tell.

use num_traits::Signed;

use super::eliminate::combination;
use super::{Rational, ratio, whole};

const HALVINGS: usize = 100;

/// The Legendre polynomials of degree `n - 1` and `n` at `x`.
fn legendre(n: usize, x: &Rational) -> (Rational, Rational) {
    (1..n).fold((whole(1), x.clone()), |(before, last), k| {
        let next = (whole(2 * k + 1) * x * &last - whole(k) * before) / whole(k + 1);
        (last, next)
    })
}

/// The `n` rows (node, weight) of the rule on [0, 1].
pub(crate) fn gauss(n: usize) -> Vec<Vec<Rational>> {
    let negative = |x: &Rational| legendre(n, x).1.is_negative();
    // Roots lie more than 2/n² apart. An odd number of cells keeps the root at 0 inside one.
    let cells = (2 * n * n + 1) as i64;
    let edge = |i: i64| ratio(2 * i - cells, cells);
    let brackets = (0..cells).map(|i| (edge(i), edge(i + 1)));
    let rule = |(mut low, mut high): (Rational, Rational)| {
        let rising = negative(&low);
        for _ in 0..HALVINGS {
            let middle = (&low + &high) / whole(2);
            if negative(&middle) == rising { low = middle } else { high = middle }
        }
        let weight = (whole(1) - &low * &low) / (whole(n) * legendre(n, &low).0).pow(2);
        vec![(low + whole(1)) / whole(2), weight]
    };
    brackets.filter(|(low, high)| negative(low) != negative(high)).map(rule).collect()
}

/// As [`gauss`], for the rule on `n` evenly spaced nodes that is exact up to degree `n - 1`.
pub(crate) fn evenly_spaced(n: usize) -> Vec<Vec<Rational>> {
    let nodes = (0..n).map(|i| whole(i) / whole(n - 1));
    let powers: Vec<Vec<_>> =
        nodes.clone().map(|node| (0..n).map(|k| node.pow(k as i32)).collect()).collect();
    let integrals: Vec<_> = (1..=n).map(|k| whole(k).recip()).collect();
    nodes.zip(combination(&powers, &integrals)).map(|(node, weight)| vec![node, weight]).collect()
}

#[test]
fn integrates_powers_up_to_twice_its_size() {
    let rule = gauss(5);
    for power in 0..10 {
        let sum: Rational = rule.iter().map(|row| row[0].pow(power) * &row[1]).sum();
        assert!((sum - ratio(1, i64::from(power) + 1)).abs() < ratio(1, 10).pow(28));
    }
}
